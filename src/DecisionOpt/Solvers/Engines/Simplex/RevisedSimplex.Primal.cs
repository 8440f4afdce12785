using System.Numerics;
using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

// The primal simplex method, which finishes a solve whose costs have changed: Dantzig's rule, and Harris's ratio test.
internal sealed partial class RevisedSimplex
{
    private int _unboundedVariable;

    /// <summary>After an unbounded solve, a direction in which the cost falls without end.</summary>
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

    /// <summary>The variable with the best reduced cost. In a stall the choice is random, to end cycles.</summary>
    private int ChooseImproving(bool isStalling)
    {
        int chosen = -1, width = Vector<double>.Count;
        double best = 0, least = _dualTolerance;
        for (int first = 0; first < VariableCount; first += width)
        {
            if (first + width <= VariableCount && !HasGainAbove(first, least))
            {
                continue;
            }

            for (int variable = first; variable < Math.Min(first + width, VariableCount); variable++)
            {
                double gain = DualInfeasibility(variable), score = isStalling ? gain * _random.NextDouble() : gain;
                if (gain > least && score >= best)
                {
                    chosen = variable;
                    best = score;
                    least = isStalling ? least : gain;
                }
            }
        }

        return chosen;
    }

    /// <summary>Whether any of the next few variables has a dual infeasibility above a level.</summary>
    private bool HasGainAbove(int first, double level)
    {
        var reduced = new Vector<double>(_reduced, first);
        var rising = -reduced * new Vector<double>(_canRise, first);
        var falling = reduced * new Vector<double>(_canFall, first);
        return Vector.GreaterThanAny(Vector.MaxNative(rising, falling), new Vector<double>(level));
    }

    /// <summary>Subtracts a multiple of the pivot row. With no ratio test on it, it need not be gathered.</summary>
    private void UpdateReducedCosts(int position, double step)
    {
        _inverse.LoadRow(position);
        double[] reduced = _reduced;
        for (int r = 0; r < _inverse.RowIndices.Length; r++)
        {
            int row = _inverse.RowIndices[r];
            double factor = step * _inverse.RowValues[r];
            var columns = _rows.IndicesOf(row);
            var values = _rows.ValuesOf(row);
            for (int k = 0; k < columns.Length; k++)
            {
                reduced[columns[k]] -= factor * values[k];
            }

            reduced[SlackOf(row)] += factor;
        }

        foreach (int variable in _basis.AsSpan(0, _rowCount))
        {
            reduced[variable] = 0;
        }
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
            double dualStep = _reduced[entering] / _pivotColumn[position];
            UpdateReducedCosts(position, dualStep);
            Exchange(position, entering, leavesAtUpper: direction * _pivotColumn[position] < 0, dualStep);
        }
        else
        {
            Dense.AddScaled(_basicValue.AsSpan(0, _rowCount), -direction * range, _pivotColumn);
            MoveToBound(entering, preferUpper: direction > 0);
            _updates++;
        }

        return true;
    }

    /// <summary>Of the positions that block almost first, the one with the largest pivot; or −1.</summary>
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
