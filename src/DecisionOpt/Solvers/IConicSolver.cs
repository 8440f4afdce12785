namespace DecisionOpt.Solvers;

/// <summary>An engine for convex quadratic and second-order cone programs. Several threads may use one instance at once.</summary>
public interface IConicSolver
{
    /// <summary>Solves a problem.</summary>
    /// <exception cref="ModelException">The problem is malformed, or has integer columns and the engine takes none.</exception>
    SolverResult Solve(ConicProblem problem, SolveOptions? options = null, CancellationToken cancellationToken = default);
}
