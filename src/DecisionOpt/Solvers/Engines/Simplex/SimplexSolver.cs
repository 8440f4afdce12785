namespace DecisionOpt.Solvers;

/// <summary>An engine for small linear and mixed-integer programs, in managed code alone.</summary>
/// <remarks>
/// A revised simplex method, whose verdicts are certified as those of <see cref="OrToolsSolver"/> are. It is several
/// times quicker than a call into native code on problems of up to some hundreds of rows, above all in a session.
/// Integers get a plain branch and bound, with no cuts or heuristics. A problem too large for a dense basis ends at a
/// limit.
/// </remarks>
public sealed class SimplexSolver : ILinearSolver
{
    internal const string Name = "managed simplex";

    /// <summary>The most entries of the basis inverse, which take 400 MB.</summary>
    private const long MaxInverseEntries = 50_000_000;

    /// <inheritdoc/>
    public ILinearSession Open(LinearProblem problem) =>
        new CheckedSession(new Session(LinearProblem.Checked(problem)));

    /// <inheritdoc/>
    public SolverResult Solve(
        LinearProblem problem, SolveOptions? options = null, CancellationToken cancellationToken = default)
    {
        using var session = new Session(LinearProblem.Checked(problem));
        return session.Solve(options, cancellationToken);
    }

    internal static bool CanHold(int rows, int columns) => (long)rows * Math.Min(rows, columns) <= MaxInverseEntries;

    private static SolverResult SearchToTheEnd(LinearProblem problem, SolveContext context) =>
        BranchAndCut.Solve(problem, context, nodeLimit: long.MaxValue);

    private sealed class Session(LinearProblem problem) : ILinearSession
    {
        private readonly WarmLp _lp =
            new(problem, new SolveContext(), engine: null, isManaged: true) { RefinesPoints = true };

        public int ColumnCount => _lp.ColumnCount;

        public int RowCount => _lp.RowCount;

        public void SetCost(int column, double cost) => _lp.SetCost(column, cost);

        public void SetBounds(int column, double lower, double upper) => _lp.SetBounds(column, lower, upper);

        public void SetRowBounds(int row, double lower, double upper) => _lp.SetRowBounds(row, lower, upper);

        public void SetCoefficient(int row, int column, double value) => _lp.SetCoefficient(row, column, value);

        public int AddColumn(double lower, double upper, double cost) => _lp.AddColumn(lower, upper, cost);

        public int AddRow(ReadOnlySpan<int> columns, ReadOnlySpan<double> coefficients, double lower, double upper) =>
            _lp.AddRow(columns, coefficients, lower, upper);

        public SolverResult Solve(SolveOptions? options = null, CancellationToken cancellationToken = default)
        {
            var context = _lp.Context = new SolveContext(options, cancellationToken);
            if (problem.IntegerColumns is not [])
            {
                var managed = context.Options with { LinearSolver = new SimplexSolver() };
                var alone = new SolveContext(managed, context.Token);
                return new MixedIntegerSearch(_lp.Problem, SearchToTheEnd, alone).Run();
            }

            long before = _lp.Iterations;
            var result = (context.ShouldStop ? SolveStatus.Limit : _lp.Solve()) switch
            {
                SolveStatus.Optimal =>
                    LinearCertificate.Certify(_lp.Problem, _lp.Point.ToArray(), _lp.RowDuals.ToArray(), context),
                SolveStatus.Infeasible =>
                    SolverResult.Infeasible with { RowDuals = _lp.Infeasibility > 0 ? _lp.RowDuals.ToArray() : [] },
                SolveStatus.Unbounded => new SolverResult { Status = SolveStatus.Unbounded, Ray = _lp.Ray },
                _ => null,
            };
            var reason = CanHold(RowCount, ColumnCount) ? LimitReason.Numerical : LimitReason.Iterations;
            result ??= SolverResult.Stopped(context.ReasonOr(reason));
            return result with { Iterations = _lp.Iterations - before };
        }

        public LinearBasis? GetBasis() => problem.IntegerColumns is [] ? _lp.GetBasis() : null;

        public void Dispose() => _lp.Dispose();
    }
}
