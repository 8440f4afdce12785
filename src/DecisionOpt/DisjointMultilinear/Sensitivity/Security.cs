using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Finds a strategy's largest probability of an outcome below a security level.</summary>
/// <remarks>
/// Count as bad every outcome whose utility can be below the level, and maximize their probability: that is a bound. It is attained
/// when those utilities can all be low at once, as they always can under ranges and comparisons. Otherwise some few of them conflict,
/// and the search tries sparing each of those in turn.
/// </remarks>
internal sealed class Security(DecisionFrame frame, Strategy strategy, double level, string? criterion)
{
    private readonly LinearOracle _oracle = new(frame.Context);

    public static SecurityResult Run(DecisionFrame frame, double level, string? criterion)
    {
        var risks = Array.ConvertAll(frame.Strategies, strategy => new Security(frame, strategy, level, criterion).Maximize());
        var outcome = Verdicts.OfParts(risks.All(risk => frame.Context.IsProven(-risk.Value, -risk.Bound)), frame.Context);
        return new SecurityResult(frame.Model, outcome, frame.Context) { Risks = new(frame.NamesOfStrategies().AsReadOnly(), risks) };
    }

    private Extreme Maximize()
    {
        var settings = SearchSettings.For(frame.Context, 1);
        var (best, bound) = (new Dictionary<int, double[]>(), 0.0);
        var risk = RiskAt(strategy.Root, best);
        var pending = new Stack<(HashSet<int> Bad, double Bound)>([([.. Outcomes(strategy.Root).Where(CanBeLow)], 1)]);
        try
        {
            while (pending.TryPeek(out var next))
            {
                frame.Context.Checkpoint();
                var sum = new NestedSum();
                Add(sum, -1, strategy.Root, next.Bad);
                var found = TreeSolver.Minimize(sum, frame.Region, settings);
                var conflict = Lower(next.Bad, found.Values);
                if (RiskAt(strategy.Root, found.Values) is var attained && attained > risk && frame.Admits(found.Values))
                {
                    (risk, best) = (attained, found.Values);
                }

                pending.Pop();
                var isOpen = conflict.Count > 0 && -found.Bound > risk + settings.Absolute;
                bound = isOpen ? bound : Math.Max(bound, -found.Bound);
                foreach (var spared in isOpen ? conflict : [])
                {
                    pending.Push(([.. next.Bad.Except([spared])], -found.Bound));
                }
            }
        }
        catch (SolveStoppedException)
        {
            bound = Math.Max(bound, pending.Max(open => open.Bound));
        }

        return new Extreme(risk, Math.Max(risk, bound), new Witness(frame.Layout, [strategy.Alternative], [best]));
    }

    /// <summary>The highest utility that counts as low. Where a linear program must find it, it keeps clear of the level.</summary>
    private double Ceiling(Block block) => block.Size == 1 ? Math.BitDecrement(level) : level - (1e-7 * frame.Magnitude);

    private bool CanBeLow(int position) => frame.Region.Least(position) <= Ceiling(frame.Region.Blocks[frame.Region.BlockOf[position]]);

    private DecisionNode[] BranchesOf(DecisionNode node) => node.Kind == NodeKind.Criteria ? [node[criterion!]] : strategy.BranchesOf(node);

    private IEnumerable<int> Outcomes(DecisionNode node) =>
        node.Value is { } utility ? [frame.Layout.PositionOf[utility.Index]] : BranchesOf(node).SelectMany(Outcomes);

    private void Add(NestedSum sum, double coefficient, DecisionNode node, HashSet<int> bad)
    {
        sum.Constant += node.Value is { } utility && bad.Contains(frame.Layout.PositionOf[utility.Index]) ? coefficient : 0;
        foreach (var branch in BranchesOf(node))
        {
            var (below, weight) = frame.Multiply(sum, coefficient, node.Kind == NodeKind.Chance ? branch.Share : null);
            Add(below, weight, branch, bad);
        }
    }

    private double RiskAt(DecisionNode node, Dictionary<int, double[]> values) => node.Value is { } utility
        ? (frame.Layout.ValueOf(utility.Index, values) < level ? 1 : 0)
        : node.Kind == NodeKind.Chance
            ? node.Children.Sum(next => frame.Layout.ValueOf(next.Probability.Index, values) * RiskAt(next, values))
            : RiskAt(BranchesOf(node)[0], values);

    /// <summary>Gives the bad outcomes low utilities, block by block. Returns some that cannot be low together, if any.</summary>
    private List<int> Lower(HashSet<int> bad, Dictionary<int, double[]> values)
    {
        List<int> conflict = [];
        foreach (var group in bad.Order().GroupBy(position => frame.Region.BlockOf[position]))
        {
            var (block, point) = (frame.Region.Blocks[group.Key], new double[frame.Region.Blocks[group.Key].Size]);
            if (TryLower(block, [.. group], point) == SolveStatus.Optimal)
            {
                values[group.Key] = point;
            }
            else if (conflict.Count == 0)
            {
                conflict = ConflictSearch.Narrow(group, members => TryLower(block, members, point), frame.Context).Members;
            }
        }

        return conflict;
    }

    private SolveStatus TryLower(Block block, List<int> positions, double[] point)
    {
        double[] upper = [.. block.Most], cost = new double[block.Size];
        foreach (var j in positions.Select(frame.Region.IndexOf))
        {
            (upper[j], cost[j]) = (Math.Min(upper[j], Ceiling(block)), 1);
        }

        var isPossible = double.IsFinite(_oracle.Minimize(block, block.Least, upper, cost, point))
            && (block.Total is not { } total || upper.Sum() >= total);
        return isPossible ? SolveStatus.Optimal : SolveStatus.Infeasible;
    }
}
