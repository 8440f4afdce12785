using DecisionOpt.Solvers;
using DecisionOpt.Solvers.Simplex;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Gives tight bounds to costly variables that are in no product, such as the slack of a soft constraint.</summary>
/// <remarks>
/// Let L be the cost of a block's variables that are in no product, and W the most that all its other terms can vary. Moving the block
/// to a minimizer of L loses at most W, so every optimum has L ≤ min L + W. The ranges under that row lose no optimum. They keep
/// a missing or loose bound, or a huge penalty, from setting the scale of the search.
/// </remarks>
internal static class Confinement
{
    /// <summary>The same problem, which must be bounded below, over a region that holds all of its optima.</summary>
    public static BlockProblem Of(BlockProblem problem, SolveContext context)
    {
        var (region, costs) = (problem.Region, problem.LoneCosts());
        var swings = new double[region.Blocks.Length];
        foreach (var term in problem.Terms.Where(term => costs[term.Factors[0]] == 0))
        {
            var (least, most) = term.RangeOver(region);
            Array.ForEach(term.Factors, factor => swings[region.BlockOf[factor]] += most - least);
        }

        Block[] blocks = [.. region.Blocks.Select((block, b) => Confine(block, [.. region.Part(costs, b)], swings[b], context) ?? block)];
        return blocks.SequenceEqual(region.Blocks) ? problem : problem.Over(new Region(blocks));
    }

    private static Block? Confine(Block block, double[] cost, double swing, SolveContext context)
    {
        int[] costly = [.. Enumerable.Range(0, block.Size).Where(j => cost[j] != 0)];
        if (swing == 0 || costly.Sum(j => Math.Abs(cost[j]) * (block.Most[j] - block.Least[j])) <= 10 * swing)
        {
            return null;
        }

        // The row stays well clear of the optima, so that rounding cannot cut one off.
        var least = new LinearOracle(context).Minimize(block, cost, new double[block.Size]);
        var room = (2 * swing) + (1e-6 * (Math.Abs(least) + costly.Max(j => Math.Abs(cost[j]) * block.Polytope.Scale[j])));
        if (Block.Of(block.Polytope.With(new DenseRow(cost, double.NegativeInfinity, least + room)), context) is not { } capped)
        {
            return null;
        }

        double[] lower = [.. block.Polytope.Lower], upper = [.. block.Polytope.Upper];
        foreach (var j in costly)
        {
            var margin = room / Math.Abs(cost[j]);
            (lower[j], upper[j]) = (Math.Max(lower[j], capped.Least[j] - margin), Math.Min(upper[j], capped.Most[j] + margin));
        }

        return Block.Of(new Polytope(lower, upper, block.Polytope.Rows), context);
    }
}
