namespace DecisionOpt.DisjointMultilinear;

/// <summary>What follows an alternative or a branch: a utility, a chance event, criteria or a later choice.</summary>
/// <remarks>A tree is immutable. It can be used in several places, and each gets variables of its own.</remarks>
/// <example>
/// With <c>using static DecisionOpt.DisjointMultilinear.Tree;</c>:
/// <code>
/// var launch = model.AddAlternative("launch", Chance(
///     Branch("hit", (0.2, 0.4), Utility(80, 100)),
///     Branch("flop", Utility(0, 10))));
/// </code>
/// </example>
public sealed class Tree
{
    /// <summary>The most levels that a tree may have.</summary>
    public static int MaxDepth => 100;

    /// <summary>The most nodes that a tree may have, counting a part that is used twice as two.</summary>
    public static int MaxNodes => 5_000_000;

    private Tree(Estimate utility) => Value = utility;

    private Tree(NodeKind kind, IEnumerable<TreeBranch> branches)
    {
        ArgumentNullException.ThrowIfNull(branches);
        Kind = kind;
        Branches = [.. branches];
        CheckBranches();
        Depth = 1 + Branches.Max(branch => branch.Tree.Depth);
        Size = 1 + Branches.Sum(branch => branch.Tree.Size);
        if (Depth > MaxDepth || Size > MaxNodes)
        {
            throw new ModelException(
                $"A tree has {Depth} levels and {Size} nodes, but the limits are {MaxDepth} and {MaxNodes}. "
                + "Merge some outcomes.");
        }
    }

    internal NodeKind Kind { get; } = NodeKind.Utility;

    internal Estimate Value { get; }

    internal TreeBranch[] Branches { get; } = [];

    private int Depth { get; }

    private long Size { get; } = 1;

    /// <summary>An outcome whose utility is a number or a range.</summary>
    public static Tree Utility(Estimate utility) => new(utility);

    /// <summary>An outcome whose utility lies between two ends.</summary>
    /// <exception cref="ModelException">The ends cross or are not finite.</exception>
    public static Tree Utility(double low, double high) => new(new Estimate(low, high));

    /// <summary>An event with exactly one of these outcomes. Their probabilities add up to 1.</summary>
    /// <exception cref="ModelException">There are no branches, or two have one name.</exception>
    public static Tree Chance(params IEnumerable<TreeBranch> branches) => new(NodeKind.Chance, branches);

    /// <summary>The weighted sum of one branch for each criterion of the model, named as the criterion is.</summary>
    /// <exception cref="ModelException">There are no branches, two have one name, or one has a probability.</exception>
    public static Tree Criteria(params IEnumerable<TreeBranch> branches) => new(NodeKind.Criteria, branches);

    /// <summary>A later decision among these options. Each way of making the later decisions is a strategy.</summary>
    /// <inheritdoc cref="Criteria" path="/exception"/>
    public static Tree Choice(params IEnumerable<TreeBranch> branches) => new(NodeKind.Choice, branches);

    /// <summary>A criterion, an option, or an outcome whose probability is whatever the rest leave.</summary>
    /// <exception cref="ModelException">The name is empty.</exception>
    public static TreeBranch Branch(string name, Tree tree) => new(name, null, tree);

    /// <summary>An outcome of a chance event, with its probability as a number or a range.</summary>
    /// <exception cref="ModelException">The name is empty, or the probability is not within 0 and 1.</exception>
    public static TreeBranch Branch(string name, Estimate probability, Tree tree) =>
        new(name, Estimate.AsShare(probability, $"probability of '{name}'"), tree);

    private void CheckBranches()
    {
        var names = new HashSet<string>();
        var what = Kind.ToString().ToLowerInvariant();
        foreach (var branch in Branches)
        {
            ArgumentNullException.ThrowIfNull(branch);
            if (!names.Add(branch.Name))
            {
                throw ModelException.Of(
                    $"Two branches of a {what} node are named '{branch.Name}', but names must differ. Rename one.");
            }

            if (branch.Probability is not null && Kind != NodeKind.Chance)
            {
                throw new ModelException(
                    $"Branch '{branch.Name}' of a {what} node has a probability, but only a chance node's may. "
                    + "Leave it out.");
            }
        }

        if (names.Count == 0)
        {
            throw ModelException.Of($"A {what} node has no branches. Give it at least one.");
        }
    }
}

/// <summary>A named branch of a <see cref="Tree"/>, made by <see cref="Tree.Branch(string, Tree)"/>.</summary>
public sealed class TreeBranch
{
    internal TreeBranch(string name, Estimate? probability, Tree tree)
    {
        Model.CheckName(name, "branch");
        ArgumentNullException.ThrowIfNull(tree);
        (Name, Probability, Tree) = (name, probability, tree);
    }

    internal string Name { get; }

    internal Estimate? Probability { get; }

    internal Tree Tree { get; }
}
