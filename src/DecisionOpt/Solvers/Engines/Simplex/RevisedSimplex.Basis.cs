using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

// The linear algebra: the exchange of one basic variable, and the recomputation that keeps errors from piling up.
internal sealed partial class RevisedSimplex
{
    /// <summary>Values and reduced costs are recomputed after this many updates, where a pivot counts as 20.</summary>
    private const int UpdatesPerRefresh = 2000;
    private const int UpdatesPerPivot = 20;
    private const int RefreshesPerInversion = 50;
    private const int PivotsPerCheckpoint = 32;

    /// <summary>B⁻¹ times the entering variable's column.</summary>
    private double[] _pivotColumn = [];

    // The leaving position's row of B⁻¹·[A, −I], with a list of the variables where it is not zero.
    private double[] _pivotRow = [];
    private int[] _pivotRowIndices = [];
    private bool[] _inPivotRow = [];
    private int _pivotRowCount;

    private int _updates, _refreshes;

    /// <summary>One step of iterative refinement of the basic values, on residuals of twice the precision.</summary>
    public void Refine()
    {
        Array.Clear(_pivotColumn, 0, _rowCount);
        for (int i = 0; i < _rowCount; i++)
        {
            if (Residual(i) is var residual and not 0)
            {
                _inverse.AddColumnTo(_pivotColumn, residual, i);
            }
        }

        // What is far smaller than the correction is the correction's own error, on top of a true zero.
        double error = WorkingTolerance * Dense.MaxNorm(_pivotColumn.AsSpan(0, _rowCount));
        for (int i = 0; i < _rowCount; i++)
        {
            double value = _basicValue[i] + _pivotColumn[i];
            _basicValue[i] = Math.Abs(value) <= error ? 0 : value;
        }
    }

    /// <summary>Recomputes whatever the changes since the last solve have left out of date.</summary>
    private void CatchUp(SolveContext context)
    {
        for (int i = 0; _boundsAreWidened && !_inverseIsStale && i < _rowCount; i++)
        {
            MakeBasic(_basis[i], i);
        }

        _boundsAreWidened = false;
        if (_inverseIsStale || _updates >= UpdatesPerRefresh)
        {
            Refresh(context);
        }
        else if (_primalIsStale)
        {
            ComputePrimal();
        }

        if (_dualsAreStale)
        {
            ComputeDuals();
        }
    }

    private void Refresh(SolveContext context)
    {
        if (!_inverseIsStale)
        {
            ComputePrimal();
        }

        if (_inverseIsStale || ++_refreshes >= RefreshesPerInversion || HasDrifted())
        {
            Invert(context);
            ComputePrimal();
        }

        ComputeDuals();
        _updates = 0;
    }

    /// <summary>Rebuilds the inverse by Gauss-Jordan steps. A dependent column gives its place to a slack.</summary>
    private void Invert(SolveContext context)
    {
        _inverseIsStale = true;
        _inverse.Reset(_rowCount);
        for (int i = 0; i < _rowCount; i++)
        {
            _basis[i] = SlackOf(i);
        }

        for (int j = 0, pivots = 0; j < _columnCount; j++)
        {
            if (_place[j] != Place.Basic)
            {
                continue;
            }

            if (++pivots % PivotsPerCheckpoint == 0)
            {
                context.Checkpoint();
            }

            if (!TryPivotIn(j))
            {
                MoveToBound(j, preferUpper: false);
            }
        }

        for (int i = 0; i < _rowCount; i++)
        {
            MakeBasic(_basis[i], i);
        }

        _inverseIsStale = false;
        _refreshes = 0;
    }

    /// <summary>Puts a column in place of the nonbasic slack on which it has the largest pivot.</summary>
    private bool TryPivotIn(int column)
    {
        Ftran(column);
        int position = -1;
        double largest = Tolerance.Noise;
        for (int i = 0; i < _rowCount; i++)
        {
            if (Math.Abs(_pivotColumn[i]) > largest && _place[_basis[i]] != Place.Basic)
            {
                position = i;
                largest = Math.Abs(_pivotColumn[i]);
            }
        }

        if (position >= 0)
        {
            _inverse.LoadRow(position);
            _inverse.Pivot(position, _pivotColumn, enteringRow: -1);
            _basis[position] = column;
        }

        return position >= 0;
    }

    private void MakeBasic(int variable, int position)
    {
        _basis[position] = variable;
        _position[variable] = position;
        _place[variable] = Place.Basic;
        _basicLower[position] = _lower[variable];
        _basicUpper[position] = _upper[variable];
        _value[variable] = _canRise[variable] = _canFall[variable] = 0;
        _reduced[variable] = 0;
    }

    /// <summary>x_B = −B⁻¹·N·x_N.</summary>
    private void ComputePrimal()
    {
        Array.Clear(_basicValue);
        for (int i = 0; i < _rowCount; i++)
        {
            double side = _value[SlackOf(i)] - _rows.Dot(i, _value);
            if (side != 0)
            {
                _inverse.AddColumnTo(_basicValue, side, i);
            }
        }

        _primalIsStale = false;
    }

