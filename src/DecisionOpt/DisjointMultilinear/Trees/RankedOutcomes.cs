using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Narrows the probabilities of events whose outcomes are known to come in some order.</summary>
/// <remarks>
/// Whatever the utilities are, an event that nothing else is tied to does best to fill its cheapest outcomes first. So
/// an outcome gets at most what is left when those known to be cheaper are full, and at least what is left when those
/// known to be dearer are empty. A total order leaves a single distribution, and the search no longer has to find it.
/// </remarks>
internal sealed class RankedOutcomes(LinkedTree tree, SolveContext context)
{
    /// <summary>Every pair of outcomes is compared, which a wider event does not repay.</summary>
    private const int OutcomeLimit = 200;

    /// <summary>A new block pays only if its ranges shrink by this share.</summary>
    private const double LeastShrinkage = 0.01;

    private readonly ILookup<int, FlatFork> _forksUnder = tree.Forks.ToLookup(fork => fork.Parent);

    /// <summary>The blocks of the tree, narrowed in ways that keep a minimum.</summary>
    public Block[] NarrowBlocks() => [.. tree.Region.Blocks.Select((old, b) => Narrow(old, tree.ForksOf[b]) ?? old)];

    private Block? Narrow(Block block, int[] forks)
    {
        if (block is not { Total: { } total, Size: <= OutcomeLimit } || forks.Length > 1)
        {
            return null;
        }

        // An outcome that has no branch costs nothing.
        OutcomeCost?[] outcomes = [.. Enumerable.Repeat(new OutcomeCost(0, 0, -1), block.Size)];
        for (var e = tree.Forks[forks[0]].From; e < tree.Forks[forks[0]].To; e++)
        {
            outcomes[tree.Branches[e].Index] = OutcomeOf(e);
        }

        double[] lower = [.. block.Least], upper = [.. block.Most];
        for (var j = 0; j < block.Size; j++)
        {
            double most = total, least = total;
            for (var k = 0; k < block.Size; k++)
            {
                most -= k == j ? 0 : IsCheaper(outcomes[k], outcomes[j]) ? block.Most[k] : block.Least[k];
                least -= k == j ? 0 : IsCheaper(outcomes[j], outcomes[k]) ? block.Least[k] : block.Most[k];
            }

            upper[j] = Math.Clamp(most, block.Least[j], block.Most[j]);
            lower[j] = Math.Clamp(least, block.Least[j], upper[j]);
        }

        var isNarrower = upper.Sum() - lower.Sum() < (1 - LeastShrinkage) * (block.Most.Sum() - block.Least.Sum());
        return isNarrower ? Block.Of(new Polytope(lower, upper, block.Polytope.Rows), context) : null;
    }

    /// <summary>What lies under a branch, if that is a constant or a multiple of one variable.</summary>
    private OutcomeCost? OutcomeOf(int branch)
    {
        var constant = tree.Branches[branch].Constant;
        FlatFork[] forks = [.. _forksUnder[branch]];
        if (forks is not [var fork] || fork.To - fork.From > 1 || _forksUnder.Contains(fork.From))
        {
            return forks is [] ? new OutcomeCost(constant, 0, -1) : null;
        }

        var leaf = tree.Branches[fork.From];
        return new OutcomeCost(constant - leaf.Constant * leaf.Origin, leaf.Constant, leaf.Variable);
    }

    /// <summary>Whether the first never costs more. Ties are left unordered, so that there is no cycle.</summary>
    private bool IsCheaper(OutcomeCost? first, OutcomeCost? second)
    {
        if (first is not { } a || second is not { } b)
        {
            return false;
        }

        var region = tree.Region;
        var most = a.End(region, 1);
        if (b.End(region, -1) - most > Tolerance.Noise * Math.Abs(most))
        {
            return true;
        }

        var low = a.Slope > 0 ? a.Variable : b.Variable;
        var high = a.Slope > 0 ? b.Variable : a.Variable;
        return a.Slope != 0 && a.Slope == b.Slope && a.Constant == b.Constant
            && region.BlockOf[low] == region.BlockOf[high]
            && region.Blocks[region.BlockOf[low]].Order.Precedes(region.IndexOf(low), region.IndexOf(high));
    }

    /// <summary>Constant + slope · variable.</summary>
    private readonly record struct OutcomeCost(double Constant, double Slope, int Variable)
    {
        public double End(BlockRegion region, int direction) => Slope == 0
            ? Constant
            : Constant + Slope * (Slope * direction > 0 ? region.Most(Variable) : region.Least(Variable));
    }
}
