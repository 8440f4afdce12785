using DecisionOpt.Solvers;

using DecisionOpt.Numerics;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Bounds a linked tree over given domains. Its arrays describe the last bound, and serve one thread.</summary>
/// <remarks>
/// Roll the tree back as if each fork had its own copy of its block. That gives a value V, and for each fork f costs c_f and a minimum V_f.
/// With regret_f(x) = c_f·x − V_f ≥ 0 and R_f(x) the product of the variables on the path to f, it holds exactly that
///   objective(x) = V + Σ R_f(x) · regret_f(x).
/// Putting the least R_f in place of R_f(x) leaves one linear function for each block, so
///   bound = V + Σ over blocks of  min over the block of  Σ least R_f · regret_f(x).
/// The second part is what the forks of a block must lose by agreeing on one point.
/// </remarks>
internal sealed class RegretBound(LinkedTree tree, LinearOracle oracle)
{
    private readonly double[] _cost = new double[tree.Region.Size];
    private readonly double[] _answer = new double[tree.Region.Size];
    private readonly double[] _lower = new double[tree.Region.Size];

    /// <summary>c_f, by branch.</summary>
    public double[] Costs { get; } = new double[tree.Branches.Length];

    /// <summary>The value of each branch's variable that its own fork would choose.</summary>
    public double[] Wishes { get; } = new double[tree.Branches.Length];

    public double[] LeastReach { get; } = new double[tree.Forks.Length];

    /// <summary>The slope of each block's weighted regret.</summary>
    public double[] Slopes { get; } = new double[tree.Region.Size];

    /// <summary>The point that minimizes each block's weighted regret. It is feasible.</summary>
    public double[] Point { get; } = new double[tree.Region.Size];

    /// <summary>The bound, or +∞ when a domain is empty.</summary>
    public double Compute(Domain[] domains)
    {
        var bound = RollBack(domains);
        for (var b = 0; b < domains.Length; b++)
        {
            domains[b].Lower.CopyTo(tree.Region.Part(_lower, b));
        }

        tree.Reach(_lower, LeastReach);
        Array.Clear(Slopes);
        for (var e = 0; e < Costs.Length; e++)
        {
            Slopes[tree.Branches[e].Variable] += LeastReach[tree.Branches[e].Fork] * Costs[e];
        }

        for (var b = 0; b < domains.Length && double.IsFinite(bound); b++)
        {
            bound += Agree(b, domains[b]);
        }

        return double.IsNaN(bound) || double.IsNegativeInfinity(bound) ? throw new SolveStoppedException(LimitReason.Numerical) : bound;
    }

    /// <summary>regret_f at <see cref="Point"/>.</summary>
    public double RegretOf(int fork)
    {
        var regret = 0.0;
        for (var e = tree.Forks[fork].From; e < tree.Forks[fork].To; e++)
        {
            regret += Costs[e] * (Point[tree.Branches[e].Variable] - Wishes[e]);
        }

        return regret;
    }

    /// <summary>Leaves out of a domain what would by itself lift the bound past the cutoff.</summary>
    public Domain Trim(int block, Domain domain, double bound, Incumbent best)
    {
        var slopes = tree.Region.Part(Slopes, block);
        var least = Dense.Dot(slopes, tree.Region.Part(Point, block));
        var trimmed = domain.Trim(slopes, least + (best.Value - bound), oracle, out var leastDropped);
        best.Drop(bound + (leastDropped - least));
        return trimmed;
    }

    private double RollBack(Domain[] domains)
    {
        tree.ResetToConstants(Costs);
        var total = 0.0;
        for (var f = tree.Forks.Length - 1; f >= 0; f--)
        {
            ref readonly var fork = ref tree.Forks[f];
            if (!Wish(fork, domains[fork.Block]))
            {
                return double.PositiveInfinity;
            }

            for (var e = fork.From; e < fork.To; e++)
            {
                (fork.Parent < 0 ? ref total : ref Costs[fork.Parent]) += Costs[e] * (Wishes[e] - tree.Branches[e].Origin);
            }
        }

        return total;
    }

    private bool Wish(in LinkedTree.FlatFork fork, Domain domain)
    {
        if (fork.To - fork.From == 1)
        {
            Wishes[fork.From] = (Costs[fork.From] >= 0 ? domain.Lower : domain.Upper)[tree.Branches[fork.From].Index];
            return true;
        }

        var cost = tree.Region.Part(_cost, fork.Block);
        cost.Clear();
        for (var e = fork.From; e < fork.To; e++)
        {
            cost[tree.Branches[e].Index] = Costs[e];
        }

        var value = domain.Minimize(cost, tree.Region.Part(_answer, fork.Block), oracle);
        for (var e = fork.From; e < fork.To; e++)
        {
            Wishes[e] = _answer[tree.Branches[e].Variable];
        }

        return !double.IsPositiveInfinity(value);
    }

    private double Agree(int block, Domain domain)
    {
        var forks = tree.ForksOf[block];
        var point = tree.Region.Part(Point, block);
        if (forks is [var only] && tree.Forks[only].To - tree.Forks[only].From > 1)
        {
            tree.Region.Part(_answer, block).CopyTo(point);
            return 0;
        }

        if (double.IsPositiveInfinity(domain.Minimize(tree.Region.Part(Slopes, block), point, oracle)))
        {
            return double.PositiveInfinity;
        }

        var loss = 0.0;
        foreach (var fork in forks)
        {
            loss += LeastReach[fork] * RegretOf(fork);
        }

        return loss;
    }
}
