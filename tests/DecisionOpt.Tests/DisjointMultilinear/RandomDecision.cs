using DecisionOpt.DisjointMultilinear;
using static DecisionOpt.DisjointMultilinear.Tree;

namespace DecisionOpt.Tests.DisjointMultilinear;

/// <summary>
/// A small seeded decision with statements across alternatives, and its extremes from trying every combination of vertices.
/// </summary>
internal sealed class RandomDecision
{
    private readonly Random _random;
    private readonly double _unit;
    private readonly List<(Variable[] Variables, double[] A, double Lower, double Upper)> _rows = [];

    public RandomDecision(int seed, double unit = 1)
    {
        (_random, _unit) = (new Random(seed), unit);
        var shape = seed % 4;
        if (shape >= 2)
        {
            Sums([Model.AddCriterion("k0", Share()), Model.AddCriterion("k1", Share())]);
        }

        Func<Tree> grow = shape switch
        {
            0 => () => Event(Leaf),
            1 => () => Event(() => Event(Leaf)),
            2 => () => Event(() => Weighted(Leaf)),
            _ => () => Weighted(() => Event(Leaf)),
        };
        var nodes = Enumerable.Range(0, shape == 0 ? 3 : 2).SelectMany(a => Walk(Model.AddAlternative($"A{a}", grow()), 0)).ToList();
        var events = nodes.FindAll(entry => entry.Node.Kind == NodeKind.Chance);
        events.ForEach(entry => Sums([.. entry.Node.Branches.Select(branch => branch.Probability)]));
        foreach (var level in events.GroupBy(entry => entry.Depth, entry => entry.Node["e0"].Probability))
        {
            Link([.. level], 1, 1);
        }

        Link([.. nodes.Where(entry => entry.Node.Kind == NodeKind.Utility).Select(entry => entry.Node.Utility)
            .Where(u => u.Lower < u.Upper)], 3, unit);
    }

    public DecisionModel Model { get; } = new();

    public static double Evaluate(DecisionNode node, Func<string, double> value) => node.Kind switch
    {
        NodeKind.Utility => value(node.Utility.Name),
        NodeKind.Chance => node.Branches.Sum(branch => value(branch.Probability.Name) * Evaluate(branch, value)),
        _ => node.Branches.Sum(branch => value($"w.{branch.Name}") * Evaluate(branch, value)),
    };

    /// <summary>The alternatives' expected utilities at every combination of vertices. Empty if the statements conflict.</summary>
    public List<double[]> Outcomes()
    {
        var groups = Model.Variables.Select(variable => new List<Variable> { variable }).ToList();
        foreach (var row in _rows)
        {
            var joined = groups.FindAll(group => group.Intersect(row.Variables).Any());
            groups = [.. groups.Except(joined), [.. joined.SelectMany(group => group)]];
        }

        var places = groups.SelectMany(group => group).Index().ToDictionary(entry => entry.Item.Name, entry => entry.Index);
        var roots = Model.Alternatives;
        return [.. BruteForce.Combinations(groups.Select(VerticesOf))
            .Select(x => roots.Select(root => Evaluate(root, name => x[places[name]])).ToArray())];
    }

    private static IEnumerable<(DecisionNode Node, int Depth)> Walk(DecisionNode node, int depth) =>
        node.Branches.SelectMany(branch => Walk(branch, depth + 1)).Prepend((node, depth));

    private List<double[]> VerticesOf(List<Variable> group) => BruteForce.Vertices(group.Count,
    [
        .. group.Select((variable, j) => (BruteForce.Unit(group.Count, j), variable.Lower, variable.Upper)),
        .. _rows.Where(row => group.Contains(row.Variables[0])).Select(row =>
            (group.Select(variable => row.A.Where((_, k) => ReferenceEquals(row.Variables[k], variable)).Sum())
                .ToArray(), row.Lower, row.Upper)),
    ]);

    private Estimate Share() => (_random.Next(5) / 10.0, _random.Next(6, 11) / 10.0);

    private Tree Leaf() =>
        _random.Next(3) == 0 ? Utility(_unit * _random.Next(-3, 9)) : Utility(_unit * _random.Next(-3, 3), _unit * _random.Next(3, 9));

    private Tree Event(Func<Tree> next) => Chance(Branch("e0", Share(), next()), Branch("e1", next()));

    private static Tree Weighted(Func<Tree> next) => Criteria(Branch("k0", next()), Branch("k1", next()));

    private void Sums(Variable[] shares) => _rows.Add((shares, [.. shares.Select(_ => 1.0)], 1, 1));

    private void Link(Variable[] variables, int count, double unit)
    {
        for (var k = 0; k < count && variables.Length > 1; k++)
        {
            _random.Shuffle(variables);
            var (second, lower, upper) = _random.Next(6) switch
            {
                0 => (-1.0, 0.0, 0.0),
                1 => (-1, unit / 10, unit * 100),
                2 => (2, -unit * 100, unit * 1.5),
                _ => (-1, 0, double.PositiveInfinity),
            };
            var body = variables[0] + (second * variables[1]);
            Model.Require(double.IsFinite(upper) ? lower <= body <= upper : body >= lower);
            _rows.Add((variables[..2], [1, second], lower, upper));
        }
    }
}
