using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Maximises Σ wⱼ(f)·uⱼ over all distributions f, exactly, for given values u of the cells.</summary>
/// <remarks>
/// The sum is linear in each source's distribution, so a maximum lies at a vertex of each. Pieces that share no
/// imprecise source are maximised apart, and a single source needs only its own credal set. Where several are tied
/// together, each vertex of one of them is tried: that averages the source out of every factor, after which the rest
/// may fall apart again. Where that would take long, a vertex is skipped if it cannot win even when each later source
/// may wait for the earlier outcomes. The order is planned once and every factor is allocated once, so one instance
/// serves one thread.
/// </remarks>
internal sealed class UpperExpectation
{
    private const int MaxVertices = 50_000;

    /// <summary>The most multiplications that one maximum may take.</summary>
    private const double MaxWork = 2e10;

    /// <summary>In multiplications: a call's overhead, sorting per outcome, and work worth bounding.</summary>
    private const double CallWork = 20, SortWork = 10, WorkWorthCeilings = 2000;

    private readonly TwoStageProgram _program;
    private readonly SolveContext _context;
    private readonly double[] _cells, _scratch;
    private readonly Dictionary<int, List<double[]>?> _vertices = [];
    private readonly Dictionary<int, int> _groupByFirstCell = [];
    private readonly int[] _certainCells;
    private readonly Elimination[] _roots;
    private readonly SmallGroup?[] _small;
    private double _work;

    public UpperExpectation(TwoStageProgram program, SolveContext context)
    {
        _program = program;
        _context = context;
        _cells = new double[program.CellCount];
        _scratch = new double[program.CellCount];
        _certainCells = [.. program.Pieces.Where(piece => piece.ImpreciseLevels == 0).Select(piece => piece.FirstCell)];
        var groups = Separate([..
            from piece in program.Pieces
            where piece.ImpreciseLevels > 0
            select new Factor(piece.ImpreciseSources, _cells, piece.FirstCell, piece.CellCount)]);
        _roots = [.. groups.Select(Plan)];
        _small = [.. groups.Select(TryList)];
        foreach (var (group, factors) in groups.Index())
        {
            Array.ForEach(factors, factor => _groupByFirstCell[factor.Start] = group);
        }

        var members = Enumerable.Range(0, program.Pieces.Length).ToLookup(piece => GroupOf(program.Pieces[piece]));
        Groups = [.. groups.Select((_, group) => members[group].ToArray())];
    }

    /// <summary>The pieces of each group: those that imprecise sources tie together.</summary>
    public int[][] Groups { get; }

    /// <summary>A piece's place in <see cref="Groups"/>, or −1 if its probabilities are known.</summary>
    public int GroupOf(Piece piece) => _groupByFirstCell.GetValueOrDefault(piece.FirstCell, -1);

    /// <summary>The maximum alone.</summary>
    public double Of(ReadOnlySpan<double> cells) => Search(cells, null);

    /// <summary>A distribution that attains it.</summary>
    public double[][] Maximizer(ReadOnlySpan<double> cells)
    {
        double[][] distribution = [.. _program.EqualSplit];
        Search(cells, distribution);
        return distribution;
    }

    private double Search(ReadOnlySpan<double> cells, double[][]? distribution)
    {
        cells.CopyTo(_cells);
        _work = 0;
        double sum = 0;
        foreach (int cell in _certainCells)
        {
            sum += cells[cell];
        }

        for (int group = 0; group < _roots.Length; group++)
        {
            var small = distribution is null ? _small[group] : null;
            sum += small?.Maximum(cells) ?? Search(_roots[group], distribution);
        }

        return sum;
    }

