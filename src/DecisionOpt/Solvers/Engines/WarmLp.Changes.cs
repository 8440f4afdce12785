namespace DecisionOpt.Solvers;

// The changes. Each goes to the kept problem, and to whichever of the managed method and the engine's session exists.
internal sealed partial class WarmLp
{
    // A change of shape goes to the builder, and drops the snapshot until the next solve. One of the two always exists.
    private LinearProblem? _snapshot;
    private LinearProblemBuilder? _builder;
    private bool _mayBeCrossed;

    /// <summary>The problem as it now stands. Later changes show through it, so copy what must last.</summary>
    public LinearProblem Problem => _snapshot ??= _builder!.Build();

    public int ColumnCount => _snapshot?.ColumnCount ?? _builder!.ColumnCount;

    public int RowCount => _snapshot?.RowCount ?? _builder!.RowCount;

    public void SetCost(int column, double cost)
    {
        if (_snapshot?.Cost[column] == cost)
        {
            return;
        }

        _snapshot?.Cost[column] = cost;
        _builder?.Cost[column] = cost;
        _simplex?.SetCost(column, cost);
        _session?.SetCost(column, cost);
        _dualsAreCurrent = false;
    }

    /// <summary>Changes every cost. An empty span sets them to zero.</summary>
    public void SetCosts(ReadOnlySpan<double> costs)
    {
        for (int j = 0; j < ColumnCount; j++)
        {
            SetCost(j, costs.IsEmpty ? 0 : costs[j]);
        }
    }

    public void SetBounds(int column, double lower, double upper)
    {
        if (_snapshot?.Lower[column] == lower && _snapshot.Upper[column] == upper)
        {
            return;
        }

        bool isCrossed = Normalize(ref lower, ref upper);
        _snapshot?.Lower[column] = lower;
        _snapshot?.Upper[column] = upper;
        _builder?.Lower[column] = lower;
        _builder?.Upper[column] = upper;
        (isCrossed ? null : _simplex)?.SetBounds(column, lower, upper);
        _session?.SetBounds(column, lower, upper);
        _dualsAreCurrent = false;
    }

    public void SetRowBounds(int row, double lower, double upper)
    {
        if (_snapshot?.RowLower[row] == lower && _snapshot.RowUpper[row] == upper)
        {
            return;
        }

        bool isCrossed = Normalize(ref lower, ref upper);
        _snapshot?.RowLower[row] = lower;
        _snapshot?.RowUpper[row] = upper;
        _builder?.RowLower[row] = lower;
        _builder?.RowUpper[row] = upper;
        (isCrossed ? null : _simplex)?.SetRowBounds(row, lower, upper);
        _session?.SetRowBounds(row, lower, upper);
    }

    public void SetCoefficient(int row, int column, double value)
    {
        // A snapshot's matrix is the caller's until the builder has made one, and only then may it change in place.
        int place = _builder is null || _snapshot is null ? -1 : _snapshot.Matrix.ColumnsOf(row).BinarySearch(column);
        if (place < 0)
        {
            Reshape().SetCoefficient(row, column, value);
        }
        else if (_snapshot!.Matrix.ValuesOf(row)[place] != value)
        {
            _snapshot.Matrix.Values[_snapshot.Matrix.RowStarts[row] + place] = value;
            _builder!.SetCoefficient(row, column, value);
        }
        else
        {
            return;
        }

        _simplex?.SetCoefficient(row, column, value);
        _session?.SetCoefficient(row, column, value);
        _dualsAreCurrent = false;
    }

    public int AddColumn(double lower, double upper, double cost)
    {
        Normalize(ref lower, ref upper);
        Restart(_simplex?.GetBasis());
        _session?.AddColumn(lower, upper, cost);
        return Reshape().AddColumn(lower, upper, cost);
    }

    /// <summary>Adds a row and returns its index. Columns may come in any order, and repeats add up.</summary>
    public int AddRow(ReadOnlySpan<int> columns, ReadOnlySpan<double> coefficients, double lower, double upper)
    {
        Normalize(ref lower, ref upper);
        LinearProblemBuilder builder = Reshape();
        int row = builder.AddRow(columns, coefficients, lower, upper);
        _simplex?.AddRow(builder.ColumnsOf(row), builder.ValuesOf(row), lower, upper);
        _session?.AddRow(columns, coefficients, lower, upper);
        return row;
    }

    /// <summary>Removes rows, and the later ones move up. If none was binding, the basis stays optimal.</summary>
    public void RemoveRows(Func<int, bool> isRemoved)
    {
        int[] kept = [.. Enumerable.Range(0, RowCount).Where(row => !isRemoved(row))];
        LinearBasis? basis = _start ?? _simplex?.GetBasis();
        Restart(basis is null ? null : basis with { Rows = Array.ConvertAll(kept, basis.Rows.ElementAtOrDefault) });
        Dispose();
        _builder = new LinearProblemBuilder(Problem, kept);
        _snapshot = null;
    }

    private void Restart(LinearBasis? basis)
    {
        _start = basis ?? _start;
        _simplex = null;
    }

    private LinearProblemBuilder Reshape()
    {
        _builder ??= new LinearProblemBuilder(_snapshot!);
        _snapshot = null;
        _dualsAreCurrent = false;
        return _builder;
    }

    /// <summary>Writes missing bounds as infinities, and says whether the range is empty.</summary>
    private bool Normalize(ref double lower, ref double upper)
    {
        lower = Tolerance.Saturate(lower);
        upper = Tolerance.Saturate(upper);
        bool isCrossed = !(upper - lower >= 0);
        _mayBeCrossed |= isCrossed;
        return isCrossed;
    }
}
