using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

// The primal simplex method, which finishes a solve whose costs have changed.
internal sealed partial class LegacySimplex
{
    private SolveStatus RunPrimal()
    {
        if (_dualsAreStale)
        {
            ComputeDuals();
        }

        for (int iteration = 1; ChooseImproving(atRandom: iteration > 50 + 2 * _rowCount) is var entering and >= 0; iteration++)
        {
            if (iteration > IterationLimit || (iteration % PivotsPerRefresh == 0 && ShouldStop?.Invoke() == true))
            {
                return SolveStatus.Limit;
            }

            if (_updates >= UpdatesPerRefresh)
            {
                Refresh();
            }
            else if (!TryPrimalStep(entering))
            {
                return SolveStatus.Unbounded;
            }
        }

        _dualsAreUnchecked = false;
        return SolveStatus.Optimal;
    }

    /// <summary>The variable with the best reduced cost. In a long run the choice is partly random, which no cycle survives.</summary>
    private int ChooseImproving(bool atRandom)
    {
        var (chosen, best) = (-1, 0.0);
        for (int variable = 0; variable < _reduced.Length; variable++)
        {
            double attraction = Attraction(variable);
            if (attraction > DualTolerance && (atRandom ? attraction * (1e-3 + NextNoise()) : attraction) is var score && score > best)
            {
                (chosen, best) = (variable, score);
            }
        }

        return chosen;
    }

    /// <summary>Moves a variable until it or a basic one meets a bound. False if neither ever does.</summary>
    private bool TryPrimalStep(int entering)
    {
        double direction = _reduced[entering] < 0 ? 1 : -1, range = _upper[entering] - _lower[entering];
        LoadImage(entering);
        int position = ChooseBlocking(direction, range);
        if (position >= 0)
        {
            LoadPivotRow(position);
            Exchange(position, entering, leavesAtUpper: direction * _image[position] < 0);
        }
        else if (double.IsFinite(range))
        {
            Dense.AddScaled(_basicValue, -direction * range, _image);
            _nonbasicCost += _cost[entering] * direction * range;
            MoveToBound(entering, preferUpper: direction > 0);
        }

        return position >= 0 || double.IsFinite(range);
    }

    private int ChooseBlocking(double direction, double range)
    {
        double longest = double.PositiveInfinity;
        double[] room = _scratch;
        for (int i = 0; i < _rowCount; i++)
        {
            double rate = direction * _image[i];
            room[i] = rate > PivotTolerance ? Math.Max(0, _basicValue[i] - _basicLower[i])
                : rate < -PivotTolerance ? Math.Max(0, _basicUpper[i] - _basicValue[i])
                : double.PositiveInfinity;
            longest = double.MinNative(longest, (room[i] + PrimalTolerance / 2) / Math.Abs(rate));
        }

        var (chosen, largest) = (-1, 0.0);
        for (int i = 0; i < _rowCount && longest < range; i++)
        {
            double rate = Math.Abs(_image[i]);
            if (rate > largest && room[i] <= longest * rate)
            {
                (chosen, largest) = (i, rate);
            }
        }

        return chosen;
    }
}
