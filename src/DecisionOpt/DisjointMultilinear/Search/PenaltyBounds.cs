using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Bound tightening for costly variables that are in no product, such as a soft constraint's slack.</summary>
/// <remarks>
/// Let L be the cost of a block's variables that are in no product, and W the most that all its other terms can vary.
/// Moving the block to a minimizer of L loses at most W, so every optimum has L ≤ min L + W. The ranges under that row
/// lose no optimum. They keep a missing or loose bound, or a huge penalty, from setting the scale of the search.
/// </remarks>
internal static class PenaltyBounds
{
    /// <summary>Tightening pays when L can vary this many times more than W.</summary>
    private const double LeastRatio = 10;

    /// <summary>The row stays this far from the optima, relative to L, so that no LP's noise cuts one off.</summary>
    private const double Clearance = 1e3 * Tolerance.Noise;

    /// <summary>The same problem, which must be bounded below, over a region that holds all of its optima.</summary>
    public static BlockProblem Tighten(BlockProblem problem, SolveContext context)
    {
        var region = problem.Region;
        var costs = problem.LoneCosts();
        var swings = new double[region.Blocks.Length];
        foreach (var term in problem.Terms.Where(term => costs[term.Factors[0]] == 0))
        {
            var (least, most) = term.RangeOver(region);
            Array.ForEach(term.Factors, factor => swings[region.BlockOf[factor]] += most - least);
        }

        Block[] blocks =
            [.. region.Blocks.Select((old, b) => Tighten(old, [.. region.Part(costs, b)], swings[b], context) ?? old)];
        return blocks.SequenceEqual(region.Blocks) ? problem : problem.Over(new BlockRegion(blocks));
    }

    private static Block? Tighten(Block block, double[] cost, double swing, SolveContext context)
    {
        var row = RangedRow.FromDense(cost, double.NegativeInfinity, double.PositiveInfinity);
        var variation = row.Columns.Sum(j => Math.Abs(cost[j]) * (block.Most[j] - block.Least[j]));
        if (swing == 0 || variation <= LeastRatio * swing)
        {
            return null;
        }

        using var oracle = new LinearOracle(context);
        var least = oracle.Minimize(block, cost, new double[block.Size]).Value;
        var room = 2 * swing + Clearance * (Math.Abs(least) + row.LargestTerm(block.Units));
        if (Block.Of(block.Polytope.With(row with { Upper = least + room }), context) is not { } capped)
        {
            return null;
        }

        double[] lower = [.. block.Polytope.Lower], upper = [.. block.Polytope.Upper];
        foreach (var j in row.Columns)
        {
            var margin = room / Math.Abs(cost[j]);
            lower[j] = Math.Max(lower[j], capped.Least[j] - margin);
            upper[j] = Math.Min(upper[j], capped.Most[j] + margin);
        }

        return Block.Of(new Polytope(lower, upper, block.Polytope.Rows), context);
    }
}
