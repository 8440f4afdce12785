using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Maximises Σ wⱼ(f)·uⱼ over all distributions f, exactly, for given values u of the cells.</summary>
/// <remarks>
/// The sum is linear in each source's distribution, so a maximum lies at a vertex of each. Pieces that share no imprecise source
/// are maximised apart, and a single source needs only its own credal set. Where several are tied together, each vertex of one
/// of them is tried: that averages the source out of every table, after which the rest may fall apart again.
/// Where that would take long, a vertex is skipped if it cannot win even when each later source may wait for the earlier outcomes.
/// The order is planned once and every table is allocated once, so one instance serves one thread.
/// </remarks>
internal sealed class UpperExpectation
{
    private const int MaxVertices = 50_000;

    /// <summary>The most multiplications that one maximum may take.</summary>
    private const double MaxWork = 2e10;

    private readonly TwoStageProgram _program;
    private readonly SolveContext _context;
    private readonly double[] _cells, _scratch;
    private readonly Dictionary<int, List<double[]>?> _vertices = [];
    private readonly Dictionary<int, int> _groupByFirstCell = [];
    private readonly int[] _certainCells;
    private readonly Node[] _roots;
    private readonly SmallGroup?[] _small;
    private double _work;

    public UpperExpectation(TwoStageProgram program, SolveContext context)
    {
        (_program, _context, _cells) = (program, context, new double[program.CellCount]);
        _scratch = new double[program.CellCount];
        _certainCells = [.. program.Pieces.Where(piece => piece.ImpreciseLevels == 0).Select(piece => piece.FirstCell)];
        var groups = Separate([.. program.Pieces.Where(piece => piece.ImpreciseLevels > 0)
            .Select(piece => new Table(piece.SourceIndices[..piece.ImpreciseLevels], _cells, piece.FirstCell, piece.CellCount))]);
        _roots = [.. groups.Select(Plan)];
        Groups = [.. groups.Select(tables => tables.SelectMany(table => Enumerable.Range(table.Start, table.Length)).ToArray())];
        _small = [.. groups.Zip(Groups, TryList)];
        foreach (var (group, tables) in groups.Index())
        {
            Array.ForEach(tables, table => _groupByFirstCell[table.Start] = group);
        }
    }

    /// <summary>The cells of each group of pieces that imprecise sources tie together.</summary>
    public int[][] Groups { get; }

    /// <summary>A piece's place in <see cref="Groups"/>, or −1 if its probabilities are known.</summary>
    public int GroupOf(Piece piece) => _groupByFirstCell.GetValueOrDefault(piece.FirstCell, -1);

    /// <summary>The maximum alone.</summary>
    public double Of(ReadOnlySpan<double> cells) => Search(cells, null);

    public (double Value, double[][] Distribution) Maximize(ReadOnlySpan<double> cells)
    {
        double[][] distribution = [.. _program.EqualSplit];
        return (Search(cells, distribution), distribution);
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
            sum += distribution is null && _small[group] is { } small ? small.Maximum(cells) : Search(_roots[group], distribution);
        }

