namespace DecisionOpt.DisjointMultilinear;

/// <summary>What happens at a node of a decision tree.</summary>
public enum NodeKind
{
    /// <summary>The tree ends, in an outcome with a utility.</summary>
    Utility,

    /// <summary>Chance picks one branch.</summary>
    Chance,

    /// <summary>Every branch counts, by the weight of its criterion.</summary>
    Criteria,

    /// <summary>The decision maker picks one branch.</summary>
    Choice,
}

/// <summary>
/// A place in an alternative's tree. It gives the variables that statements compare, as in
/// <c>launch["hit"].Utility</c>.
/// </summary>
public sealed class DecisionNode
{
    internal DecisionNode(
        string name, string path, NodeKind kind, Variable? share, Variable? utility, DecisionNode[] children)
    {
        Name = name;
        Path = path;
        Kind = kind;
        Share = share;
        Value = utility;
        Children = children;
        Branches = children.Length == 0
            ? NoBranches
            : new(Array.ConvertAll(children, child => child.Name).AsReadOnly(), children);
    }

    /// <summary>The name of the alternative or branch that leads here.</summary>
    public string Name { get; }

    /// <summary>The names from the alternative down to here, joined by dots.</summary>
    public string Path { get; }

    /// <summary>What happens here.</summary>
    public NodeKind Kind { get; }

    /// <summary>The nodes that follow, by name.</summary>
    public KeyedList<DecisionNode> Branches { get; }

    /// <summary>The probability of this branch given the chance node above it, named <c>p.</c> and the path.</summary>
    /// <exception cref="InvalidOperationException">This is not a branch of a chance node.</exception>
    public Variable Probability => Share is { } share && share.Name[0] == 'p'
        ? share
        : throw new InvalidOperationException(
            $"'{Path}' has no probability, because it is not a branch of a chance node.");

    /// <summary>The utility of this outcome, named <c>u.</c> and the path.</summary>
    /// <exception cref="InvalidOperationException">The tree does not end here.</exception>
    public Variable Utility =>
        Value ?? throw new InvalidOperationException(
            $"'{Path}' has no utility of its own. Go on to {Wording.List(Branches.Keys)}.");

    /// <summary>The probability or weight that multiplies this node's value, if any.</summary>
    internal Variable? Share { get; }

    internal Variable? Value { get; }

    internal DecisionNode[] Children { get; }

    private static KeyedList<DecisionNode> NoBranches { get; } = new([], []);

    /// <summary>The node that a branch leads to.</summary>
    /// <exception cref="KeyNotFoundException">No branch has that name.</exception>
    public DecisionNode this[string branch] => Branches[branch];

    /// <summary>The path.</summary>
    public override string ToString() => Path;

    /// <summary>This node and all under it, depth first.</summary>
    internal IEnumerable<DecisionNode> Subtree()
    {
        var pending = new Stack<DecisionNode>([this]);
        while (pending.TryPop(out var node))
        {
            yield return node;
            for (var k = node.Children.Length - 1; k >= 0; k--)
            {
                pending.Push(node.Children[k]);
            }
        }
    }
}
