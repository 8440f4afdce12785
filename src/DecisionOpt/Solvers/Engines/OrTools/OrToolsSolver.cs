namespace DecisionOpt.Solvers;

/// <summary>An engine for linear and mixed-integer programs: GLOP, HiGHS and SCIP, from Google OR-Tools.</summary>
/// <remarks>
/// An optimum of a linear program is certified from its multipliers, infeasibility by a Farkas certificate and
/// unboundedness by a ray. SCIP's bound is believed only for a well-scaled problem, and every point is rechecked.
/// Results are plain data that outlive the native solver.
/// </remarks>
public sealed class OrToolsSolver : ILinearSolver
{
    /// <inheritdoc/>
    public ILinearSession Open(LinearProblem problem) =>
        new CheckedSession(new OrToolsSession(LinearProblem.Checked(problem)));

    /// <inheritdoc/>
    public SolverResult Solve(
        LinearProblem problem, SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        Solve(LinearProblem.Checked(problem), new SolveContext(options, cancellationToken));

    internal static SolverResult Solve(LinearProblem problem, SolveContext context) => problem.IntegerColumns is []
        ? HighsBarrier.TrySolve(problem, context) ?? GlopSimplex.SolveOnce(problem, context)
        : new MixedIntegerSearch(problem, ScipSearch.Solve, context).Run();
}
