namespace DecisionOpt.Solvers;

/// <summary>An engine for linear and mixed-integer programs. Several threads may use one instance at once.</summary>
public interface ILinearSolver
{
    /// <summary>Loads a copy of a problem, to be changed and solved again many times.</summary>
    /// <exception cref="ModelException">The problem holds NaN, or its sizes disagree.</exception>
    ILinearSession Open(LinearProblem problem);

    /// <summary>Solves a problem once.</summary>
    /// <exception cref="ModelException">The problem holds NaN, or its sizes disagree.</exception>
    SolverResult Solve(
        LinearProblem problem, SolveOptions? options = null, CancellationToken cancellationToken = default)
    {
        using var session = Open(problem);
        return session.Solve(options, cancellationToken);
    }
}
