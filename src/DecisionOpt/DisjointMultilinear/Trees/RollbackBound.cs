using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Bounds a linked tree over given domains. Its arrays describe the last bound of one thread.</summary>
/// <remarks>
/// Roll the tree back as if each fork had its own copy of its block (variable splitting). That gives a value V, and for
/// each fork f costs c_f and a certified lower bound V_f on their minimum. With excess_f(x) = c_f·x − V_f ≥ 0, and
/// R_f(x) the product of the variables on the path to f, it holds exactly that
///   objective(x) = V + Σ R_f(x) · excess_f(x).
/// Putting the least R_f in place of R_f(x) leaves one linear function for each block, so
///   bound = V + Σ over blocks of  min over the block of  Σ least R_f · excess_f(x).
/// The second part is what the forks of a block must lose by agreeing on one point.
/// </remarks>
internal sealed class RollbackBound(LinkedTree tree, LinearOracle oracle)
{
    private readonly double[] _cost = new double[tree.Region.Size], _minimizer = new double[tree.Region.Size];
    private readonly double[] _lower = new double[tree.Region.Size];

    /// <summary>The slope of each block's weighted excess.</summary>
    private readonly double[] _slopes = new double[tree.Region.Size];

    /// <summary>c_f, by branch.</summary>
    private readonly double[] _costs = new double[tree.Branches.Length];

    /// <summary>By fork, the excess at its local minimizer, which is the gap of its LP.</summary>
    private readonly double[] _gaps = new double[tree.Forks.Length];

    /// <summary>The value of each branch's variable at the minimizer of its own fork.</summary>
    public double[] LocalMinimizers { get; } = new double[tree.Branches.Length];

    public double[] LeastReach { get; } = new double[tree.Forks.Length];

    /// <summary>The point that minimizes each block's weighted excess. It is feasible.</summary>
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
        Array.Clear(_slopes);
        for (var e = 0; e < _costs.Length; e++)
        {
            _slopes[tree.Branches[e].Variable] += LeastReach[tree.Branches[e].Fork] * _costs[e];
        }

        for (var b = 0; b < domains.Length && double.IsFinite(bound); b++)
        {
            bound += ConsensusLoss(b, domains[b]);
        }

        return bound > double.NegativeInfinity ? bound : throw new SolveStoppedException(LimitReason.Numerical);
    }

    /// <summary>V alone, which is the minimum itself if no two forks can disagree.</summary>
    public double RollBack(Domain[] domains)
    {
        tree.ResetToConstants(_costs);
        var total = 0.0;
        for (var f = tree.Forks.Length - 1; f >= 0; f--)
        {
            ref readonly var fork = ref tree.Forks[f];
            _gaps[f] = MinimizeFork(fork, domains[fork.Block]);
            if (double.IsPositiveInfinity(_gaps[f]))
            {
                return double.PositiveInfinity;
            }

            var value = -_gaps[f];
            for (var e = fork.From; e < fork.To; e++)
            {
                value += _costs[e] * (LocalMinimizers[e] - tree.Branches[e].Origin);
            }

            (fork.Parent < 0 ? ref total : ref _costs[fork.Parent]) += value;
        }

        return total;
    }

    /// <summary>excess_f at <see cref="Point"/>.</summary>
    public double ExcessOf(int fork)
    {
        var excess = _gaps[fork];
        for (var e = tree.Forks[fork].From; e < tree.Forks[fork].To; e++)
        {
            excess += _costs[e] * (Point[tree.Branches[e].Variable] - LocalMinimizers[e]);
        }

        return excess;
    }

    /// <summary>Reduced-cost fixing: leaves out of a domain what would by itself lift the bound too far.</summary>
    public Domain Trim(int block, Domain domain, double bound, Incumbent<double[]> best)
    {
        var slopes = tree.Region.Part(_slopes, block);
        var least = Dense.Dot(slopes, tree.Region.Part(Point, block));
        var trimmed = domain.Trim(slopes, least + (best.Value - bound), oracle, out var leastDropped);
        best.Prune(bound + (leastDropped - least));
        return trimmed;
    }

    /// <summary>Finds a fork's local minimizer, and returns the gap of its LP; +∞ if the domain is empty.</summary>
    private double MinimizeFork(in FlatFork fork, Domain domain)
    {
        if (fork.To - fork.From == 1 || domain.IsPoint)
        {
            for (var e = fork.From; e < fork.To; e++)
            {
                LocalMinimizers[e] = (_costs[e] >= 0 ? domain.Lower : domain.Upper)[tree.Branches[e].Index];
            }

            return 0;
        }

        var cost = tree.Region.Part(_cost, fork.Block);
        cost.Clear();
        for (var e = fork.From; e < fork.To; e++)
        {
            cost[tree.Branches[e].Index] = _costs[e];
        }

        var minimum = domain.Minimize(cost, tree.Region.Part(_minimizer, fork.Block), oracle);
        for (var e = fork.From; e < fork.To; e++)
        {
            LocalMinimizers[e] = _minimizer[tree.Branches[e].Variable];
        }

        return minimum.IsInfeasible ? double.PositiveInfinity : minimum.Gap;
    }

    private double ConsensusLoss(int block, Domain domain)
    {
        var forks = tree.ForksOf[block];
        var point = tree.Region.Part(Point, block);
        if (forks is [var only] && tree.Forks[only].To - tree.Forks[only].From > 1 && !domain.IsPoint)
        {
            tree.Region.Part(_minimizer, block).CopyTo(point);
            return 0;
        }

        var minimum = domain.Minimize(tree.Region.Part(_slopes, block), point, oracle);
        var loss = -minimum.Gap;
        foreach (var fork in forks)
        {
            loss += LeastReach[fork] * ExcessOf(fork);
        }

        return minimum.IsInfeasible ? double.PositiveInfinity : loss;
    }
}
