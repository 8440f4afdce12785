namespace DecisionOpt.DisjointMultilinear;

/// <summary>An alternative, with one option picked at each later choice that it can reach.</summary>
/// <remarks>
/// Where each criterion has its own tree, the same choice appears in several of them. Choices whose paths differ only
/// in the criterion, and that offer the same options, are therefore one choice.
/// </remarks>
internal sealed class Strategy
{
    private readonly Dictionary<DecisionNode, DecisionNode> _picks = [];
    private readonly OrderedDictionary<string, (string Place, string Option)> _choices;

    private Strategy(
        DecisionNode root, int alternative, OrderedDictionary<string, (string Place, string Option)> choices) =>
        (Root, Alternative, _choices) = (root, alternative, choices);

    public DecisionNode Root { get; }

    /// <summary>The index of its alternative.</summary>
    public int Alternative { get; }

    /// <summary>The alternative's name, followed by any picks in brackets.</summary>
    public string Name => _choices.Count == 0
        ? Root.Name
        : $"{Root.Name} ({string.Join(", ", _choices.Values.Select(Describe))})";

    public static Strategy[] AllOf(IReadOnlyList<DecisionNode> alternatives)
    {
        var strategies = new List<Strategy>();
        var pending = new Stack<Strategy>(
            alternatives.Select((root, index) => new Strategy(root, index, [])).Reverse());
        while (pending.TryPop(out var next))
        {
            if (next.Follow(next.Root, []) is var (key, place, node))
            {
                foreach (var option in node.Branches.Keys.Reverse())
                {
                    pending.Push(new(next.Root, next.Alternative, new(next._choices) { [key] = (place, option) }));
                }
            }
            else
            {
                strategies.Add(next);
            }

            if (strategies.Count + pending.Count > DecisionModel.MaxStrategies)
            {
                throw new ModelException(
                    $"With '{next.Root.Name}' the model has more than {DecisionModel.MaxStrategies} "
                    + "alternatives and strategies, "
                    + "which is the limit. Drop some alternatives, or settle some later choices.");
            }
        }

        if (strategies.CountBy(strategy => strategy.Name).FirstOrDefault(group => group.Value > 1).Key is { } twice)
        {
            throw ModelException.Of($"Two strategies are both called '{twice}'. Rename an alternative or an option.");
        }

        return strategies.Count > 0
            ? [.. strategies]
            : throw new ModelException("The model has no alternatives. Add at least one.");
    }

    /// <summary>The branches that count from a node on: at a choice only the option picked.</summary>
    public DecisionNode[] BranchesOf(DecisionNode node) =>
        node.Kind == NodeKind.Choice ? [_picks[node]] : node.Children;

    private static string Describe((string Place, string Option) choice) =>
        choice.Place.Length == 0 ? choice.Option : $"{choice.Place}: {choice.Option}";

    /// <summary>Records the picks along the tree, up to the first choice that has none yet, which it returns.</summary>
    private (string Key, string Place, DecisionNode Node)? Follow(DecisionNode node, List<string> path)
    {
        if (node.Kind == NodeKind.Choice)
        {
            var place = string.Join('.', path);
            var key = $"{place}\n{string.Join('\n', node.Branches.Keys.Order(StringComparer.Ordinal))}";
            if (node.Children.Length > 1 && !_choices.ContainsKey(key))
            {
                return (key, place, node);
            }

            _picks[node] = node.Children is [var only] ? only : node[_choices[key].Option];
        }

        var length = path.Count;
        foreach (var branch in BranchesOf(node))
        {
            if (node.Kind != NodeKind.Criteria)
            {
                path.Add(branch.Name);
            }

            if (Follow(branch, path) is { } open)
            {
                return open;
            }

            path.RemoveRange(length, path.Count - length);
        }

        return null;
    }
}
