namespace DecisionOpt.Solvers;

/// <summary>What the built-in engines' public sessions share: a lock, and checks of arguments and disposal.</summary>
/// <remarks>Native code answers misuse by ending the process, so nothing unchecked may reach it.</remarks>
internal sealed class CheckedSession(ILinearSession session) : ILinearSession
{
    private readonly Lock _gate = new();
    private bool _hasBasis;
    private bool _isDisposed;

    public int ColumnCount => session.ColumnCount;

    public int RowCount => session.RowCount;

    public void SetCost(int column, double cost)
    {
        LinearProblem.CheckCoefficients(cost);
        using var scope = Change([column]);
        session.SetCost(column, cost);
    }

    public void SetBounds(int column, double lower, double upper)
    {
        LinearProblem.CheckBounds(lower, upper);
        using var scope = Change([column]);
        session.SetBounds(column, Tolerance.Saturate(lower), Tolerance.Saturate(upper));
    }

    public void SetRowBounds(int row, double lower, double upper)
    {
        LinearProblem.CheckBounds(lower, upper);
        CheckIndex(row, RowCount);
        using var scope = Change([]);
        session.SetRowBounds(row, Tolerance.Saturate(lower), Tolerance.Saturate(upper));
    }

    public void SetCoefficient(int row, int column, double value)
    {
        LinearProblem.CheckCoefficients(value);
        CheckIndex(row, RowCount);
        using var scope = Change([column]);
        session.SetCoefficient(row, column, value);
    }

    public int AddColumn(double lower, double upper, double cost)
    {
        LinearProblem.CheckBounds(lower, upper);
        LinearProblem.CheckCoefficients(cost);
        using var scope = Change([]);
        return session.AddColumn(Tolerance.Saturate(lower), Tolerance.Saturate(upper), cost);
    }

    public int AddRow(ReadOnlySpan<int> columns, ReadOnlySpan<double> coefficients, double lower, double upper)
    {
        LinearProblem.CheckBounds(lower, upper);
        LinearProblem.CheckCoefficients(coefficients);
        if (columns.Length != coefficients.Length)
        {
            throw ModelException.Of(
                $"A row has {columns.Length} columns and {coefficients.Length} coefficients, but needs one of each.");
        }

        using var scope = Change(columns);
        return session.AddRow(columns, coefficients, Tolerance.Saturate(lower), Tolerance.Saturate(upper));
    }

    public SolverResult Solve(SolveOptions? options = null, CancellationToken cancellationToken = default)
    {
        using var scope = Change([]);
        var result = session.Solve(options, cancellationToken);
        _hasBasis = result.Status == SolveStatus.Optimal && result.RowDuals.Length == RowCount;
        return result;
    }

    public LinearBasis? GetBasis()
    {
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_isDisposed, typeof(ILinearSession));
            return _hasBasis ? session.GetBasis() : null;
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _isDisposed = true;
            session.Dispose();
        }
    }

    private static void CheckIndex(int index, int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, count);
    }

    private Lock.Scope Change(scoped ReadOnlySpan<int> columns)
    {
        foreach (int column in columns)
        {
            CheckIndex(column, ColumnCount);
        }

        var scope = _gate.EnterScope();
        if (_isDisposed)
        {
            scope.Dispose();
            throw new ObjectDisposedException(nameof(ILinearSession));
        }

        _hasBasis = false;
        return scope;
    }
}
