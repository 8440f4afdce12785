using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>All that a decision model says of its values, as constraints: ranges, statements and sums of 1.</summary>
/// <remarks>
/// For the search, values that are stated to be equal become one variable. Two alternatives that face the same event
/// then share its probabilities, and their difference is a single tree instead of two that must be made to agree at
/// every node.
/// </remarks>
internal sealed class StatementSystem
{
    private readonly IReadOnlyList<Constraint> _statements;
    private readonly IReadOnlyList<Variable> _variables;
    private readonly List<(DecisionNode? Node, int[] Columns)> _sums = [];
    private readonly Lock _recording = new();

    /// <summary>The transpose of the constraints' matrix.</summary>
    private readonly SparseMatrix _rowsOf;

    /// <summary>The largest miss of any admitted values, and its row, or the complement of its column.</summary>
    private (RowMiss Miss, int Place) _largest;

    public StatementSystem(DecisionModel model)
    {
        _statements = model.Statements;
        _variables = model.Variables;
        var builder = new Lowering(_variables).AddLinearConstraints(_statements).Linear;
        var nodes = model.Alternatives.SelectMany(root => root.Subtree());
        foreach (var node in nodes.Where(node => node.Kind == NodeKind.Chance))
        {
            _sums.Add((node, Array.ConvertAll(node.Children, child => child.Probability.Index)));
        }

        if (model.Weights.Count > 0)
        {
            _sums.Add((null, [.. model.Weights.Select(weight => weight.Index)]));
        }

        foreach (var (_, columns) in _sums)
        {
            Array.ForEach(columns, column => builder.Add(column, 1));
            builder.EndRow(1, 1);
        }

        Problem = builder.Build();
        _rowsOf = Problem.Matrix.Transpose();
        MergedOf = MergeEqualValues();
    }

    /// <summary>The constraints on the model's own variables.</summary>
    public LinearProblem Problem { get; }

    /// <summary>For each variable of the model, its column in <see cref="Merged"/>.</summary>
    public int[] MergedOf { get; }

    public string NameOf(int row) => row < _statements.Count ? _statements[row].Name
        : _sums[row - _statements.Count].Node is { } node ? $"the probabilities of {node.Path} add up to 1"
        : "the weights add up to 1";

    /// <summary>Whether some blocks' values meet the user's own ranges, and the statements that involve them.</summary>
    public bool Admits(IEnumerable<int> blocks, ValueLayout layout, BlockValues values, SolveContext context)
    {
        (RowMiss Miss, int Place) largest = default;
        var worst = 0.0;
        var seen = new HashSet<int>();
        foreach (var block in blocks)
        {
            foreach (var j in layout.ColumnsOf[block])
            {
                var value = layout.ValueOf(j, values);
                if (!(value >= Problem.Lower[j] && value <= Problem.Upper[j]))
                {
                    Measure([j], [1], Problem.Lower[j], Problem.Upper[j], ~j);
                }

                foreach (var i in _rowsOf.ColumnsOf(j))
                {
                    if (seen.Add(i))
                    {
                        var matrix = Problem.Matrix;
                        Measure(matrix.ColumnsOf(i), matrix.ValuesOf(i), Problem.RowLower[i], Problem.RowUpper[i], i);
                    }
                }
            }
        }

        var passes = worst <= context.Options.FeasibilityTolerance;
        lock (_recording)
        {
            _largest = passes ? Larger(_largest, largest) : _largest;
        }

        return passes;

        void Measure(ReadOnlySpan<int> columns, ReadOnlySpan<double> weights, double lower, double upper, int place)
        {
            var activity = new RowActivity();
            for (var k = 0; k < columns.Length; k++)
            {
                activity.Add(weights[k], layout.ValueOf(columns[k], values), isExact: false);
            }

            var miss = activity.Against(lower, upper);
            worst = Math.Max(worst, miss.Scaled);
            largest = Larger(largest, (miss, place));
        }

        // A tie goes to the earlier place, so that the order in which threads finish does not show.
        static (RowMiss, int) Larger((RowMiss Miss, int Place) a, (RowMiss Miss, int Place) b) =>
            b.Miss.Amount > a.Miss.Amount || (b.Miss.Amount == a.Miss.Amount && b.Place < a.Place) ? b : a;
    }

    /// <summary>The recheck of all values that were admitted.</summary>
    public Recheck RecheckSoFar(SolveContext context)
    {
        var (miss, place) = _largest;
        var recheck = new Recheck(context);
        recheck.Add(miss, () => place >= 0 ? NameOf(place) : $"the range of {_variables[~place]}");
        return recheck;
    }

    /// <summary>The constraints with equal values as one variable, and with the given ranges.</summary>
    public LinearProblem Merged(double[] lower, double[] upper)
    {
        var builder = new LinearProblemBuilder();
        for (var j = 0; j < MergedOf.Length; j++)
        {
            var column = MergedOf[j] < builder.ColumnCount ? MergedOf[j] : builder.AddColumn(lower[j], upper[j]);
            builder.Lower[column] = Math.Max(builder.Lower[column], lower[j]);
            builder.Upper[column] = Math.Min(builder.Upper[column], upper[j]);
        }

        var seen = new HashSet<int[]>(Polynomial.SymbolsComparer.Instance);
        for (var i = 0; i < Problem.RowCount; i++)
        {
            var columns = Array.ConvertAll(Problem.Matrix.ColumnsOf(i).ToArray(), column => MergedOf[column]);
            if (i < _statements.Count || seen.Add([.. columns.Order()]))
            {
                builder.AddRow(columns, Problem.Matrix.ValuesOf(i), Problem.RowLower[i], Problem.RowUpper[i]);
            }
        }

        return builder.Build();
    }

    private int[] MergeEqualValues()
    {
        var sets = new DisjointSets(Problem.ColumnCount);
        var pairs = new List<(int First, int Second)>();
        for (var i = 0; i < _statements.Count; i++)
        {
            var hasNoSide = Problem.RowLower[i] == 0 && Problem.RowUpper[i] == 0;
            if (hasNoSide && Problem.Matrix.ValuesOf(i) is [var a, var b] && a == -b)
            {
                pairs.Add((Problem.Matrix.ColumnsOf(i)[0], Problem.Matrix.ColumnsOf(i)[1]));
                sets.Union(pairs[^1].First, pairs[^1].Second);
            }
        }

        MergeLastBranches(pairs, sets);
        var merged = new int[Problem.ColumnCount];
        for (int j = 0, count = 0; j < merged.Length; j++)
        {
            merged[j] = sets.Find(j) == j ? count++ : merged[sets.Find(j)];
        }

        return merged;
    }

    /// <summary>Two chance nodes that agree on all branches but one agree on that one too.</summary>
    private void MergeLastBranches(List<(int First, int Second)> pairs, DisjointSets sets)
    {
        var siblings = new int[]?[Problem.ColumnCount];
        _sums.ForEach(sum => Array.ForEach(sum.Columns, column => siblings[column] = sum.Columns));
        foreach (var (first, second) in pairs.Select(pair => (siblings[pair.First], siblings[pair.Second])).Distinct())
        {
            var excess = (first ?? []).Select(j => (Set: sets.Find(j), Count: 1))
                .Concat((second ?? []).Select(j => (Set: sets.Find(j), Count: -1)))
                .AggregateBy(entry => entry.Set, 0, (count, entry) => count + entry.Count)
                .Where(entry => entry.Value != 0).ToList();
            if (excess is [var a, var b] && a.Value == -b.Value)
            {
                sets.Union(a.Key, b.Key);
            }
        }
    }
}