        return sum;
    }

    private double Search(Node node, double[][]? distribution)
    {
        if (node.Vertices is null)
        {
            Array.Clear(node.Sum);
            foreach (var table in node.Tables)
            {
                Dense.AddScaled(node.Sum, 1, table.Span);
            }

            var set = _program.Sources[node.Source].Set;
            return set.Maximize(node.Sum, distribution is null ? [] : distribution[node.Source] = new double[set.Count]);
        }

        for (int vertex = 0; vertex < node.Ceilings.Length; vertex++)
        {
            node.Ceilings[vertex] = AverageOut(node, node.Vertices[vertex]) + node.Children.Sum(child => child.Tables.Sum(Ceiling));
        }

        var (best, largest) = (node.Vertices[0], double.NegativeInfinity);
        for (int turn = 0; turn < node.Vertices.Count; turn++)
        {
            int vertex = node.Ceilings.Length == 0 ? turn : TakeHighest(node.Ceilings, largest);
            if (vertex < 0)
            {
                break;
            }

            double value = SearchWith(node, node.Vertices[vertex], null);
            (best, largest) = value > largest ? (node.Vertices[vertex], value) : (best, largest);
        }

        return distribution is null ? largest : SearchWith(node, distribution[node.Source] = best, distribution);
    }

    private double SearchWith(Node node, double[] vertex, double[][]? distribution)
    {
        double sum = AverageOut(node, vertex);
        foreach (var child in node.Children)
        {
            sum += Search(child, distribution);
        }

        return sum;
    }

    /// <summary>Fills the tables of a node's children, and returns the sum of those that have no source left.</summary>
    private double AverageOut(Node node, double[] vertex)
    {
        double sum = 0, before = _work;
        foreach (var (from, to, stride) in node.Averages)
        {
            Average(from.Span, vertex, stride, to.Span);
            (sum, _work) = (sum + (to.Sources.Length == 0 ? to.Span[0] : 0), _work + 20 + from.Length);
        }

        if ((long)_work >> 20 != (long)before >> 20 && (_context.ShouldStop || _work > MaxWork))
        {
            throw new EarlyEnd(SolveStatus.Limit, _context.ReasonOr(LimitReason.Iterations));
        }

        return sum;
    }

    /// <summary>A table's largest expectation if each source's distribution may depend on the outcomes of the sources before it.</summary>
    private double Ceiling(Table table)
    {
        var values = table.Span;
        for (int level = table.Sources.Length - 1; level >= 0; level--)
        {
            var set = _program.Sources[table.Sources[level]].Set;
            var reduced = _scratch.AsSpan(0, values.Length / set.Count);
            for (int k = 0; k < reduced.Length; k++)
            {
                reduced[k] = set.Maximize(values.Slice(k * set.Count, set.Count), []);
            }

            values = reduced;
        }

        _work += 10 * table.Length;
        return values[0];
    }

    /// <summary>
    /// Strikes out the highest ceiling and returns its place; or −1 if it is no more than rounding above a value in hand.
    /// </summary>
    private static int TakeHighest(double[] ceilings, double inHand)
    {
        int highest = Array.IndexOf(ceilings, ceilings.Max());
        bool canWin = ceilings[highest] - 1e-14 * Math.Abs(ceilings[highest]) > inHand;
        ceilings[highest] = double.MinValue;
        return canWin ? highest : -1;
    }

    /// <summary>Averages a table over the index that advances once in every <paramref name="stride"/> entries.</summary>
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

    /// <summary>Tries first the source that is in most tables, and leaves to the last the one with most vertices.</summary>
    private Node Plan(Table[] tables)
    {
        var uses = tables.SelectMany(table => table.Sources).CountBy(source => source).ToList();
        if (uses.Count == 1)
        {
            int outcomes = _program.Sources[uses[0].Key].Count;
            return new Node(uses[0].Key, 10.0 * outcomes * tables.Length) { Tables = tables, Sum = new double[outcomes] };
        }

        int[] candidates =
            [.. uses.OrderByDescending(use => use.Value).ThenBy(use => _program.Sources[use.Key].Count).Select(use => use.Key)];
        int source = candidates.FirstOrDefault(candidate => VerticesOf(candidate) is not null, -1);
        var vertices = source >= 0 ? VerticesOf(source)! : throw EarlyEnd.TooLarge();
        var averages = tables.Where(table => table.Sources.Contains(source)).Select(table => Without(source, table)).ToArray();
        Table[] rest = [.. averages.Select(average => average.To), .. tables.Where(table => !table.Sources.Contains(source))];
        Node[] children = [.. Separate(Array.FindAll(rest, table => table.Sources.Length > 0)).Select(Plan)];
        double work = vertices.Count * (averages.Sum(average => (double)average.From.Length) + children.Sum(child => child.Work));
        bool prunes = children.Any(child => child.Vertices is not null) && work > 2000;
        var ceilings = new double[prunes ? vertices.Count : 0];
        return new Node(source, work)
        {
            Tables = tables,
            Vertices = vertices,
            Averages = averages,
            Children = children,
            Ceilings = ceilings,
        };
    }

    private SmallGroup? TryList(Table[] tables, int[] cells)
    {
        int[] sources = [.. tables.SelectMany(table => table.Sources).Distinct()];
        var sets = sources.Select(source => _program.Sources[source].Set);
        bool isSlow = sources.Length > 1 || !sets.First().IsSolvedBySorting;
        return isSlow && _cells.Length <= SmallGroup.MaxSize
            && Combinations.ExtremesOf(sets, SmallGroup.MaxSize / cells.Length) is { } extremes
            ? new SmallGroup(cells, Combinations.Of(extremes).Select(picks => _program.CellWeights(_program.EqualSplitBut(sources, picks))))
            : null;
    }

    private (Table From, Table To, int Stride) Without(int source, Table table)
    {
        int length = table.Length / _program.Sources[source].Count;
        int stride = table.Sources.SkipWhile(other => other != source).Skip(1)
            .Aggregate(1, (size, other) => size * _program.Sources[other].Count);
        return (table, new Table([.. table.Sources.Where(other => other != source)], new double[length], 0, length), stride);
    }

    private List<double[]>? VerticesOf(int source)
    {
        EarlyEnd.ThrowIfStopped(_context);
        return _vertices.TryGetValue(source, out var known)
            ? known
            : _vertices[source] = _program.Sources[source].Set.Extremes(MaxVertices);
    }

    private Table[][] Separate(Table[] tables)
    {
        var tied = new DisjointSets(_program.Sources.Length);
        foreach (var table in tables)
        {
            Array.ForEach(table.Sources, source => tied.Union(table.Sources[0], source));
        }

        return [.. tables.GroupBy(table => tied.Find(table.Sources[0])).Select(group => group.ToArray())];
    }

    /// <summary>A value for each combination of some sources' outcomes, with the last source changing fastest.</summary>
    private sealed record Table(int[] Sources, double[] Storage, int Start, int Length)
    {
        public Span<double> Span => Storage.AsSpan(Start, Length);
    }

    /// <summary>One step of the plan: either the last source of some tables, or a source whose vertices are each tried.</summary>
    private sealed record Node(int Source, double Work)
    {
        public Table[] Tables { get; init; } = [];

        public double[] Sum { get; init; } = [];

        public List<double[]>? Vertices { get; init; }

        public (Table From, Table To, int Stride)[] Averages { get; init; } = [];

        /// <summary>Room for a bound for each vertex; empty if all are simply tried.</summary>
        public double[] Ceilings { get; init; } = [];

        public Node[] Children { get; init; } = [];
    }
}
