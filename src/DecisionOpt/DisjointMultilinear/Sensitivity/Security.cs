using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Finds a strategy's largest probability of an outcome below a security level.</summary>
/// <remarks>
/// Count as bad every outcome whose utility can be below the level, and maximize their probability: that is a bound.
/// It is attained when those utilities can all be low at once, as they always can under ranges and comparisons.
/// Otherwise a few of them are an IIS, and branch and bound spares each of those in turn. A node is a set of bad
/// outcomes, and the search minimizes the negative of the risk.
/// </remarks>
internal sealed class Security(DecisionFrame frame, Strategy strategy, double level, string? criterion)
    : INodeSolver<HashSet<int>, BlockValues>, IDisposable
{
    /// <summary>A low utility that an LP must find keeps this far below the level, relative to the largest.</summary>
    private const double Clearance = 100 * Tolerance.Noise;

    private readonly BlockRegion _region = frame.Region;
    private readonly LinearOracle _oracle = new(frame.Context);
    private readonly SearchSettings _settings = SearchSettings.For(frame.Context, 1);

    public static SecurityResult Run(DecisionFrame frame, double level, string? criterion)
    {
        var risks = Array.ConvertAll(frame.Strategies, own => new Security(frame, own, level, criterion).Maximize());
        var areProven = risks.All(risk => frame.Context.IsProven(-risk.Value, -risk.Bound));
        var outcome = frame.Conclude(areProven, "branch and bound on the outcomes below the level");
        return new(frame.Model, outcome, frame.Context) { Risks = new(frame.NamesOfStrategies().AsReadOnly(), risks) };
    }

    public void Expand(
        HashSet<int> node, double bound, Incumbent<BlockValues> best, Stack<(HashSet<int> Node, double Bound)> children)
    {
        frame.Context.Checkpoint();
        var sum = new NestedSum();
        Add(sum, -1, strategy.Root, node);
        var found = TreeSolver.Minimize(sum, _region, _settings);
        bound = Math.Max(bound, found.Bound);
        var conflict = MakeLow(node, found.Point);
        if (frame.Admits(found.Point))
        {
            best.Offer(-RiskAt(strategy.Root, found.Point), found.Point);
        }

        best.Prune(conflict.Count == 0 ? bound : double.PositiveInfinity);
        conflict.ForEach(spared => children.Push(([.. node.Except([spared])], bound)));
    }

    public void Dispose() => _oracle.Dispose();

    private Extreme Maximize()
    {
        var best = new Incumbent<BlockValues>(_settings.Gap);
        best.Offer(-RiskAt(strategy.Root, []), []);
        var tree = new BranchAndBound<HashSet<int>, BlockValues>(() => this, frame.Context) { DiveLength = 100 };
        tree.Run([.. Outcomes(strategy.Root).Where(CanBeLow)], -1, best);
        var witness = new Witness(frame.Layout, [strategy.Alternative], [best.Solution!]);
        return new Extreme(-best.Value, -best.Bound, witness);
    }

    /// <summary>The highest utility that counts as low.</summary>
    private double Ceiling(Block block) =>
        block.Size == 1 ? Math.BitDecrement(level) : level - Clearance * frame.Magnitude;

    private bool CanBeLow(int position) =>
        _region.Least(position) <= Ceiling(_region.Blocks[_region.BlockOf[position]]);

    private DecisionNode[] BranchesOf(DecisionNode node) =>
        node.Kind == NodeKind.Criteria ? [node[criterion!]] : strategy.BranchesOf(node);

    private IEnumerable<int> Outcomes(DecisionNode node) =>
        node.Value is { } utility ? [frame.Layout.PositionOf[utility.Index]] : BranchesOf(node).SelectMany(Outcomes);

    private void Add(NestedSum sum, double coefficient, DecisionNode node, HashSet<int> bad)
    {
        var isBad = node.Value is { } utility && bad.Contains(frame.Layout.PositionOf[utility.Index]);
        sum.Constant += isBad ? coefficient : 0;
        foreach (var branch in BranchesOf(node))
        {
            var (below, weight) = frame.Multiply(sum, coefficient, node.Kind == NodeKind.Chance ? branch.Share : null);
            Add(below, weight, branch, bad);
        }
    }

    private double RiskAt(DecisionNode node, BlockValues values) => node.Kind switch
    {
        NodeKind.Utility => frame.Layout.ValueOf(node.Utility.Index, values) < level ? 1 : 0,
        NodeKind.Chance => node.Children.Sum(
            next => frame.Layout.ValueOf(next.Probability.Index, values) * RiskAt(next, values)),
        _ => RiskAt(BranchesOf(node)[0], values),
    };

    /// <summary>Gives the bad outcomes low utilities. Returns some that cannot be low together, if any.</summary>
    private List<int> MakeLow(HashSet<int> bad, BlockValues values)
    {
        List<int> conflict = [];
        foreach (var group in bad.Order().GroupBy(position => _region.BlockOf[position]))
        {
            var block = _region.Blocks[group.Key];
            var point = new double[block.Size];
            if (TryMakeLow(block, [.. group], point) == SolveStatus.Optimal)
            {
                values[group.Key] = point;
            }
            else if (conflict.Count == 0)
            {
                conflict = ConflictSearch.Narrow(group, some => TryMakeLow(block, some, point), frame.Context).Members;
            }
        }

        return conflict;
    }

    private SolveStatus TryMakeLow(Block block, List<int> positions, double[] point)
    {
        double[] upper = [.. block.Most], cost = new double[block.Size];
        foreach (var j in positions.Select(_region.IndexOf))
        {
            upper[j] = Math.Min(upper[j], Ceiling(block));
            cost[j] = 1;
        }

        var isImpossible = upper.Sum() < block.Total
            || _oracle.Minimize(block, block.Least, upper, cost, point).IsInfeasible;
        return isImpossible ? SolveStatus.Infeasible : SolveStatus.Optimal;
    }
}