    private double Search(Elimination node, double[][]? distribution)
    {
        if (node.Vertices is null)
        {
            Array.Clear(node.Sum);
            foreach (var factor in node.Factors)
            {
                Dense.AddScaled(node.Sum, 1, factor.Span);
            }

            var set = _program.Sources[node.Source].Set;
            distribution?[node.Source] = new double[set.Count];
            return set.Maximize(node.Sum, distribution?[node.Source]);
        }

        for (int vertex = 0; vertex < node.Ceilings.Length; vertex++)
        {
            node.Ceilings[vertex] = AverageOut(node, node.Vertices[vertex])
                + node.Children.Sum(child => child.Factors.Sum(Ceiling));
        }

        double[] best = node.Vertices[0];
        double largest = double.NegativeInfinity;
        for (int turn = 0; turn < node.Vertices.Count; turn++)
        {
            int vertex = node.Ceilings.Length == 0 ? turn : TakeHighest(node.Ceilings, largest);
            if (vertex < 0)
            {
                break;
            }

            double value = SearchWith(node, node.Vertices[vertex], null);
            best = value > largest ? node.Vertices[vertex] : best;
            largest = Math.Max(largest, value);
        }

        return distribution is null ? largest : SearchWith(node, distribution[node.Source] = best, distribution);
    }

    private double SearchWith(Elimination node, double[] vertex, double[][]? distribution)
    {
        double sum = AverageOut(node, vertex);
        foreach (var child in node.Children)
        {
            sum += Search(child, distribution);
        }

        return sum;
    }

    /// <summary>Fills the factors of a node's children, and returns the sum of those with no source left.</summary>
    private double AverageOut(Elimination node, double[] vertex)
    {
        double sum = 0, before = _work;
        foreach (var (from, to, stride) in node.Averages)
        {
            Average(from.Span, vertex, stride, to.Span);
            sum += to.Sources.Length == 0 ? to.Span[0] : 0;
            _work += CallWork + from.Length;
        }

        if ((long)_work >> 20 != (long)before >> 20 && (_context.ShouldStop || _work > MaxWork))
        {
            throw new SolveStoppedException(_context.ReasonOr(LimitReason.Iterations));
        }

        return sum;
    }

    /// <summary>A factor's largest expectation if each source's distribution may depend on earlier outcomes.</summary>
    private double Ceiling(Factor factor)
    {
        var values = factor.Span;
        for (int level = factor.Sources.Length - 1; level >= 0; level--)
        {
            var set = _program.Sources[factor.Sources[level]].Set;
            var reduced = _scratch.AsSpan(0, values.Length / set.Count);
            for (int k = 0; k < reduced.Length; k++)
            {
                reduced[k] = set.Maximize(values.Slice(k * set.Count, set.Count), []);
            }

            values = reduced;
        }

        _work += SortWork * factor.Length;
        return values[0];
    }

    /// <summary>
    /// Strikes out the highest ceiling and returns its place; or −1 if it is no more than rounding above a value in
    /// hand.
    /// </summary>
    private static int TakeHighest(double[] ceilings, double inHand)
    {
        int highest = Array.IndexOf(ceilings, ceilings.Max());
        bool canWin = ceilings[highest] - Tolerance.Rounding * Math.Abs(ceilings[highest]) > inHand;
        ceilings[highest] = double.MinValue;
        return canWin ? highest : -1;
    }

    /// <summary>Averages a factor over the index that advances every <paramref name="stride"/> entries.</summary>
    private static void Average(ReadOnlySpan<double> from, double[] probabilities, int stride, Span<double> to)
    {
        to.Clear();
        for (int start = 0, read = 0; start < to.Length; start += stride)
        {
            for (int outcome = 0; outcome < probabilities.Length; outcome++, read += stride)
            {
                for (int k = 0; k < stride; k++)
                {
                    to[start + k] += probabilities[outcome] * from[read + k];
                }
            }
        }
    }

