using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Proves the minimum of a tree that only one block ties together, such as weights at its leaves.</summary>
/// <remarks>The objective is linear in that block, so a minimum lies at a vertex. At each, rollback is exact.</remarks>
internal sealed class SharedBlockSweep : INodeSolver<Range, double[]>, IDisposable
{
    /// <summary>The most bases, and the most coordinates of them, that the list may hold.</summary>
    private const int BasisLimit = 300_000, CoordinateLimit = 8_000_000;

    private const int BranchesPerNode = 50_000;

    private readonly LinkedTree _tree;
    private readonly int _shared;
    private readonly IReadOnlyList<double[]> _vertices;
    private readonly LinearOracle _oracle;
    private readonly RollbackBound _bound;
    private readonly Domain[] _domains;

    private SharedBlockSweep(LinkedTree tree, int shared, IReadOnlyList<double[]> vertices, SolveContext context)
    {
        _tree = tree;
        _shared = shared;
        _vertices = vertices;
        _oracle = new LinearOracle(context);
        _bound = new RollbackBound(tree, _oracle);
        _domains = [.. tree.Region.Blocks.Select(block => new BoxDomain(block, block.Least, block.Most, null))];
    }

    /// <summary>The block to sweep, or null if the tree is not of this kind.</summary>
    public static int? BlockOf(LinkedTree tree)
    {
        var shared = Enumerable.Range(0, tree.ForksOf.Length).Where(block => tree.ForksOf[block].Length > 1);
        return shared.ToList() is [var only] && tree.IsLinearIn(only) ? only : null;
    }

    /// <summary>Finishes an earlier search. Null if the block has too many vertices.</summary>
    public static Minimum<double[]>? Run(LinkedTree tree, int shared, Minimum<double[]> known, SearchSettings settings)
    {
        var block = tree.Region.Blocks[shared];
        var vertices = block.VerticesWithin(Math.Min(BasisLimit, CoordinateLimit / block.Size), settings.Context);
        return vertices is null ? null : settings.Improve(
            known,
            Routes.VertexEnumeration,
            0..vertices.Count,
            () => new SharedBlockSweep(tree, shared, vertices, settings.Context),
            diveLength: 32);
    }

    public void Expand(Range node, double bound, Incumbent<double[]> best, Stack<(Range Node, double Bound)> children)
    {
        var (from, count) = node.GetOffsetAndLength(_vertices.Count);
        if (count > Math.Max(1, BranchesPerNode / _tree.Branches.Length))
        {
            children.Push(((from + count / 2)..node.End, bound));
            children.Push((from..(from + count / 2), bound));
            return;
        }

        for (var v = from; v < from + count; v++)
        {
            _domains[_shared] = new BoxDomain(_tree.Region.Blocks[_shared], _vertices[v], _vertices[v], null);
            var own = _bound.RollBack(_domains);
            best.Prune(own);
            if (own < best.Value && double.IsFinite(_bound.Compute(_domains)))
            {
                best.Offer(_tree.Evaluate(_bound.Point, new double[_tree.Branches.Length]), [.. _bound.Point]);
            }
        }
    }

    public void Dispose() => _oracle.Dispose();
}
