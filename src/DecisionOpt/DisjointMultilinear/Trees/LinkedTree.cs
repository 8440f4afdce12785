namespace DecisionOpt.DisjointMultilinear;

/// <summary>Forks that share blocks, laid out flat for a search. Every fork comes after its parent.</summary>
internal sealed class LinkedTree
{
    public LinkedTree(List<Fork> roots, BlockRegion source, Func<int, double> originOf)
    {
        var forks = new List<FlatFork>();
        var branches = new List<FlatBranch>();
        var places = new Dictionary<int, (int Block, int Start)>();
        var pending = new Queue<(Fork Fork, int Parent)>(roots.Select(fork => (fork, -1)));
        var size = 0;
        while (pending.TryDequeue(out var next))
        {
            var blockSize = source.Blocks[next.Fork.Block].Size;
            size += places.TryAdd(next.Fork.Block, (places.Count, size)) ? blockSize : 0;
            var (block, start) = places[next.Fork.Block];
            forks.Add(new FlatFork(block, next.Parent, branches.Count, branches.Count + next.Fork.Branches.Count));
            foreach (var (variable, sum) in next.Fork.Branches)
            {
                sum.Forks.ForEach(fork => pending.Enqueue((fork, branches.Count)));
                var index = source.IndexOf(variable);
                branches.Add(new FlatBranch(forks.Count - 1, index, start + index, originOf(variable), sum.Constant));
            }
        }

        Forks = [.. forks];
        Branches = [.. branches];
        SourceBlocks = [.. places.Keys];
        Region = new BlockRegion([.. SourceBlocks.Select(block => source.Blocks[block])]);
        ForksOf = [.. Enumerable.Range(0, Forks.Length).GroupBy(f => Forks[f].Block).Select(Enumerable.ToArray)];
    }

    public FlatFork[] Forks { get; }

    public FlatBranch[] Branches { get; }

    /// <summary>The blocks of this tree alone. A presolve may put a part of each in its place.</summary>
    public BlockRegion Region { get; set; }

    /// <summary>For each block here, its index in the region that the forks came from.</summary>
    public int[] SourceBlocks { get; }

    /// <summary>The forks of each block.</summary>
    public int[][] ForksOf { get; }

    /// <summary>Whether the objective is linear in a block: no fork of it hangs under another.</summary>
    public bool IsLinearIn(int block) => ForksOf[block].All(fork =>
    {
        for (var parent = Forks[fork].Parent; parent >= 0; parent = Forks[Branches[parent].Fork].Parent)
        {
            if (Forks[Branches[parent].Fork].Block == block)
            {
                return false;
            }
        }

        return true;
    });

    /// <summary>The tree multiplied out, if each path has at most two variables, of different blocks.</summary>
    public BlockProblem? AsBilinear()
    {
        var terms = new List<BlockTerm>();
        foreach (var branch in Branches)
        {
            var fork = Forks[branch.Fork];
            var isNested = fork.Parent >= 0;
            var above = isNested ? Forks[Branches[fork.Parent].Fork] : default;
            if (branch.Origin != 0 || (isNested && (above.Parent >= 0 || above.Block == fork.Block)))
            {
                return null;
            }

            int[] factors = isNested ? [Branches[fork.Parent].Variable, branch.Variable] : [branch.Variable];
            terms.Add(new BlockTerm(branch.Constant, [.. factors.Order()]));
        }

        return new BlockProblem(Region, terms);
    }

    /// <summary>The value at a point. Leaves the sum under each branch in <paramref name="below"/>.</summary>
    public double Evaluate(double[] point, double[] below)
    {
        ResetToConstants(below);
        var total = 0.0;
        for (var e = Branches.Length - 1; e >= 0; e--)
        {
            ref readonly var branch = ref Branches[e];
            var parent = Forks[branch.Fork].Parent;
            (parent < 0 ? ref total : ref below[parent]) += (point[branch.Variable] - branch.Origin) * below[e];
        }

        return total;
    }

    /// <summary>Writes the gradient at a point, with the other two arrays as work space, and gives the value.</summary>
    public double Gradient(double[] point, double[] below, double[] reach, double[] gradient)
    {
        var value = Evaluate(point, below);
        Reach(point, reach);
        Array.Clear(gradient);
        for (var e = 0; e < Branches.Length; e++)
        {
            gradient[Branches[e].Variable] += reach[Branches[e].Fork] * below[e];
        }

        return value;
    }

    public void ResetToConstants(double[] below)
    {
        for (var e = 0; e < Branches.Length; e++)
        {
            below[e] = Branches[e].Constant;
        }
    }

    /// <summary>For each fork, the product of the variables on the path to it.</summary>
    public void Reach(double[] point, double[] reach)
    {
        for (var f = 0; f < Forks.Length; f++)
        {
            reach[f] = 1;
            if (Forks[f].Parent >= 0)
            {
                ref readonly var parent = ref Branches[Forks[f].Parent];
                reach[f] = reach[parent.Fork] * (point[parent.Variable] - parent.Origin);
            }
        }
    }
}

/// <summary>A fork: its block, the branch that it hangs from (−1 at the root), and the range of its branches.</summary>
internal readonly record struct FlatFork(int Block, int Parent, int From, int To);

/// <summary>A branch: its fork, its variable's index in the block and in a point, and the constant under it.</summary>
internal readonly record struct FlatBranch(int Fork, int Index, int Variable, double Origin, double Constant);
