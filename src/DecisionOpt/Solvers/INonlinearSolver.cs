namespace DecisionOpt.Solvers;

/// <summary>An engine for smooth nonlinear programs. Several threads may use one instance at once.</summary>
public interface INonlinearSolver
{
    /// <summary>Solves a problem. Unless it is marked convex, the best verdict is a local optimum.</summary>
    /// <exception cref="ModelException">The problem is malformed, or of a kind that the engine refuses.</exception>
    SolverResult Solve(
        NonlinearProblem problem, SolveOptions? options = null, CancellationToken cancellationToken = default);
}
