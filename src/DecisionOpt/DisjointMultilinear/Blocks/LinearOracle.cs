using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>The value of a linear function at its minimizer, and the certified bound that pruning must use.</summary>
internal readonly record struct LinearMinimum(double Value, double Bound)
{
    public double Gap => Value - Bound;

    public bool IsInfeasible => double.IsPositiveInfinity(Bound);

    public static LinearMinimum Exactly(double value) => new(value, value);
}

/// <summary>Minimizes linear functions over blocks, by sorting or else by a warm LP. It serves one thread.</summary>
internal sealed class LinearOracle(SolveContext context) : IDisposable
{
    private readonly Dictionary<Block, WarmLp> _lps = [];

    /// <summary>For a cost of zero, the part of a Lagrangian bound that the rows give.</summary>
    private readonly Dictionary<Block, DualBound> _duals = [];
    private double[] _scratch = [];
    private int[] _order = [];

    /// <inheritdoc cref="WarmLp.RefinesPoints"/>
    public bool RefinesPoints { get; init; }

    /// <summary>The minimum over a whole block, for a cost that is known to have one.</summary>
    public LinearMinimum Minimize(Block block, ReadOnlySpan<double> cost, Span<double> point)
    {
        // An order polytope holds the point of all least values, and that of all greatest.
        var isRising = block.Levels is not null && !cost.ContainsAnyExceptInRange(0, double.PositiveInfinity);
        if (isRising || (block.Levels is not null && !cost.ContainsAnyExceptInRange(double.NegativeInfinity, 0)))
        {
            (isRising ? block.Least : block.Most).CopyTo(point);
            return LinearMinimum.Exactly(Dense.Dot(cost, point));
        }

        var minimum = Minimize(block, block.OuterBox.Lower, block.OuterBox.Upper, cost, point);
        return double.IsFinite(minimum.Bound) ? minimum : throw context.GaveUp();
    }

    /// <summary>The minimum over the part of a block in a box: +∞ if that is empty, and −∞ if there is none.</summary>
    public LinearMinimum Minimize(
        Block block, double[] lower, double[] upper, ReadOnlySpan<double> cost, Span<double> point)
    {
        if (block.Total is { } total)
        {
            FillCheapestFirst(total, lower, upper, cost, point);
            return LinearMinimum.Exactly(Dense.Dot(cost, point));
        }

        if (block.IsSortable)
        {
            point[0] = cost[0] > 0 ? lower[0] : cost[0] < 0 ? upper[0] : Math.Clamp(0, lower[0], upper[0]);
            return LinearMinimum.Exactly(cost[0] * point[0]);
        }

        if (!_lps.TryGetValue(block, out var lp))
        {
            _lps[block] = lp = block.OpenLp(context);
            lp.ReducedCostNoise = block.IsWithin(Block.Headroom) ? 0 : Tolerance.Residue;
            lp.RefinesPoints = RefinesPoints;
        }

        _duals.Remove(block);
        lp.SetBox(lower, upper);
        lp.Minimize(cost);
        lp.Point.CopyTo(point);
        if (!double.IsFinite(lp.Objective))
        {
            return LinearMinimum.Exactly(lp.Objective);
        }

        block.Polytope.Snap(point, block.Units);
        var value = Dense.Dot(cost, point);
        return new LinearMinimum(value, Math.Min(value, lp.Bound));
    }

    /// <summary>The Lagrangian bound on a cost over a whole block, from the multipliers of its last LP.</summary>
    public double DualBoundOf(Block block, ReadOnlySpan<double> cost)
    {
        if (!_duals.TryGetValue(block, out var dual))
        {
            _duals[block] = dual = new DualBound(block.Size);
            if (_lps.TryGetValue(block, out var lp))
            {
                dual.AddRows(block.Polytope.Problem, lp.RowDuals.ToArray());
            }
        }

        double[] least = block.Least, most = block.Most;
        double bound = dual.Value, size = dual.Size;
        for (var j = 0; j < cost.Length; j++)
        {
            var reducedCost = cost[j] + dual.ReducedCosts[j];
            bound += double.MinNative(reducedCost * least[j], reducedCost * most[j]);
            size += (Math.Abs(cost[j]) + dual.TermSizes[j]) * double.MaxNative(-least[j], most[j]);
        }

        return double.IsFinite(size) ? bound - Tolerance.Residue * size : double.NegativeInfinity;
    }

    /// <summary>Zeros for the caller's own use, until its next call of this oracle.</summary>
    public Span<double> Scratch(int length)
    {
        _scratch = _scratch.Length < length ? new double[length] : _scratch;
        Array.Clear(_scratch, 0, length);
        return _scratch.AsSpan(0, length);
    }

    public void Dispose()
    {
        foreach (var lp in _lps.Values)
        {
            lp.Dispose();
        }
    }

    /// <summary>The greedy solution of a continuous knapsack.</summary>
    private void FillCheapestFirst(
        double total, double[] lower, double[] upper, ReadOnlySpan<double> cost, Span<double> point)
    {
        var keys = Scratch(lower.Length);
        cost.CopyTo(keys);
        lower.CopyTo(point);
        _order = _order.Length < keys.Length ? new int[keys.Length] : _order;
        for (var j = 0; j < keys.Length; j++)
        {
            _order[j] = j;
            total -= lower[j];
        }

        keys.Sort(_order.AsSpan(0, keys.Length));
        for (var k = 0; k < keys.Length && total > 0; k++)
        {
            var j = _order[k];
            point[j] = Math.Min(upper[j], lower[j] + total);
            total -= upper[j] - lower[j];
        }
    }
}
