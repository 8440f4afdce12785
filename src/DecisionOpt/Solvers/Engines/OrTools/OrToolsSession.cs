namespace DecisionOpt.Solvers;

/// <summary>Keeps a problem in managed memory and mirrors each change into a warm GLOP.</summary>
/// <remarks>Answers are certified against the managed copy, and GLOP is rebuilt from it when they fail.</remarks>
internal sealed class OrToolsSession(LinearProblem problem) : ILinearSession
{
    private readonly LinearProblemBuilder _problem = new(problem);
    private readonly GlopSimplex _simplex = new();

    public int ColumnCount => _problem.ColumnCount;

    public int RowCount => _problem.RowCount;

    public void SetCost(int column, double cost) => _problem.Cost[column] = cost;

    public void SetBounds(int column, double lower, double upper)
    {
        _problem.Lower[column] = lower;
        _problem.Upper[column] = upper;
        _simplex.Native?.SetBounds(column, lower, upper);
    }

    public void SetRowBounds(int row, double lower, double upper)
    {
        _problem.RowLower[row] = lower;
        _problem.RowUpper[row] = upper;
        _simplex.Native?.SetRowBounds(row, lower, upper);
    }

    public void SetCoefficient(int row, int column, double value)
    {
        _problem.SetCoefficient(row, column, value);
        _simplex.Native?.SetCoefficient(row, column, value);
    }

    public int AddColumn(double lower, double upper, double cost)
    {
        _simplex.Native?.AddColumn(lower, upper);
        return _problem.AddColumn(lower, upper, cost);
    }

    public int AddRow(ReadOnlySpan<int> columns, ReadOnlySpan<double> coefficients, double lower, double upper)
    {
        int row = _problem.AddRow(columns, coefficients, lower, upper);
        _simplex.Native?.AddRow(_problem.ColumnsOf(row), _problem.ValuesOf(row), lower, upper);
        return row;
    }

    public SolverResult Solve(SolveOptions? options = null, CancellationToken cancellationToken = default)
    {
        var context = new SolveContext(options, cancellationToken);
        return _problem.IntegerColumns.Count > 0
            ? OrToolsSolver.Solve(_problem.Build(), context)
            : _simplex.SolveWarm(_problem.Build(), context);
    }

    public LinearBasis? GetBasis() => _simplex.Native is { HasPoint: true } native ? native.ReadBasis() : null;

    public void Dispose() => _simplex.Dispose();
}
