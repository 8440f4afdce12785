namespace DecisionOpt.DisjointMultilinear;

/// <summary>A polynomial in nested form: a constant plus, for some variables, the variable times another sum.</summary>
/// <remarks>Equal factors are drawn out as terms come, so alternatives that face one event become one tree.</remarks>
internal sealed class NestedSum
{
    private Dictionary<int, NestedSum>? _branches;

    public double Constant { get; set; }

    /// <summary>The branches, gathered by block. Empty until <see cref="Gather"/> has run.</summary>
    public List<Fork> Forks { get; } = [];

    /// <summary>The sum that multiplies a variable.</summary>
    public NestedSum Times(int variable)
    {
        _branches ??= [];
        return _branches.TryGetValue(variable, out var branch) ? branch : _branches[variable] = new NestedSum();
    }

    /// <summary>Turns the branches into forks, all the way down, and drops those that have cancelled out.</summary>
    public void Gather(BlockRegion region)
    {
        if (_branches is null)
        {
            return;
        }

        int[] variables = [.. _branches.Keys];
        Array.Sort(variables);
        foreach (var variable in variables)
        {
            var branch = _branches[variable];
            branch.Gather(region);
            if (branch.Constant == 0 && branch.Forks.Count == 0)
            {
                continue;
            }

            if (Forks.Count == 0 || Forks[^1].Block != region.BlockOf[variable])
            {
                Forks.Add(new Fork(region.BlockOf[variable]));
            }

            Forks[^1].Branches.Add((variable, branch));
        }

        _branches = null;
    }
}

/// <summary>The branches of one sum whose variables are in one block: a chance node, criteria or a utility.</summary>
internal sealed class Fork(int block)
{
    public int Block { get; } = block;

    public List<(int Variable, NestedSum Sum)> Branches { get; } = [];

    /// <summary>The numbers, in depth-first order, of this fork and the last one under it.</summary>
    public (int First, int Last) Span { get; set; }

    /// <summary>The least and greatest numbers of the forks that share a block with it or one under it.</summary>
    public (int First, int Last) Links { get; set; }
}
