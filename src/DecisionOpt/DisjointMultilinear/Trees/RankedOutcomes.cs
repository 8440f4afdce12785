using DecisionOpt.Solvers;
using DecisionOpt.Solvers.Simplex;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Narrows the probabilities of events whose outcomes are known to come in some order.</summary>
/// <remarks>
/// Whatever the utilities are, an event that nothing else is tied to does best to fill its cheapest outcomes first. So an outcome gets
/// at most what is left when those known to be cheaper are full, and at least what is left when those known to be dearer are empty.
/// A total order leaves a single distribution, and the search no longer has to find it.
/// </remarks>
internal sealed class RankedOutcomes(LinkedTree tree, SolveContext context)
{
    /// <summary>Every pair of outcomes is compared, which a wider event does not repay.</summary>
    private const int OutcomeLimit = 200;

    private readonly ILookup<int, LinkedTree.FlatFork> _forksUnder = tree.Forks.ToLookup(fork => fork.Parent);

    /// <summary>The blocks of the tree, narrowed in ways that keep a minimum.</summary>
    public Block[] NarrowBlocks() => [.. tree.Region.Blocks.Select((block, b) =>
        (block is { Total: not null, Size: <= OutcomeLimit } && tree.ForksOf[b] is [var only] ? Narrow(block, tree.Forks[only]) : null)
        ?? block)];

    private Block? Narrow(Block block, LinkedTree.FlatFork fork)
    {
        // An outcome that has no branch costs nothing.
        Outcome?[] outcomes = [.. Enumerable.Repeat(new Outcome(0, 0, -1), block.Size)];
        for (var e = fork.From; e < fork.To; e++)
        {
            outcomes[tree.Branches[e].Index] = OutcomeOf(e);
        }

        double[] lower = [.. block.Least], upper = [.. block.Most];
        for (var j = 0; j < block.Size; j++)
        {
            var (most, least) = (block.Total!.Value, block.Total.Value);
            for (var k = 0; k < block.Size; k++)
            {
                most -= k == j ? 0 : IsCheaper(outcomes[k], outcomes[j]) ? block.Most[k] : block.Least[k];
                least -= k == j ? 0 : IsCheaper(outcomes[j], outcomes[k]) ? block.Least[k] : block.Most[k];
            }

            upper[j] = Math.Clamp(most, block.Least[j], block.Most[j]);
            lower[j] = Math.Clamp(least, block.Least[j], upper[j]);
        }

        var isNarrower = upper.Sum() - lower.Sum() < 0.99 * (block.Most.Sum() - block.Least.Sum());
        return isNarrower ? Block.Of(new Polytope(lower, upper, block.Polytope.Rows), context) : null;
    }

    /// <summary>What lies under a branch, if that is a constant or a multiple of one variable.</summary>
    private Outcome? OutcomeOf(int branch) => _forksUnder[branch].ToArray() switch
    {
        [] => new Outcome(tree.Branches[branch].Constant, 0, -1),
        [var fork] when fork.To - fork.From == 1 && !_forksUnder.Contains(fork.From) && tree.Branches[fork.From] is var leaf =>
            new Outcome(tree.Branches[branch].Constant - (leaf.Constant * leaf.Origin), leaf.Constant, leaf.Variable),
        _ => null,
    };

    /// <summary>Whether the first never costs more. Outcomes that always tie are left unordered, so that there is no cycle.</summary>
    private bool IsCheaper(Outcome? first, Outcome? second)
    {
        if (first is not { } a || second is not { } b)
        {
            return false;
        }

        var region = tree.Region;
        var (low, high) = a.Slope > 0 ? (a.Variable, b.Variable) : (b.Variable, a.Variable);
        return b.End(region, -1) - a.End(region, 1) > 1e-9 * Math.Abs(a.End(region, 1))
            || (a.Slope != 0 && (a.Constant, a.Slope) == (b.Constant, b.Slope) && region.BlockOf[low] == region.BlockOf[high]
                && region.Blocks[region.BlockOf[low]].Order.Precedes(region.IndexOf(low), region.IndexOf(high)));
    }

    /// <summary>Constant + slope · variable.</summary>
    private readonly record struct Outcome(double Constant, double Slope, int Variable)
    {
        public double End(Region region, int direction) =>
            Slope == 0 ? Constant : Constant + (Slope * (Slope * direction > 0 ? region.Most(Variable) : region.Least(Variable)));
    }
}
