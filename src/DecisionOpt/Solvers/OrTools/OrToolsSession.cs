namespace DecisionOpt.Solvers;

/// <summary>Keeps a problem in managed memory and mirrors each change into a warm GLOP.</summary>
/// <remarks>
/// The managed copy is the truth: answers are certified against it, and the native solver is rebuilt from it when they fail.
/// Every call holds one lock and checks its arguments, because native code answers misuse by ending the process.
/// </remarks>
internal sealed class OrToolsSession(LinearProblem problem) : ILinearSession
{
    private readonly Lock _gate = new();
    private readonly LinearProblemBuilder _problem = new(problem);
    private readonly GlopSimplex _simplex = new();
    private bool _hasBasis;
    private bool _disposed;

    public int ColumnCount => _problem.ColumnCount;

    public int RowCount => _problem.RowCount;

    public void SetCost(int column, double cost)
    {
        LinearProblem.CheckCoefficients(cost);
        using var scope = Change();
        _problem.Cost[column] = cost;
    }

    public void SetBounds(int column, double lower, double upper)
    {
        (lower, upper) = Checked(lower, upper);
        using var scope = Change();
        (_problem.Lower[column], _problem.Upper[column]) = (lower, upper);
        _simplex.Native?.SetBounds(column, lower, upper);
    }

    public void SetRowBounds(int row, double lower, double upper)
    {
        (lower, upper) = Checked(lower, upper);
        using var scope = Change();
        (_problem.RowLower[row], _problem.RowUpper[row]) = (lower, upper);
        _simplex.Native?.SetRowBounds(row, lower, upper);
    }

    public void SetCoefficient(int row, int column, double value)
    {
        LinearProblem.CheckCoefficients(value);
        using var scope = Change();
        CheckColumns(column);
        _problem.SetCoefficient(row, column, value);
        _simplex.Native?.SetCoefficient(row, column, value);
    }

    public int AddColumn(double lower, double upper, double cost)
    {
        (lower, upper) = Checked(lower, upper);
        LinearProblem.CheckCoefficients(cost);
        using var scope = Change();
        _simplex.Native?.AddColumn(lower, upper);
        return _problem.AddColumn(lower, upper, cost);
    }

    public int AddRow(ReadOnlySpan<int> columns, ReadOnlySpan<double> coefficients, double lower, double upper)
    {
        (lower, upper) = Checked(lower, upper);
        LinearProblem.CheckCoefficients(coefficients);
        if (columns.Length != coefficients.Length)
        {
            throw ModelException.Of($"A row has {columns.Length} columns and {coefficients.Length} coefficients, but needs one of each.");
        }

        using var scope = Change();
        CheckColumns(columns);
        int row = _problem.AddRow(columns, coefficients, lower, upper);
        _simplex.Native?.AddRow(_problem.ColumnsOf(row), _problem.ValuesOf(row), lower, upper);
        return row;
    }

    public SolverResult Solve(SolveOptions? options = null, CancellationToken cancellationToken = default)
    {
        var context = new SolveContext(options, cancellationToken);
        using var scope = Change();
        if (_problem.IntegerColumns.Count > 0)
        {
            return ScipSearch.Solve(_problem.Build(), context);
        }

        var result = _simplex.SolveWarm(_problem.Build(), context);
        _hasBasis = result.Status == SolveStatus.Optimal && _simplex.Native is { HasPoint: true };
        return result;
    }

    public LinearBasis? GetBasis()
    {
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            return _hasBasis ? _simplex.Native?.ReadBasis() : null;
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _disposed = true;
            _simplex.Dispose();
        }
    }

    private static (double Lower, double Upper) Checked(double lower, double upper)
    {
        LinearProblem.CheckBounds(lower, upper);
        return (OrToolsSolver.Saturate(lower), OrToolsSolver.Saturate(upper));
    }

    private Lock.Scope Change()
    {
        var scope = _gate.EnterScope();
        if (_disposed)
        {
            scope.Dispose();
            throw new ObjectDisposedException(nameof(ILinearSession));
        }

        _hasBasis = false;
        return scope;
    }

    private void CheckColumns(params ReadOnlySpan<int> columns)
    {
        foreach (int column in columns)
        {
            ArgumentOutOfRangeException.ThrowIfNegative(column);
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(column, ColumnCount);
        }
    }
}
