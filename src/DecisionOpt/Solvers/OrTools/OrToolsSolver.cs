namespace DecisionOpt.Solvers;

/// <summary>The default engine for linear and mixed-integer programs: GLOP, HiGHS and SCIP, from Google OR-Tools.</summary>
/// <remarks>
/// No verdict is taken on trust. An optimum of a linear program is certified from its multipliers, infeasibility by a Farkas
/// certificate and unboundedness by a ray, and every point is rechecked. Results are plain data that outlive the native solver.
/// </remarks>
public sealed class OrToolsSolver : ILinearSolver
{
    /// <inheritdoc/>
    public ILinearSession Open(LinearProblem problem) => new OrToolsSession(Checked(problem));

    /// <inheritdoc/>
    public SolverResult Solve(LinearProblem problem, SolveOptions? options = null, CancellationToken cancellationToken = default)
    {
        var context = new SolveContext(options, cancellationToken);
        problem = Checked(problem);
        return problem.IntegerColumns.Length > 0
            ? ScipSearch.Solve(problem, context)
            : (HighsBarrier.Suits(problem) ? HighsBarrier.TrySolve(problem, context) : null) ?? GlopSimplex.SolveOnce(problem, context);
    }

    private static LinearProblem Checked(LinearProblem problem)
    {
        ArgumentNullException.ThrowIfNull(problem);
        problem.Validate();
        return problem with
        {
            Lower = Array.ConvertAll(problem.Lower, Saturate),
            Upper = Array.ConvertAll(problem.Upper, Saturate),
            RowLower = Array.ConvertAll(problem.RowLower, Saturate),
            RowUpper = Array.ConvertAll(problem.RowUpper, Saturate),
        };
    }

    internal static double Saturate(double bound) =>
        Math.Abs(bound) >= Tolerance.Infinity ? double.CopySign(double.PositiveInfinity, bound) : bound;
}
