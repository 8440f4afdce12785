using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

// The dual simplex method: steepest-edge pricing, and the two-pass ratio test of Harris (1973).
internal sealed partial class RevisedSimplex
{
    /// <summary>How far the pivot by row and by column may differ before the inverse is rebuilt.</summary>
    private const double PivotAgreement = 1e-7;

    /// <summary>The size of the cost perturbation that ends a stall, in dual tolerances.</summary>
    private const double Perturbation = 1e4;

    private readonly SplitMix _random = new(seed: 0, stream: 0);
    private double _farkasSign;

    /// <summary>For each place in turn, 1 if a variable there is out of the basis.</summary>
    private static ReadOnlySpan<double> IsNonbasic => [0, 1, 1, 1, 1];

    private int IterationLimit => 1000 + 30 * VariableCount;

    /// <summary>More pivots than this in one run suggest a stall.</summary>
    private int StallLength => 50 + _rowCount;

    /// <summary>After an infeasible solve, writes the multipliers of the rows whose combination cannot hold.</summary>
    public void ReadFarkas(Span<double> multipliers)
    {
        multipliers.Clear();
        for (int k = 0; k < _inverse.RowIndices.Length; k++)
        {
            int row = _inverse.RowIndices[k];
            multipliers[row] = _farkasSign * _inverse.RowValues[k] / _unit[SlackOf(row)];
        }
    }

    private SolveStatus RunDual(SolveContext context)
    {
        for (int iteration = 1; ChooseLeaving() is var position and >= 0; iteration++)
        {
            if (iteration > IterationLimit || (iteration % PivotsPerCheckpoint == 0 && context.ShouldStop))
            {
                return SolveStatus.Limit;
            }

            if (_inverseIsStale || _updates >= UpdatesPerRefresh)
            {
                Refresh(context);
                continue;
            }

            if (_dualsAreUnchecked || iteration % StallLength == 0)
            {
                ShiftCosts(perturb: iteration >= StallLength);
            }

            if (!TryDualStep(position))
            {
                return SolveStatus.Infeasible;
            }
        }

        return SolveStatus.Optimal;
    }

    /// <summary>Drives one basic variable to the bound that it violates. False if nothing can.</summary>
    private bool TryDualStep(int position)
    {
        bool isAbove = _basicValue[position] > _basicUpper[position];
        LoadPivotRow(position);
        int entering = ChooseEntering(isAbove ? 1 : -1);
        if (entering < 0)
        {
            _farkasSign = isAbove ? 1 : -1;
            return TryAcceptResidual(position, isAbove);
        }

        Ftran(entering);
        if (Math.Abs(_pivotColumn[position] - _pivotRow[entering]) > PivotAgreement * Math.Abs(_pivotRow[entering]))
        {
            _inverseIsStale = true;
            return true;
        }

        if (DualInfeasibility(entering) > 0)
        {
            // Pivoting on a reduced cost that is just on the wrong side would step backwards.
            _dualsAreStale |= DualInfeasibility(entering) > _dualTolerance / 1000;
            _reduced[entering] = 0;
        }

        double step = _reduced[entering] / _pivotColumn[position];
        foreach (int variable in _pivotRowIndices.AsSpan(0, step == 0 ? 0 : _pivotRowCount))
        {
            _reduced[variable] -= IsNonbasic[(int)_place[variable]] * step * _pivotRow[variable];
        }

        Exchange(position, entering, isAbove, step);
        return true;
    }

    private int ChooseLeaving()
    {
        ReadOnlySpan<double> values = _basicValue.AsSpan(0, _rowCount), weights = _inverse.Weights;
        double[] lower = _basicLower, upper = _basicUpper;
        int chosen = -1;
        double best = 0;
        for (int i = 0; i < values.Length; i++)
        {
            double violation = double.MaxNative(lower[i] - values[i], values[i] - upper[i]);
            if (violation > WorkingTolerance && violation * violation > best * weights[i])
            {
                chosen = i;
                best = violation * violation / weights[i];
            }
        }

        return chosen;
    }

    /// <summary>The largest pivot among those whose reduced cost reaches zero first, within tolerance.</summary>
    private int ChooseEntering(double sign)
    {
        var listed = _pivotRowIndices.AsSpan(0, _pivotRowCount);
        int count = 0;
        for (int k = 0; k < listed.Length; k++)
        {
            // The candidates are gathered at the front with no branch, since which they are cannot be predicted.
            int variable = listed[k];
            double rate = sign * _pivotRow[variable];
            (listed[k], listed[count]) = (listed[count], variable);
            count += double.MaxNative(rate * _canRise[variable], -rate * _canFall[variable]) > Tolerance.Noise ? 1 : 0;
        }

        double longest = double.PositiveInfinity;
        foreach (int variable in listed[..count])
        {
            double rate = sign * _pivotRow[variable];
            longest = double.MinNative(longest, (_reduced[variable] + double.CopySign(_dualTolerance, rate)) / rate);
        }

        int chosen = -1;
        double largest = 0;
        foreach (int variable in listed[..count])
        {
            double rate = sign * _pivotRow[variable];
            if (_reduced[variable] / rate <= longest && Math.Abs(rate) > largest)
            {
                chosen = variable;
                largest = Math.Abs(rate);
            }
        }

        return chosen;
    }

    /// <summary>Widens a bound to take in a violation that no pivot can mend, if it is only noise.</summary>
    private bool TryAcceptResidual(int position, bool isAbove)
    {
        double[] bounds = isAbove ? _basicUpper : _basicLower;
        double size = 0;
        for (int k = 0; k < _inverse.RowIndices.Length; k++)
        {
            size += Math.Abs(_inverse.RowValues[k]) * LargestTerm(_inverse.RowIndices[k]);
        }

        if (Math.Abs(_basicValue[position] - bounds[position]) > Tolerance.Noise + Tolerance.Residue * size)
        {
            return false;
        }

        bounds[position] = _basicValue[position];
        _boundsAreWidened = true;
        return true;
    }

    /// <summary>Makes the basis dual feasible by shifting reduced costs, and may perturb them to break ties.</summary>
    private void ShiftCosts(bool perturb)
    {
        for (int variable = 0; variable < VariableCount; variable++)
        {
            if (DualInfeasibility(variable) > _dualTolerance)
            {
                _reduced[variable] = 0;
                _dualsAreStale = true;
            }

            if (perturb && _place[variable] is Place.AtLower or Place.AtUpper)
            {
                double shift = Perturbation * _dualTolerance * (1 + _random.NextDouble());
                _reduced[variable] += _place[variable] == Place.AtLower ? shift : -shift;
                _dualsAreStale = true;
            }
        }

        _dualsAreUnchecked = false;
    }

    /// <summary>How fast the cost falls as a variable leaves its bound; not positive if it should stay.</summary>
    private double DualInfeasibility(int variable) =>
        double.MaxNative(-_reduced[variable] * _canRise[variable], _reduced[variable] * _canFall[variable]);
}
