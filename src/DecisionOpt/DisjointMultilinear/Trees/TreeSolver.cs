using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Rollback: leaves first, replaces each part that shares no block with the rest by its minimum.</summary>
/// <remarks>
/// A variable that multiplies a sum is never negative, so the sum is wanted as low as it can be, whatever happens above
/// it. A tree with no links thus rolls back in linear time, and a search sees only forks that are tied to each other.
/// </remarks>
internal sealed class TreeSolver(BlockRegion region, double[]? origins, SearchSettings settings, LinearOracle oracle)
{
    /// <summary>The most branches that shifting negative factors may expand a problem into.</summary>
    private const int ExpansionLimit = 5_000_000;

    /// <summary>For each block, the numbers of its first fork and its last.</summary>
    private readonly Dictionary<int, (int First, int Last)> _uses = [];
    private readonly BlockValues _values = [];
    private double _gap;
    private Routes _routes = Routes.Rollback;
    private LimitReason _limit;

    /// <summary>Minimizes, and uses up, a sum in which a variable stands for its excess over its origin or 0.</summary>
    public static Minimum<BlockValues> Minimize(
        NestedSum sum, BlockRegion region, SearchSettings settings, double[]? origins = null)
    {
        using var oracle = new LinearOracle(settings.Context);
        var solver = new TreeSolver(region, origins, settings, oracle);
        sum.Gather(region);
        solver.Number(sum, 0);
        solver.Fold(sum, reach: 1, parts: 1);
        return new(sum.Constant, sum.Constant - solver._gap, solver._values, solver._routes, solver._limit);
    }

    /// <summary>Minimizes any problem, by drawing out the blocks with the most products first.</summary>
    public static Minimum<double[]> Minimize(BlockProblem problem, SearchSettings settings)
    {
        var region = problem.Region;
        var uses = problem.Terms.SelectMany(term => term.Factors).CountBy(f => region.BlockOf[f]).ToDictionary();
        double Density(int factor) => (double)uses[region.BlockOf[factor]] / region.Blocks[region.BlockOf[factor]].Size;
        var ordered = Array.ConvertAll(
            problem.Terms, term => term with { Factors = [.. term.Factors.OrderByDescending(Density)] });
        var point = region.StartingPoint();
        var origins = new double[region.Size];
        foreach (var factor in ordered.SelectMany(term => term.Factors[..^1]))
        {
            origins[factor] = Math.Min(0, region.Least(factor));
        }

        if (ordered.Sum(term => Math.Pow(2, term.Factors.Count(factor => origins[factor] != 0))) > ExpansionLimit)
        {
            return new(problem.ValueAt(point), problem.TermwiseBound, point, Limit: LimitReason.Iterations);
        }

        var sum = new NestedSum { Constant = problem.Constant };
        Array.ForEach(ordered, term => Add(sum, term.Coefficient, term.Factors, origins));
        var found = Minimize(sum, region, settings, origins);
        foreach (var (block, values) in found.Point)
        {
            values.CopyTo(region.Part(point, block));
        }

        // Shifted factors are as large as their ranges wherever they stand, and so is the rounding of their products.
        var rounding = Array.Exists(origins, origin => origin != 0) ? Tolerance.Rounding / 2 * problem.Magnitude : 0;
        return new(problem.ValueAt(point), found.Bound - rounding, point, found.Routes, found.Limit);
    }

    private static void Add(NestedSum sum, double coefficient, ReadOnlySpan<int> factors, double[] origins)
    {
        if (factors.IsEmpty)
        {
            sum.Constant += coefficient;
        }
        else if (coefficient != 0)
        {
            Add(sum.Times(factors[0]), coefficient, factors[1..], origins);
            Add(sum, coefficient * origins[factors[0]], factors[1..], origins);
        }
    }

    private static (int First, int Last) Hull((int First, int Last) a, (int First, int Last) b) =>
        (Math.Min(a.First, b.First), Math.Max(a.Last, b.Last));

