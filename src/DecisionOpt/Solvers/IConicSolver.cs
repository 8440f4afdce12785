namespace DecisionOpt.Solvers;

/// <summary>An engine for convex quadratic and second-order cone programs. Threads may share an instance.</summary>
public interface IConicSolver
{
    /// <summary>Solves a problem.</summary>
    /// <exception cref="ModelException">The problem is malformed, or has integers that the engine refuses.</exception>
    SolverResult Solve(
        ConicProblem problem, SolveOptions? options = null, CancellationToken cancellationToken = default);
}
