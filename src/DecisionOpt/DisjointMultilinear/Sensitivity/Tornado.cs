using DecisionOpt.Numerics;
using DecisionOpt.Solvers.Simplex;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Moves one value at a time from the central point to each end of its admissible range, and measures the effect.</summary>
/// <remarks>
/// The rest of its block must follow. Probabilities or weights that only add up to 1 give way in proportion to the room that each
/// has; in any other block the rest move as little as they can, by the sum of their changes.
/// </remarks>
internal sealed class Tornado(DecisionFrame frame, LeadFunction lead)
{
    private readonly double[] _workspace = lead.NewWorkspace();
    private readonly double[] _gradient = new double[lead.Center.Length];

    public static TornadoResult Run(DecisionFrame frame, string strategy, string? rival) =>
        new Tornado(frame, new LeadFunction(frame, strategy, rival)).Measure();

    private TornadoResult Measure()
    {
        lead.Tree.Gradient(lead.Center, _workspace, new double[lead.Tree.Forks.Length], _gradient);
        var central = lead.At(lead.Center, _workspace);
        var bars = Enumerable.Range(0, lead.Interiors.Length).SelectMany(block => BarsOf(block, central))
            .Where(bar => bar.Swing > 1e-6 * frame.Tie).OrderByDescending(bar => bar.Swing).ToArray();
        return new TornadoResult(frame.Model, Verdicts.OfParts(true, frame.Context), frame.Context, central) { Bars = bars.AsReadOnly() };
    }

    private IEnumerable<TornadoBar> BarsOf(int index, double central)
    {
        var (block, center, isLinear) = (lead.Tree.Region.Blocks[index], lead.Interiors[index].Center, lead.Tree.IsLinearIn(index));
        var mover = block.IsSortable ? null : new LeastMove(block, center, frame);
        var columns = frame.Layout.ColumnsOf[lead.Tree.SourceBlocks[index]];
        foreach (var column in columns.DistinctBy(column => frame.Layout.PositionOf[column]))
        {
            frame.Context.Checkpoint();
            var j = frame.Region.IndexOf(frame.Layout.PositionOf[column]);
            var low = mover?.ToEnd(j, -1) ?? GiveWay(block, center, j, block.Least[j]);
            var high = mover?.ToEnd(j, 1) ?? GiveWay(block, center, j, block.Most[j]);
            yield return new TornadoBar(
                frame.Layout.Variables[column], new Estimate(Math.Min(low[j], high[j]), high[j]), At(low), At(high));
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
        double[] room = [.. center.Select((value, j) => j == moved ? 0 : (change > 0 ? block.Least[j] : block.Most[j]) - value)];
        double[] point = [.. center];
        Dense.AddScaled(point, room.Sum() is not 0 and var total ? -change / total : 0, room);
        point[moved] = end;
        return point;
    }

    /// <summary>
    /// The linear programs in rises and falls from the center: first take one value to its end, then disturb the rest least.
    /// </summary>
    private sealed class LeastMove(Block block, double[] center, DecisionFrame frame)
    {
        private readonly DenseSimplex _ends = block.OpenSimplex(frame.Context);
        private readonly double[] _room =
        [
            .. center.Select((value, j) => Math.Max(0, block.Polytope.Upper[j] - value)),
            .. center.Select((value, j) => Math.Max(0, value - block.Polytope.Lower[j])),
        ];

        private DenseSimplex? _moves;

        public double[] ToEnd(int moved, int direction)
        {
            var (size, scale) = (block.Size, block.Polytope.Scale);
            _moves ??= new DenseSimplex(
                new Polytope(new double[2 * size], _room, [.. block.Polytope.Rows.Select(Shift)], [.. scale, .. scale]),
                frame.Context.Checkpoint);
            var cost = new double[size];
            cost[moved] = -direction;
            var distance = Math.Max(0, -_ends.Minimum(cost) - (direction * center[moved]));
            var (along, against) = direction > 0 ? (moved, size + moved) : (size + moved, moved);
            _moves.SetBounds(along, distance, distance);
            _moves.SetBounds(against, 0, 0);
            _moves.Minimum([.. _room.Select(_ => 1.0)]);
            _moves.SetBounds(along, 0, _room[along]);
            _moves.SetBounds(against, 0, _room[against]);
            return [.. center.Select((value, j) => value + _moves.Point[j] - _moves.Point[size + j])];
        }

        private DenseRow Shift(DenseRow row)
        {
            var level = Dense.Dot(row.Coefficients, center);
            return new DenseRow([.. row.Coefficients, .. row.Coefficients.Select(a => -a)], row.Lower - level, row.Upper - level);
        }
    }
}
