using DecisionOpt.Numerics;
using DecisionOpt.Solvers;
using DecisionOpt.Solvers.Simplex;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>
/// Minimizes linear functions over blocks: by sorting where that is enough, else by a simplex kept warm. One serves one thread.
/// </summary>
internal sealed class LinearOracle(SolveContext context)
{
    private readonly Dictionary<Block, Session> _sessions = [];
    private double[] _scratch = [];
    private int[] _order = [];

    public double Minimize(Block block, ReadOnlySpan<double> cost, Span<double> point)
    {
        var value = Minimize(block, block.Polytope.Lower, block.Polytope.Upper, cost, point);
        return double.IsPositiveInfinity(value) ? throw new SolveStoppedException(LimitReason.Numerical) : value;
    }

    /// <summary>The minimum over the part of a block inside a box: +∞ if there is no such part, and −∞ if there is no minimum.</summary>
    public double Minimize(Block block, double[] lower, double[] upper, ReadOnlySpan<double> cost, Span<double> point)
    {
        if (block.Total is { } total)
        {
            return FillCheapestFirst(total, lower, upper, cost, point);
        }

        if (block.IsSortable)
        {
            point[0] = cost[0] > 0 ? lower[0] : cost[0] < 0 ? upper[0] : Math.Clamp(block.Start[0], lower[0], upper[0]);
            return cost[0] * point[0];
        }

        var simplex = SimplexFor(block, lower, upper);
        var value = simplex.LeastValue(cost);
        simplex.Point.CopyTo(point);
        return value;
    }

    /// <summary>Zeros for the caller's own use, until its next call of this oracle.</summary>
    public Span<double> Scratch(int length)
    {
        _scratch = _scratch.Length < length ? new double[length] : _scratch;
        Array.Clear(_scratch, 0, length);
        return _scratch.AsSpan(0, length);
    }

    private DenseSimplex SimplexFor(Block block, double[] lower, double[] upper)
    {
        if (!_sessions.TryGetValue(block, out var session))
        {
            _sessions[block] = session = new Session(new DenseSimplex(block.Polytope, context.Checkpoint));
        }

        // Boxes are never changed once made, so the same arrays mean the same box.
        if (session.Box != (lower, upper))
        {
            session.Box = (lower, upper);
            for (var j = 0; j < block.Size; j++)
            {
                session.Simplex.SetBounds(j, lower[j], upper[j]);
            }
        }

        return session.Simplex;
    }

    private double FillCheapestFirst(double total, double[] lower, double[] upper, ReadOnlySpan<double> cost, Span<double> point)
    {
        var size = lower.Length;
        var keys = Scratch(size);
        if (_order.Length < size)
        {
            _order = new int[size];
        }

        for (var j = 0; j < size; j++)
        {
            (keys[j], _order[j], point[j]) = (cost[j], j, lower[j]);
            total -= lower[j];
        }

        keys.Sort(_order.AsSpan(0, size));
        for (var k = 0; k < size && total > 0; k++)
        {
            var j = _order[k];
            point[j] = Math.Min(upper[j], lower[j] + total);
            total -= upper[j] - lower[j];
        }

        return Dense.Dot(cost, point);
    }

    private sealed class Session(DenseSimplex simplex)
    {
        public DenseSimplex Simplex { get; } = simplex;

        public (double[]? Lower, double[]? Upper) Box { get; set; }
    }
}
