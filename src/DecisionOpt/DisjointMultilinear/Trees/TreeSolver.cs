namespace DecisionOpt.DisjointMultilinear;

/// <summary>The outcome of minimizing a tree, with values for the blocks that it holds.</summary>
internal sealed record TreeMinimum(double Value, double Bound, Dictionary<int, double[]> Values, long Nodes, LimitReason Limit);

/// <summary>Minimizes a nested sum from the leaves up, replacing each part that shares no block with the rest by its own minimum.</summary>
/// <remarks>
/// A variable that multiplies a sum is never negative, so the sum is wanted as low as it can be, whatever happens above it.
/// A tree with no links thus rolls back in linear time, and <see cref="RegretSearch"/> sees only forks that are tied to each other.
/// </remarks>
internal sealed class TreeSolver
{
    /// <summary>The most branches that shifting negative factors may expand a problem into.</summary>
    public const int ExpansionLimit = 5_000_000;

    private readonly Region _region;
    private readonly double[]? _origins;
    private readonly SearchSettings _settings;
    private readonly LinearOracle _oracle;
    private readonly Dictionary<int, (int First, int Last)> _uses = [];
    private readonly Dictionary<int, double[]> _values = [];
    private double _gap;
    private long _nodes;
    private LimitReason _limit;

    private TreeSolver(Region region, double[]? origins, SearchSettings settings) =>
        (_region, _origins, _settings, _oracle) = (region, origins, settings, new LinearOracle(settings.Context));

    /// <summary>
    /// Minimizes, and uses up, a sum in which each variable stands for its excess over its origin (zero if none are given).
    /// </summary>
    public static TreeMinimum Minimize(NestedSum sum, Region region, SearchSettings settings, double[]? origins = null)
    {
        var solver = new TreeSolver(region, origins, settings);
        sum.Gather(region);
        solver.Number(sum, 0);
        solver.Fold(sum, reach: 1, parts: 1);
        return new TreeMinimum(sum.Constant, sum.Constant - solver._gap, solver._values, solver._nodes, solver._limit);
    }

    /// <summary>Minimizes any problem, by drawing out the blocks with the most products first.</summary>
    public static Minimum Minimize(BlockProblem problem, SearchSettings settings)
    {
        var region = problem.Region;
        var uses = problem.Terms.SelectMany(term => term.Factors).CountBy(factor => region.BlockOf[factor]).ToDictionary();
        var ordered = Array.ConvertAll(problem.Terms, term => term with
        {
            Factors = [.. term.Factors.OrderByDescending(f => (double)uses[region.BlockOf[f]] / region.Blocks[region.BlockOf[f]].Size)],
        });
        var origins = new double[region.Size];
        foreach (var factor in ordered.SelectMany(term => term.Factors[..^1]))
        {
            origins[factor] = Math.Min(0, region.Least(factor));
        }

        if (ordered.Sum(term => Math.Pow(2, term.Factors.Count(factor => origins[factor] != 0))) > ExpansionLimit)
        {
            var start = region.StartingPoint();
            return new Minimum(problem.ValueAt(start), problem.TermwiseBound, start, Limit: LimitReason.Iterations);
        }

        var sum = new NestedSum { Constant = problem.Constant };
        Array.ForEach(ordered, term => Add(sum, term.Coefficient, term.Factors, origins));
        var found = Minimize(sum, region, settings, origins);
        var point = region.StartingPoint();
        foreach (var (block, values) in found.Values)
        {
            values.CopyTo(region.Part(point, block));
        }

        // Shifted factors are of the size of their ranges wherever they stand, and so is the rounding of their products.
        var rounding = Array.Exists(origins, origin => origin != 0) ? 1e-15 * problem.Magnitude : 0;
        return new Minimum(problem.ValueAt(point), found.Bound - rounding, point, found.Nodes, found.Limit);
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
    /// A tree of two levels that resists a short search is a dense bilinear program, where products of constraints bound better.
    /// A deeper one may hang on a single block, whose vertices can be tried in turn.
    /// </summary>
    private static Minimum Prove(LinkedTree tree, SearchSettings settings)
    {
        var form = settings.IsPatient && tree.AsBilinear() is { } problem ? BilinearForm.Of(problem, settings.Context) : null;
        var shared = settings.IsPatient ? SharedBlockSweep.BlockOf(tree) : null;
        if (form is null && shared is null)
        {
            return RegretSearch.Run(tree, settings);
        }

        // A sweep needs only a point and a bound to fall back on, which a single dive gives.
        var found = RegretSearch.Run(tree, settings with { NodeLimit = form is null ? 1 : SearchSettings.ShortTry });
        return found.Limit != LimitReason.Iterations ? found
            : form is not null ? found.Then(BilinearSearch.Run(form, new Incumbent(found.Value, found.Point, settings), settings))
            : found.Then(SharedBlockSweep.Run(tree, shared!.Value, found, settings) ?? RegretSearch.Run(tree, settings));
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

    /// <summary>
    /// Replaces what is self-contained. The path here weighs at most <paramref name="reach"/>, and shares the gap with other parts.
    /// </summary>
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
                sum.Constant += isFlat ? SolveLinear(fork) : Search([fork], reach, parts * sum.Forks.Count, null);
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
                sum.Constant += Search(linked[from..to], reach, parts * linked.Count / (to - from), links.First == 0 ? sum : null);
            }
        }
    }

    private void FoldBranches(Fork fork, double reach, double parts)
    {
        fork.Links = _uses[fork.Block];
        foreach (var (variable, branch) in fork.Branches)
        {
            Fold(branch, reach * (_region.Most(variable) - OriginOf(variable)), parts * 2 * fork.Branches.Count);
            foreach (var below in branch.Forks)
            {
                fork.Links = Hull(fork.Links, below.Links);
            }
        }
    }

    private double OriginOf(int variable) => _origins?[variable] ?? 0;

    private double SolveLinear(Fork fork)
    {
        var block = _region.Blocks[fork.Block];
        var (cost, shift) = (new double[block.Size], 0.0);
        foreach (var (variable, branch) in fork.Branches)
        {
            cost[_region.IndexOf(variable)] = branch.Constant;
            shift += branch.Constant * OriginOf(variable);
        }

        return _oracle.Minimize(block, cost, _values[fork.Block] = new double[block.Size]) - shift;
    }

    /// <summary>Searches forks that are tied together. Progress is reported only when they are all that is left of the root.</summary>
    private double Search(List<Fork> forks, double reach, double parts, NestedSum? root)
    {
        var tree = new LinkedTree(forks, _region, OriginOf);
        tree.NarrowTo(new RankedOutcomes(tree, _settings.Context).NarrowBlocks());
        var settings = _settings.SharedAmong(parts * reach) with
        {
            Report = root is not null && parts == 1 && _settings.Report is { } report
                ? (nodes, value, bound) => report(nodes, root.Constant + value, root.Constant + bound - _gap)
                : null,
        };
        var found = Prove(tree, settings);
        for (var b = 0; b < tree.SourceBlocks.Length; b++)
        {
            _values[tree.SourceBlocks[b]] = tree.Region.Part(found.Point, b).ToArray();
        }

        _gap += reach * (found.Value - found.Bound);
        _nodes += found.Nodes;
        _limit = _limit == LimitReason.None ? found.Limit : _limit;
        return found.Value;
    }
}