    /// <summary>Tries first the source that is in most factors, and last the one with most vertices.</summary>
    private Elimination Plan(Factor[] factors)
    {
        var uses = factors.SelectMany(factor => factor.Sources).CountBy(source => source).ToList();
        if (uses.Count == 1)
        {
            int outcomes = _program.Sources[uses[0].Key].Count;
            double sorting = SortWork * outcomes * factors.Length;
            return new Elimination(uses[0].Key, sorting) { Factors = factors, Sum = new double[outcomes] };
        }

        int[] candidates =
            [.. uses.OrderByDescending(use => use.Value).ThenBy(use => _program.Sources[use.Key].Count)
                .Select(use => use.Key)];
        int source = candidates.FirstOrDefault(candidate => VerticesOf(candidate) is not null, -1);
        var vertices = source >= 0 ? VerticesOf(source)! : throw new SolveStoppedException(LimitReason.Iterations);
        var averages = factors.Where(factor => factor.Sources.Contains(source))
            .Select(factor => Without(source, factor)).ToArray();
        Factor[] rest =
            [.. averages.Select(average => average.To), .. factors.Where(factor => !factor.Sources.Contains(source))];
        Elimination[] children = [.. Separate(Array.FindAll(rest, factor => factor.Sources.Length > 0)).Select(Plan)];
        double work =
            vertices.Count * (averages.Sum(average => (double)average.From.Length) + children.Sum(child => child.Work));
        bool prunes = children.Any(child => child.Vertices is not null) && work > WorkWorthCeilings;
        var ceilings = new double[prunes ? vertices.Count : 0];
        return new Elimination(source, work)
        {
            Factors = factors,
            Vertices = vertices,
            Averages = averages,
            Children = children,
            Ceilings = ceilings,
        };
    }

    private SmallGroup? TryList(Factor[] factors)
    {
        int[] cells = [.. factors.SelectMany(factor => Enumerable.Range(factor.Start, factor.Length))];
        int[] sources = [.. factors.SelectMany(factor => factor.Sources).Distinct()];
        var sets = sources.Select(source => _program.Sources[source].Set);
        bool isSlow = sources.Length > 1 || !sets.First().IsSolvedBySorting;
        double[] WeightsUnder(double[][] picks) => _program.CellWeights(_program.EqualSplitBut(sources, picks));
        return isSlow && _cells.Length <= SmallGroup.MaxSize
            && Combinations.ExtremesOf(sets, SmallGroup.MaxSize / cells.Length) is { } extremes
            ? new SmallGroup(cells, Combinations.Of(extremes).Select(WeightsUnder))
            : null;
    }

    private (Factor From, Factor To, int Stride) Without(int source, Factor factor)
    {
        int length = factor.Length / _program.Sources[source].Count;
        int stride = factor.Sources.SkipWhile(other => other != source).Skip(1)
            .Aggregate(1, (size, other) => size * _program.Sources[other].Count);
        int[] others = [.. factor.Sources.Where(other => other != source)];
        return (factor, new Factor(others, new double[length], 0, length), stride);
    }

    private List<double[]>? VerticesOf(int source)
    {
        _context.Checkpoint();
        return _vertices.TryGetValue(source, out var known)
            ? known
            : _vertices[source] = _program.Sources[source].Set.Extremes(MaxVertices);
    }

    private Factor[][] Separate(Factor[] factors)
    {
        var tied = new DisjointSets(_program.Sources.Length);
        foreach (var factor in factors)
        {
            Array.ForEach(factor.Sources, source => tied.Union(factor.Sources[0], source));
        }

        return [.. factors.GroupBy(factor => tied.Find(factor.Sources[0])).Select(group => group.ToArray())];
    }

    /// <summary>A value for each combination of some sources' outcomes, the last source changing fastest.</summary>
    private sealed record Factor(int[] Sources, double[] Storage, int Start, int Length)
    {
        public Span<double> Span => Storage.AsSpan(Start, Length);
    }

    /// <summary>One step: either the last source of some factors, or a source whose vertices are each tried.</summary>
    private sealed record Elimination(int Source, double Work)
    {
        public Factor[] Factors { get; init; } = [];

        public double[] Sum { get; init; } = [];

        public List<double[]>? Vertices { get; init; }

        public (Factor From, Factor To, int Stride)[] Averages { get; init; } = [];

        /// <summary>Room for a bound for each vertex; empty if all are simply tried.</summary>
        public double[] Ceilings { get; init; } = [];

        public Elimination[] Children { get; init; } = [];
    }
}
