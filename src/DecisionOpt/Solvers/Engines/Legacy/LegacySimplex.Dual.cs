namespace DecisionOpt.Solvers;

// The dual simplex method: steepest-edge pricing, and the two-pass ratio test of Harris (1973).
internal sealed partial class LegacySimplex
{
    private uint _noise = 1;

    // For each place in turn, 1 if a variable there can move that way, or is out of the basis at all.
    private static ReadOnlySpan<double> CanRise => [0, 0, 1, 0, 1];

    private static ReadOnlySpan<double> CanFall => [0, 0, 0, 1, 1];

    private static ReadOnlySpan<double> IsNonbasic => [0, 1, 1, 1, 1];

    private int IterationLimit => 1000 + 30 * (_rowCount + _columnCount);

    private SolveStatus RunDual()
    {
        for (int iteration = 1; ChooseLeaving() is var position and >= 0; iteration++)
        {
            if (iteration > IterationLimit || (iteration % PivotsPerRefresh == 0 && ShouldStop?.Invoke() == true))
            {
                return SolveStatus.Limit;
            }

            if (_updates >= UpdatesPerRefresh)
            {
                Refresh();
                continue;
            }

            if (_dualsAreUnchecked || iteration % (50 + _rowCount) == 0)
            {
                ShiftCosts(breakTies: iteration >= 50 + _rowCount);
            }

            if (!TryDualStep(position))
            {
                return SolveStatus.Infeasible;
            }
        }

        return SolveStatus.Optimal;
    }

    /// <summary>Drives one basic variable to the bound that it misses. False if nothing can.</summary>
    private bool TryDualStep(int position)
    {
        bool isAbove = _basicValue[position] > _basicUpper[position];
        LoadPivotRow(position);
        int entering = ChooseEntering(isAbove ? 1 : -1);
        if (entering < 0)
        {
            return TryExcuse(position, isAbove);
        }

        LoadImage(entering);
        if (Math.Abs(_image[position] - _pivotRow[entering]) > 1e-7 * Math.Abs(_pivotRow[entering]))
        {
            // The pivot by row and by column disagree, so the inverse has decayed.
            _inverseIsStale = true;
            Refresh();
            return true;
        }

        if (Attraction(entering) > 0)
        {
            // Pivoting on a reduced cost that is just on the wrong side would step backwards.
            _dualsAreStale |= Attraction(entering) > 1e-13;
            _reduced[entering] = 0;
        }

        Exchange(position, entering, isAbove);
        return true;
    }

    private int ChooseLeaving()
    {
        double[] values = _basicValue, lower = _basicLower, upper = _basicUpper;
        var (chosen, best) = (-1, 0.0);
        for (int i = 0; i < values.Length; i++)
        {
            double miss = double.MaxNative(lower[i] - values[i], values[i] - upper[i]);
            if (miss > PrimalTolerance && miss * miss > best * _inverse.Weights[i])
            {
                (chosen, best) = (i, miss * miss / _inverse.Weights[i]);
            }
        }

        return chosen;
    }

    /// <summary>The largest pivot among the variables whose reduced cost reaches zero first, give or take the tolerance.</summary>
    private int ChooseEntering(double sign)
    {
        var listed = _pivotRowIndices.AsSpan(0, _pivotRowCount);
        int count = 0;
        for (int k = 0; k < listed.Length; k++)
        {
            // The candidates are gathered at the front with no branch, since which they are cannot be predicted.
            int variable = listed[k], place = (int)_place[variable];
            double rate = sign * _pivotRow[variable];
            (listed[k], listed[count]) = (listed[count], variable);
            count += double.MaxNative(rate * CanRise[place], -rate * CanFall[place]) > PivotTolerance ? 1 : 0;
        }

        double longest = double.PositiveInfinity;
        foreach (int variable in listed[..count])
        {
            double rate = sign * _pivotRow[variable];
            longest = double.MinNative(longest, (_reduced[variable] + double.CopySign(DualTolerance, rate)) / rate);
        }

        var (chosen, largest) = (-1, 0.0);
        foreach (int variable in listed[..count])
        {
            double rate = sign * _pivotRow[variable];
            if (_reduced[variable] / rate <= longest && Math.Abs(rate) > largest)
            {
                (chosen, largest) = (variable, Math.Abs(rate));
            }
        }

        return chosen;
    }

    /// <summary>
    /// Accepts a miss that cannot be mended if it is only the rounding of its terms. Otherwise records the proof of infeasibility.
    /// </summary>
    private bool TryExcuse(int position, bool isAbove)
    {
        double miss = isAbove ? _basicValue[position] - _basicUpper[position] : _basicLower[position] - _basicValue[position];
        double size = 1;
        Array.Clear(_farkas);
        for (int k = 0; k < _inverse.RowIndices.Length; k++)
        {
            var (row, factor) = (_inverse.RowIndices[k], _inverse.RowValues[k]);
            size += Math.Abs(factor * _shift[row]) + Math.Abs(factor * _value[_columnCount + row]);
            _farkas[row] = isAbove ? factor : -factor;
        }

        if (miss > Leniency * size)
        {
            Infeasibility = miss;
            return false;
        }

        (isAbove ? _basicUpper : _basicLower)[position] = _basicValue[position];
        _boundsAreWidened = true;
        return true;
    }

    /// <summary>
    /// Makes the basis dual feasible by moving reduced costs, and on a stall moves each a little further, to break the ties.
    /// </summary>
    private void ShiftCosts(bool breakTies)
    {
        for (int variable = 0; variable < _reduced.Length; variable++)
        {
            if (Attraction(variable) > DualTolerance)
            {
                _reduced[variable] = 0;
                _dualsAreStale = true;
            }

            if (breakTies && _place[variable] is Place.AtLower or Place.AtUpper)
            {
                _reduced[variable] += (_place[variable] == Place.AtLower ? 1e-6 : -1e-6) * (1 + NextNoise());
                _dualsAreStale = true;
            }
        }

        _dualsAreUnchecked = false;
    }

    /// <summary>A repeatable number in [0, 1), from a linear congruential generator.</summary>
    private double NextNoise() => (_noise = unchecked(_noise * 1664525 + 1013904223)) / 4294967296.0;
}
