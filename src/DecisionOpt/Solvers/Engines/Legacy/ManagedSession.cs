namespace DecisionOpt.Solvers;

/// <summary>
/// A session for a small linear program, on the managed simplex method, which spares each solve the calls into native code.
/// </summary>
/// <remarks>
/// Every optimum is certified like the engine's. At the first solve that is not, or once the program has grown too large, the
/// engine takes over for good, so it alone gives verdicts of infeasible and unbounded.
/// </remarks>
internal sealed class ManagedSession : ILinearSession
{
    /// <summary>Past this, inverting the basis again after each new row costs more than the engine's overhead.</summary>
    public const int MaxRows = 400;

    private readonly LinearProblemBuilder _problem;
    private readonly SolveContext _owner;
    private LegacySimplex? _simplex;
    private ILinearSession? _engine;
    private bool _hasNewShape = true;

    private ManagedSession(LinearProblem problem, SolveContext owner) => (_problem, _owner) = (new LinearProblemBuilder(problem), owner);

    public int ColumnCount => _engine?.ColumnCount ?? _problem.ColumnCount;

    public int RowCount => _engine?.RowCount ?? _problem.RowCount;

    /// <summary>A managed session if that suits the problem and the options name no engine of their own; otherwise the engine's.</summary>
    public static ILinearSession Open(LinearProblem problem, SolveContext context) =>
        context.Options.LinearSolver is null && problem.IntegerColumns.Length == 0 && problem.RowCount <= MaxRows
            ? new ManagedSession(problem, context)
            : context.Open(problem);

    public void SetCost(int column, double cost)
    {
        _engine?.SetCost(column, cost);
        _problem.Cost[column] = cost;
    }

    public void SetBounds(int column, double lower, double upper)
    {
        _engine?.SetBounds(column, lower, upper);
        (_problem.Lower[column], _problem.Upper[column]) = (lower, upper);
    }

    public void SetRowBounds(int row, double lower, double upper) => Engine().SetRowBounds(row, lower, upper);

    public void SetCoefficient(int row, int column, double value) => Engine().SetCoefficient(row, column, value);

    public int AddColumn(double lower, double upper, double cost)
    {
        _engine?.AddColumn(lower, upper, cost);
        _hasNewShape = true;
        return _problem.AddColumn(lower, upper, cost);
    }

    public int AddRow(ReadOnlySpan<int> columns, ReadOnlySpan<double> coefficients, double lower, double upper)
    {
        _hasNewShape = true;
        return _engine?.AddRow(columns, coefficients, lower, upper) ?? _problem.AddRow(columns, coefficients, lower, upper);
    }

    public SolverResult Solve(SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        (_engine is null && RowCount <= MaxRows ? TrySolve(new SolveContext(options, cancellationToken)) : null)
        ?? Engine().Solve(options, cancellationToken);

    public LinearBasis? GetBasis() => _engine?.GetBasis();

    public void Dispose() => _engine?.Dispose();

    private ILinearSession Engine() => _engine ??= _owner.Open(_problem.Build());

    private SolverResult? TrySolve(SolveContext context)
    {
        var problem = _problem.Build();
        if (context.ShouldStop || problem.HasCrossedBounds)
        {
            return context.ShouldStop ? SolverResult.Stopped(context.StopReason) : null;
        }

        if (_hasNewShape || _simplex is null)
        {
            (_simplex, _hasNewShape) = (new LegacySimplex(problem) { ShouldStop = () => _owner.ShouldStop }.StartingFrom(_simplex), false);
        }

        var point = new double[problem.ColumnCount];
        for (int j = 0; j < point.Length; j++)
        {
            _simplex.SetCost(j, problem.Cost[j]);
            _simplex.SetBounds(j, problem.Lower[j], problem.Upper[j]);
        }

        if (_simplex.Solve() != SolveStatus.Optimal)
        {
            return null;
        }

        for (int j = 0; j < point.Length; j++)
        {
            point[j] = _simplex.ValueOf(j);
        }

        return LinearCertificate.Certify(problem, point, _simplex.RowDuals.ToArray(), context);
    }
}
