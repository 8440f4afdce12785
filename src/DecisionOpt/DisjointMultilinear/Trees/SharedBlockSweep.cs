using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Proves the minimum of a tree that only one block ties together, such as the weights of criteria at its leaves.</summary>
/// <remarks>The objective is linear in that block, so a minimum lies at a vertex. At each, the tree rolls back exactly.</remarks>
internal sealed class SharedBlockSweep(LinkedTree tree, int shared, IReadOnlyList<double[]> vertices, SearchSettings settings)
    : INodeSolver<Range>
{
    private const int BasisLimit = 300_000;
    private const int BranchesPerNode = 50_000;

    private readonly LinearOracle _oracle = new(settings.Context);
    private readonly double[] _below = new double[tree.Branches.Length];
    private readonly double[] _cost = new double[tree.Region.Size];
    private readonly double[] _point = new double[tree.Region.Size];

    /// <summary>The block to sweep, or null if the tree is not of this kind.</summary>
    public static int? BlockOf(LinkedTree tree) =>
        Enumerable.Range(0, tree.ForksOf.Length).Where(block => tree.ForksOf[block].Length > 1).ToList() is [var only]
        && tree.Region.Blocks[only].Size <= 24 && tree.IsLinearIn(only) ? only : null;

    /// <summary>Finishes an earlier search. Null if the block has too many vertices.</summary>
    public static Minimum? Run(LinkedTree tree, int shared, Minimum earlier, SearchSettings settings) =>
        tree.Region.Blocks[shared].VerticesWithin(BasisLimit, settings.Context) is { } vertices
            ? new BranchAndBound<Range>(() => new SharedBlockSweep(tree, shared, vertices, settings), diveLength: 32, settings)
                .Run(0..vertices.Count, earlier.Bound, new Incumbent(earlier.Value, earlier.Point, settings))
            : null;

    public void Expand(Range node, double bound, Incumbent best, Stack<(Range Node, double Bound)> children)
    {
        var (from, count) = node.GetOffsetAndLength(vertices.Count);
        if (count > Math.Max(1, BranchesPerNode / _below.Length))
        {
            children.Push(((from + (count / 2))..node.End, bound));
            children.Push((from..(from + (count / 2)), bound));
            return;
        }

        for (var v = from; v < from + count; v++)
        {
            vertices[v].CopyTo(tree.Region.Part(_point, shared));
            best.Offer(RollBack(), _point);
        }
    }

    private double RollBack()
    {
        tree.ResetToConstants(_below);
        var total = 0.0;
        for (var f = tree.Forks.Length - 1; f >= 0; f--)
        {
            var (fork, value) = (tree.Forks[f], 0.0);
            if (fork.Block != shared)
            {
                Respond(fork);
            }

            for (var e = fork.From; e < fork.To; e++)
            {
                value += _below[e] * (_point[tree.Branches[e].Variable] - tree.Branches[e].Origin);
            }

            (fork.Parent < 0 ? ref total : ref _below[fork.Parent]) += value;
        }

        return total;
    }

    private void Respond(LinkedTree.FlatFork fork)
    {
        for (var e = fork.From; e < fork.To; e++)
        {
            _cost[tree.Branches[e].Variable] = _below[e];
        }

        var region = tree.Region;
        if (!double.IsFinite(_oracle.Minimize(region.Blocks[fork.Block], region.Part(_cost, fork.Block), region.Part(_point, fork.Block))))
        {
            throw new SolveStoppedException(LimitReason.Numerical);
        }
    }
}
