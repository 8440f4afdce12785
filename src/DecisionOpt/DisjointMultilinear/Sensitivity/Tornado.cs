using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>
/// Moves each value in turn from the central point to each end of its range, and measures the effect.
/// </summary>
/// <remarks>
/// The rest of its block must follow. Probabilities or weights that only add up to 1 give way in proportion to the
/// room that each has; in any other block the rest move as little as they can, in the ℓ₁ norm. The result is optimal
/// when every end is attained by rechecked values, within the gap of a certified bound on the range.
/// </remarks>
internal sealed class Tornado(DecisionFrame frame, LeadFunction lead)
{
    private readonly double[] _workspace = lead.NewWorkspace();
    private readonly double[] _gradient = new double[lead.Center.Length];
    private bool _areProven = true;

    public static TornadoResult Run(DecisionFrame frame, string strategy, string? rival) =>
        new Tornado(frame, new LeadFunction(frame, strategy, rival)).Measure();

    private TornadoResult Measure()
    {
        lead.Tree.Gradient(lead.Center, _workspace, new double[lead.Tree.Forks.Length], _gradient);
        var central = lead.At(lead.Center, _workspace);
        var bars = Enumerable.Range(0, lead.Interiors.Length).SelectMany(block => BarsOf(block, central))
            .Where(bar => bar.Swing > Tolerance.Residue * Math.Min(1, frame.Magnitude))
            .OrderByDescending(bar => bar.Swing).ToArray();
        var outcome = frame.Conclude(_areProven, "one-way sensitivity analysis");
        return new TornadoResult(frame.Model, outcome, frame.Context, central) { Bars = bars.AsReadOnly() };
    }

    private IEnumerable<TornadoBar> BarsOf(int index, double central)
    {
        var block = lead.Tree.Region.Blocks[index];
        var center = lead.Interiors[index].Center;
        var isLinear = lead.Tree.IsLinearIn(index);
        using var mover = block.IsSortable ? null : new LeastMove(block, center, frame.Context);
        var columns = frame.Layout.ColumnsOf[lead.Tree.SourceBlocks[index]];
        foreach (var column in columns.DistinctBy(column => frame.Layout.PositionOf[column]))
        {
            frame.Context.Checkpoint();
            var j = frame.Region.IndexOf(frame.Layout.PositionOf[column]);
            double[] low = ToEnd(j, -1), high = ToEnd(j, 1);
            var range = new Estimate(Math.Min(low[j], high[j]), high[j]);
            yield return new TornadoBar(frame.Layout.Variables[column], range, At(low), At(high));
        }

        double[] ToEnd(int j, int direction)
        {
            var end = mover?.EndOf(j, direction) ?? (direction > 0 ? block.Most[j] : block.Least[j]);
            var point = mover?.MoveTo(j) ?? GiveWay(block, center, j, end);
            _areProven &= frame.Admits(new BlockValues { [lead.Tree.SourceBlocks[index]] = point })
                && frame.Context.IsProven(-direction * point[j], -direction * end);
            return point;
        }

        double At(double[] values)
        {
            if (isLinear)
            {
                var slope = lead.Tree.Region.Part(_gradient, index);
                return central + Dense.Dot(slope, values) - Dense.Dot(slope, center);
            }

            double[] point = [.. lead.Center];
            values.CopyTo(lead.Tree.Region.Part(point, index));
            return lead.At(point, _workspace);
        }
    }

    private static double[] GiveWay(Block block, double[] center, int moved, double end)
    {
        var change = end - center[moved];
        var limits = change > 0 ? block.Least : block.Most;
        double[] room = [.. center.Select((value, j) => j == moved ? 0 : limits[j] - value)];
        double[] point = [.. center];
        Dense.AddScaled(point, room.Sum() is not 0 and var total ? -change / total : 0, room);
        point[moved] = end;
        return point;
    }

    /// <summary>An LP in each value's rise and fall from the center.</summary>
    private sealed class LeastMove(Block block, double[] center, SolveContext context) : IDisposable
    {
        private readonly double[] _room =
        [
            .. center.Select((value, j) => Math.Max(0, block.Polytope.Upper[j] - value)),
            .. center.Select((value, j) => Math.Max(0, value - block.Polytope.Lower[j])),
        ];

        private readonly WarmLp _ends = block.OpenLp(context);
        private WarmLp? _moves;

        /// <summary>The certified end of a value's range.</summary>
        public double EndOf(int moved, int direction)
        {
            var cost = new double[block.Size];
            cost[moved] = -direction;
            return _ends.Minimize(cost) == SolveStatus.Optimal ? -direction * _ends.Bound : throw context.GaveUp();
        }

        /// <summary>The point nearest the center that takes a value as far as <see cref="EndOf"/> just did.</summary>
        public double[] MoveTo(int moved)
        {
            var size = block.Size;
            var none = new double[2 * size];
            _moves ??= context.OpenWarm(
                new Polytope(none, _room, [.. block.Polytope.Rows.Select(Shift)]).Problem,
                [.. block.Units, .. block.Units]);
            var change = _ends.Point[moved] - center[moved];
            _moves.SetBox(none, _room);
            _moves.SetBounds(moved, Math.Max(0, change), Math.Max(0, change));
            _moves.SetBounds(size + moved, Math.Max(0, -change), Math.Max(0, -change));
            return _moves.Minimize([.. _room.Select(_ => 1.0)]) == SolveStatus.Optimal
                ? [.. center.Select((value, j) => value + _moves.Point[j] - _moves.Point[size + j])]
                : throw context.GaveUp();
        }

        public void Dispose()
        {
            _ends.Dispose();
            _moves?.Dispose();
        }

        private RangedRow Shift(RangedRow row) => new(
            [.. row.Columns, .. row.Columns.Select(j => block.Size + j)],
            [.. row.Values, .. row.Values.Select(value => -value)],
            row.Lower - row.Dot(center),
            row.Upper - row.Dot(center));
    }
}
