using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

// The primal simplex method, which finishes a solve whose costs have changed: Dantzig's rule, and Harris's ratio test.
internal sealed partial class RevisedSimplex
{
    private int _unboundedVariable;

    /// <summary>After an unbounded solve, the direction of the columns along which the cost falls without end.</summary>
    public double[] ReadRay()
    {
        var ray = new double[VariableCount];
        double direction = _reduced[_unboundedVariable] < 0 ? 1 : -1;
        ray[_unboundedVariable] = direction * _unit[_unboundedVariable];
        for (int i = 0; i < _rowCount; i++)
        {
            bool moves = Math.Abs(_pivotColumn[i]) > Tolerance.Residue;
            ray[_basis[i]] = moves ? -direction * _pivotColumn[i] * _unit[_basis[i]] : 0;
        }

        return ray[.._columnCount];
    }

    private SolveStatus RunPrimal(SolveContext context)
    {
        if (_dualsAreStale)
        {
            ComputeDuals();
        }

        for (int iteration = 1; ChooseImproving(iteration > 2 * StallLength) is var entering and >= 0; iteration++)
        {
            if (iteration > IterationLimit || (iteration % PivotsPerCheckpoint == 0 && context.ShouldStop))
            {
                return SolveStatus.Limit;
            }

            if (_inverseIsStale || _updates >= UpdatesPerRefresh)
            {
                Refresh(context);
            }
            else if (!TryPrimalStep(entering))
            {
                _unboundedVariable = entering;
                return SolveStatus.Unbounded;
            }
        }

        _dualsAreUnchecked = false;
        return SolveStatus.Optimal;
    }

    /// <summary>The variable with the best reduced cost. In a stall the choice is random, which no cycle survives.</summary>
    private int ChooseImproving(bool isStalling)
    {
        int chosen = -1;
        double best = 0;
        for (int variable = 0; variable < VariableCount; variable++)
        {
            double gain = DualInfeasibility(variable);
            if (gain > _dualTolerance && (isStalling ? gain * _random.NextDouble() : gain) is var score && score >= best)
            {
                chosen = variable;
                best = score;
            }
        }

        return chosen;
    }

    /// <summary>Moves a variable until it or a basic one meets a bound. False if neither ever does.</summary>
    private bool TryPrimalStep(int entering)
    {
        double direction = _reduced[entering] < 0 ? 1 : -1;
        double range = _upper[entering] - _lower[entering];
        Ftran(entering);
        int position = ChooseBlocking(direction, range);
        if (position < 0 && !double.IsFinite(range))
        {
            return false;
        }

        _primalIsStale |= Math.Abs(_value[entering]) > LongMove;
        if (position >= 0)
        {
            LoadPivotRow(position);
            Exchange(position, entering, leavesAtUpper: direction * _pivotColumn[position] < 0);
        }
        else
        {
            Dense.AddScaled(_basicValue.AsSpan(0, _rowCount), -direction * range, _pivotColumn);
            MoveToBound(entering, preferUpper: direction > 0);
            _updates++;
        }

        return true;
    }

    /// <summary>Among the positions that block almost as soon as the first, the one with the largest pivot; or −1.</summary>
    private int ChooseBlocking(double direction, double range)
    {
        double longest = range;
        for (int i = 0; i < _rowCount; i++)
        {
            double rate = direction * _pivotColumn[i];
            if (Math.Abs(rate) > Tolerance.Noise)
            {
                longest = double.MinNative(longest, (Room(i, rate) + WorkingTolerance / 2) / Math.Abs(rate));
            }
        }

        // Dividing as above makes sure that the first to block passes, even where its room drowns the tolerance.
        int chosen = -1;
        double largest = Tolerance.Noise;
        for (int i = 0; i < _rowCount && longest < range; i++)
        {
            double rate = direction * _pivotColumn[i];
            if (Math.Abs(rate) > largest && Room(i, rate) / Math.Abs(rate) <= longest)
            {
                chosen = i;
                largest = Math.Abs(rate);
            }
        }

        return chosen;
    }

    /// <summary>How far a basic variable can move, if it falls at the given rate.</summary>
    private double Room(int position, double rate) => double.MaxNative(
        0, rate > 0 ? _basicValue[position] - _basicLower[position] : _basicUpper[position] - _basicValue[position]);
}