    /// <summary>
    /// A tree of two levels that resists a probe is a dense bilinear program, where the RLT relaxation bounds better.
    /// A deeper one may hang on a single block, whose vertices can be tried in turn.
    /// </summary>
    private static Minimum<double[]> Prove(LinkedTree tree, SearchSettings settings)
    {
        if (settings.IsLong && tree.AsBilinear() is { } problem && BilinearForm.Of(problem) is { } form)
        {
            var probe = RollbackSearch.Run(tree, settings with { NodeLimit = SearchSettings.ProbeNodes });
            return probe.Limit == LimitReason.Iterations ? RltSearch.Run(form, probe, settings) : probe;
        }

        if (settings.IsLong && SharedBlockSweep.BlockOf(tree) is { } shared)
        {
            // A sweep needs only a point and a bound to fall back on, which a single dive gives.
            var dive = RollbackSearch.Run(tree, settings with { NodeLimit = 1 });
            return dive.Limit == LimitReason.Iterations
                ? dive.Then(SharedBlockSweep.Run(tree, shared, dive, settings) ?? RollbackSearch.Run(tree, settings))
                : dive;
        }

        return RollbackSearch.Run(tree, settings);
    }

    private int Number(NestedSum sum, int next)
    {
        foreach (var fork in sum.Forks)
        {
            var own = next++;
            _uses[fork.Block] = (_uses.TryGetValue(fork.Block, out var use) ? use.First : own, own);
            foreach (var (_, branch) in fork.Branches)
            {
                next = Number(branch, next);
            }

            fork.Span = (own, next - 1);
        }

        return next;
    }

    /// <summary>Replaces what is self-contained. The path here weighs at most the reach; parts share the gap.</summary>
    private void Fold(NestedSum sum, double reach, double parts)
    {
        if (sum.Forks.Count == 0)
        {
            return;
        }

        var linked = new List<Fork>();
        foreach (var fork in sum.Forks)
        {
            FoldBranches(fork, reach, parts * sum.Forks.Count);
            if (fork.Links.First < fork.Span.First || fork.Links.Last > fork.Span.Last)
            {
                linked.Add(fork);
            }
            else
            {
                var isFlat = fork.Branches.TrueForAll(branch => branch.Sum.Forks.Count == 0);
                sum.Constant += isFlat
                    ? SolveLinear(fork, reach)
                    : Search([fork], reach, parts * sum.Forks.Count, null);
            }
        }

        sum.Forks.Clear();
        for (int from = 0, to; from < linked.Count; from = to)
        {
            var links = linked[from].Links;
            for (to = from + 1; to < linked.Count && linked[to].Span.First <= links.Last; to++)
            {
                links = Hull(links, linked[to].Links);
            }

            if (links.First < linked[from].Span.First || links.Last > linked[to - 1].Span.Last)
            {
                sum.Forks.AddRange(linked[from..to]);
            }
            else
            {
                var share = parts * linked.Count / (to - from);
                sum.Constant += Search(linked[from..to], reach, share, links.First == 0 ? sum : null);
            }
        }
    }

    private void FoldBranches(Fork fork, double reach, double parts)
    {
        fork.Links = _uses[fork.Block];
        foreach (var (variable, branch) in fork.Branches)
        {
            Fold(branch, reach * (region.Most(variable) - OriginOf(variable)), parts * 2 * fork.Branches.Count);
            foreach (var below in branch.Forks)
            {
                fork.Links = Hull(fork.Links, below.Links);
            }
        }
    }

    private double OriginOf(int variable) => origins?[variable] ?? 0;

    private double SolveLinear(Fork fork, double reach)
    {
        var block = region.Blocks[fork.Block];
        var cost = new double[block.Size];
        var shift = 0.0;
        foreach (var (variable, branch) in fork.Branches)
        {
            cost[region.IndexOf(variable)] = branch.Constant;
            shift += branch.Constant * OriginOf(variable);
        }

        var minimum = oracle.Minimize(block, cost, _values[fork.Block] = new double[block.Size]);
        _gap += reach * minimum.Gap;
        return minimum.Value - shift;
    }

    /// <summary>Searches forks that are tied together. It reports progress only if they are all that is left.</summary>
    private double Search(List<Fork> forks, double reach, double parts, NestedSum? root)
    {
        var tree = new LinkedTree(forks, region, OriginOf);
        tree.Region = new BlockRegion(new RankedOutcomes(tree, settings.Context).NarrowBlocks());
        var found = Prove(tree, settings.SharedAmong(parts * reach) with
        {
            Report = root is not null && parts == 1 && settings.Report is { } report
                ? (nodes, value, bound) => report(nodes, root.Constant + value, root.Constant + bound - _gap)
                : null,
        });
        for (var b = 0; b < tree.SourceBlocks.Length; b++)
        {
            _values[tree.SourceBlocks[b]] = tree.Region.Part(found.Point, b).ToArray();
        }

        _gap += reach * (found.Value - found.Bound);
        _routes |= found.Routes;
        _limit = _limit == LimitReason.None ? found.Limit : _limit;
        return found.Value;
    }
}