    /// <summary>y = B⁻ᵀ·c_B, which are the slacks' reduced costs, and d = c − Aᵀy.</summary>
    private void ComputeDuals()
    {
        for (int i = 0; i < _rowCount; i++)
        {
            _basicCost[i] = _cost[_basis[i]];
        }

        var duals = _reduced.AsSpan(_columnCount, _rowCount);
        for (int i = 0; i < duals.Length; i++)
        {
            duals[i] = _inverse.DotColumn(_basicCost, i);
        }

        var costs = new MagnitudeRange();
        for (int j = 0; j < _columnCount; j++)
        {
            _reduced[j] = _place[j] == Place.Basic ? 0 : _cost[j] - _columns.Dot(j, duals);
            costs.Include(_cost[j]);
        }

        // A huge penalty must not hide the ordinary costs, but no reduced cost is finer than the multipliers' rounding.
        SmallestCost = costs.Smallest;
        _dualTolerance = _isCareful
            ? Math.Max(Tolerance.Residue * costs.Smallest, Tolerance.Rounding * Dense.MaxNorm(duals))
            : WorkingTolerance * Magnitude.Geometric(costs);
        _dualsAreStale = false;
        _dualsAreUnchecked = true;
    }

    /// <summary>Whether the inverse has decayed, so that the values that it gives no longer satisfy A·x = r.</summary>
    private bool HasDrifted()
    {
        for (int i = 0; i < _rowCount; i++)
        {
            double residual = Residual(i);
            if (!(Math.Abs(residual) <= WorkingTolerance || Math.Abs(residual) <= WorkingTolerance * LargestTerm(i)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A row's slack less its activity, in twice the precision.</summary>
    private double Residual(int row)
    {
        var columns = _rows.IndicesOf(row);
        var values = _rows.ValuesOf(row);
        var residual = new CompensatedSum(ValueOf(SlackOf(row)));
        for (int k = 0; k < columns.Length; k++)
        {
            residual.AddProduct(-values[k], ValueOf(columns[k]));
        }

        return residual.Value;
    }

    /// <summary>The size of a row's largest term, or 1.</summary>
    private double LargestTerm(int row)
    {
        var columns = _rows.IndicesOf(row);
        var values = _rows.ValuesOf(row);
        double largest = 1;
        for (int k = 0; k < columns.Length; k++)
        {
            largest = double.MaxNative(largest, Math.Abs(values[k] * ValueOf(columns[k])));
        }

        return largest;
    }

    private void Ftran(int variable)
    {
        Array.Clear(_pivotColumn, 0, _rowCount);
        AddFtran(_pivotColumn, 1, variable);
    }

    /// <summary>target ← target + factor · B⁻¹·(the variable's column).</summary>
    private void AddFtran(double[] target, double factor, int variable)
    {
        if (variable >= _columnCount)
        {
            _inverse.AddColumnTo(target, -factor, variable - _columnCount);
            return;
        }

        var rows = _columns.IndicesOf(variable);
        var values = _columns.ValuesOf(variable);
        for (int k = 0; k < rows.Length; k++)
        {
            _inverse.AddColumnTo(target, factor * values[k], rows[k]);
        }
    }

    /// <summary>Gathers the pivot row from the few rows of A that a row of B⁻¹ involves.</summary>
    private void LoadPivotRow(int position)
    {
        double[] row = _pivotRow;
        bool[] listed = _inPivotRow;
        int[] indices = _pivotRowIndices;
        foreach (int variable in indices.AsSpan(0, _pivotRowCount))
        {
            row[variable] = 0;
            listed[variable] = false;
        }

        _inverse.LoadRow(position);
        var rows = _inverse.RowIndices;
        var factors = _inverse.RowValues;
        int count = 0;
        for (int r = 0; r < rows.Length; r++)
        {
            double factor = factors[r];
            var columns = _rows.IndicesOf(rows[r]);
            var values = _rows.ValuesOf(rows[r]);
            for (int k = 0; k < columns.Length; k++)
            {
                // Storing first and counting afterwards spares a branch that cannot be predicted.
                int column = indices[count] = columns[k];
                count += listed[column] ? 0 : 1;
                listed[column] = true;
                row[column] += factor * values[k];
            }

            row[indices[count++] = SlackOf(rows[r])] = -factor;
        }

        _pivotRowCount = count;
    }

    /// <summary>Exchanges the basic variable at a position for another, once the reduced costs are updated.</summary>
    private void Exchange(int position, int entering, bool leavesAtUpper, double dualStep)
    {
        int leaving = _basis[position];
        double pivot = _pivotColumn[position];
        MoveToBound(leaving, leavesAtUpper);
        _reduced[leaving] = -dualStep;
        double step = (_basicValue[position] - _value[leaving]) / pivot;
        Dense.AddScaled(_basicValue.AsSpan(0, _rowCount), -step, _pivotColumn);
        _basicValue[position] = _value[entering] + step;
        MakeBasic(entering, position);
        _inverse.Pivot(position, _pivotColumn, enteringRow: entering - _columnCount);
        _updates += UpdatesPerPivot;
        Pivots++;
    }
}
