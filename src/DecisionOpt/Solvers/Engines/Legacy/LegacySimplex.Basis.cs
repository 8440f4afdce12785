using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

// The linear algebra: the exchange of one basic variable, and the recomputation that keeps rounding errors from piling up.
internal sealed partial class LegacySimplex
{
    private const int UpdatesPerRefresh = 2000;
    private const int PivotsPerRefresh = 100;
    private const int RefreshesPerInversion = 50;

    private int _updates, _refreshes;

    /// <summary>Recomputes whatever the changes since the last solve have left out of date.</summary>
    private void CatchUp()
    {
        if (_boundsAreWidened)
        {
            for (int i = 0; i < _rowCount; i++)
            {
                Seat(_basis[i], i);
            }

            _boundsAreWidened = false;
        }

        if (_inverseIsStale || _updates >= UpdatesPerRefresh)
        {
            Refresh();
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

    private void Refresh()
    {
        if (!_inverseIsStale)
        {
            ComputePrimal();
        }

        if (_inverseIsStale || ++_refreshes >= RefreshesPerInversion || !RowsHold())
        {
            Invert();
            ComputePrimal();
        }

        ComputeDuals();
        _updates = 0;
    }

    /// <summary>
    /// Rebuilds the inverse by Gauss-Jordan steps. A column that has become dependent gives its place to a row's activity.
    /// </summary>
    private void Invert()
    {
        _inverse.Reset();
        for (int i = 0; i < _rowCount; i++)
        {
            _basis[i] = _columnCount + i;
        }

        for (int j = 0; j < _columnCount; j++)
        {
            if (_place[j] == Place.Basic && !TryReseat(j))
            {
                MoveToBound(j, preferUpper: false);
            }
        }

        for (int i = 0; i < _rowCount; i++)
        {
            Seat(_basis[i], i);
        }

        (_inverseIsStale, _refreshes) = (false, 0);
    }

    private bool TryReseat(int column)
    {
        LoadImage(column);
        var (position, largest) = (-1, PivotTolerance);
        for (int i = 0; i < _rowCount; i++)
        {
            if (Math.Abs(_image[i]) > largest && _place[_basis[i]] != Place.Basic)
            {
                (position, largest) = (i, Math.Abs(_image[i]));
            }
        }

        if (position >= 0)
        {
            _inverse.LoadRow(position);
            _inverse.Pivot(position, _image);
            _basis[position] = column;
        }

        return position >= 0;
    }

    private void Seat(int variable, int position)
    {
        (_basis[position], _position[variable], _place[variable]) = (variable, position, Place.Basic);
        (_basicLower[position], _basicUpper[position], _basicCost[position]) = (_lower[variable], _upper[variable], _cost[variable]);
        (_value[variable], _reduced[variable]) = (0, 0);
    }

    /// <summary>Basic values = B⁻¹·(−shift − N·nonbasic values).</summary>
    private void ComputePrimal()
    {
        Array.Clear(_basicValue);
        for (int i = 0; i < _rowCount; i++)
        {
            double side = _value[_columnCount + i] - _shift[i] - _rows.Dot(i, _value);
            if (side != 0)
            {
                Dense.AddScaled(_basicValue, side, _inverse.Column(i));
            }
        }

        _nonbasicCost = Dense.Dot(_cost, _value);
        _primalIsStale = false;
    }

    /// <summary>π = B⁻ᵀ·basic costs, and reduced costs = c − Aᵀπ.</summary>
    private void ComputeDuals()
    {
        for (int i = 0; i < _rowCount; i++)
        {
            _basicCost[i] = _cost[_basis[i]];
        }

        for (int i = 0; i < _rowCount; i++)
        {
            _reduced[_columnCount + i] = _place[_columnCount + i] == Place.Basic ? 0 : Dense.Dot(_basicCost, _inverse.Column(i));
        }

        for (int j = 0; j < _columnCount; j++)
        {
            _reduced[j] = _place[j] == Place.Basic ? 0 : _cost[j] - _columns.Dot(j, RowDuals);
        }

        _nonbasicCost = Dense.Dot(_cost, _value);
        (_dualsAreStale, _dualsAreUnchecked) = (false, true);
    }

    private bool RowsHold()
    {
        for (int i = 0; i < _rowCount; i++)
        {
            var (activity, size) = ActivityOf(i);
            if (!(Math.Abs(activity - ValueOf(_columnCount + i)) <= PrimalTolerance * size))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A row's activity from the columns' values, and the size of its largest term, or 1.</summary>
    private (double Activity, double Size) ActivityOf(int row)
    {
        double activity = _shift[row], size = double.MaxNative(1, Math.Abs(activity));
        for (int k = _rows.RowStarts[row]; k < _rows.RowStarts[row + 1]; k++)
        {
            double term = _rows.Values[k] * ValueOf(_rows.Columns[k]);
            (activity, size) = (activity + term, double.MaxNative(size, Math.Abs(term)));
        }

        return (activity, size);
    }

    /// <summary>Image = B⁻¹·(the variable's column).</summary>
    private void LoadImage(int variable)
    {
        Array.Clear(_image);
        if (variable >= _columnCount)
        {
            Dense.AddScaled(_image, -1, _inverse.Column(variable - _columnCount));
            return;
        }

        for (int k = _columns.RowStarts[variable]; k < _columns.RowStarts[variable + 1]; k++)
        {
            Dense.AddScaled(_image, _columns.Values[k], _inverse.Column(_columns.Columns[k]));
        }
    }

    /// <summary>Pivot row = (a row of B⁻¹)·[A, −I], gathered from the few rows of A that it involves.</summary>
    private void LoadPivotRow(int position)
    {
        var (row, listed, indices) = (_pivotRow, _inPivotRow, _pivotRowIndices);
        foreach (int variable in indices.AsSpan(0, _pivotRowCount))
        {
            (row[variable], listed[variable]) = (0, false);
        }

        _inverse.LoadRow(position);
        var rows = _inverse.RowIndices;
        var factors = _inverse.RowValues;
        int count = 0;
        for (int r = 0; r < rows.Length; r++)
        {
            double factor = factors[r];
            var columns = _rows.ColumnsOf(rows[r]);
            var values = _rows.ValuesOf(rows[r]);
            for (int k = 0; k < columns.Length; k++)
            {
                // Storing first and counting afterwards spares a branch that cannot be predicted.
                int column = indices[count] = columns[k];
                count += listed[column] ? 0 : 1;
                listed[column] = true;
                row[column] += factor * values[k];
            }

            row[indices[count++] = _columnCount + rows[r]] = -factor;
        }

        _pivotRowCount = count;
    }

    /// <summary>Exchanges the basic variable at a position for another, whose image is loaded, as is the position's pivot row.</summary>
    private void Exchange(int position, int entering, bool leavesAtUpper)
    {
        int leaving = _basis[position];
        double pivot = _image[position], dualStep = _reduced[entering] / pivot;
        if (dualStep != 0)
        {
            foreach (int variable in _pivotRowIndices.AsSpan(0, _pivotRowCount))
            {
                _reduced[variable] -= IsNonbasic[(int)_place[variable]] * dualStep * _pivotRow[variable];
            }
        }

        MoveToBound(leaving, leavesAtUpper);
        _reduced[leaving] = -dualStep;
        _nonbasicCost += _cost[leaving] * _value[leaving] - _cost[entering] * _value[entering];

        double step = (_basicValue[position] - _value[leaving]) / pivot;
        Dense.AddScaled(_basicValue, -step, _image);
        _basicValue[position] = _value[entering] + step;
        Seat(entering, position);
        _inverse.Pivot(position, _image);
        _updates += UpdatesPerRefresh / PivotsPerRefresh;
        Pivots++;
    }
}
