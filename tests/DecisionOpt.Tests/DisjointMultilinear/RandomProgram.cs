using DecisionOpt.DisjointMultilinear;

namespace DecisionOpt.Tests.DisjointMultilinear;

/// <summary>
/// A small seeded disjoint program. Small whole numbers make it degenerate; some rows are equalities, and some variables are free.
/// </summary>
internal sealed class RandomProgram
{
    private readonly int[] _sizes;
    private readonly List<List<(double[] A, double Lower, double Upper)>> _rows = [];
    private readonly List<(double Coefficient, int[] Factors)> _terms = [];

    public RandomProgram(int seed, int blocks, int largestBlock)
    {
        var random = new Random(seed);
        _sizes = [.. Enumerable.Range(0, blocks).Select(_ => random.Next(Math.Max(1, largestBlock - 2), largestBlock + 1))];
        _rows.AddRange(_sizes.Select(size => RandomRows(size, random)));
        for (var t = 0; t < 4 * _sizes.Sum(); t++)
        {
            var held = Enumerable.Range(0, blocks).Where(_ => random.Next(4) > 0);
            _terms.Add((random.Next(-9, 10), [.. held.Select(block => StartOf(block) + random.Next(_sizes[block]))]));
        }
    }

    public IReadOnlyList<(double[] A, double Lower, double Upper)> FirstBlock => _rows[0];

    public double Minimum() => BruteForce.Combinations(_rows.Select((rows, block) => BruteForce.Vertices(_sizes[block], rows)))
        .Min(x => _terms.Sum(term => term.Factors.Aggregate(term.Coefficient, (product, factor) => product * x[factor])));

    /// <summary>
    /// The model, with the objective, one row of each block and the first variable of each block in other units, and in any order.
    /// </summary>
    public MultilinearModel Build(double costScale = 1, double rowScale = 1, double variableScale = 1, int? shuffle = null)
    {
        var (model, x) = (new MultilinearModel(), new Expression[_sizes.Sum()]);
        var places = _sizes.SelectMany((size, block) => Enumerable.Range(0, size).Select(j => (Block: block, Index: j)));
        foreach (var (block, j) in Shuffled(places, shuffle))
        {
            // Every third variable is free, and gets its range from a row.
            var (range, unit, name) = (_rows[block][j], j == 0 ? variableScale : 1, $"x{block}_{j}");
            x[StartOf(block) + j] =
                (j % 3 == 2 ? model.AddVariable(name) : model.AddVariable(name, range.Lower * unit, range.Upper * unit)) / unit;
        }

        var rows = _rows.SelectMany((own, block) => own.Select((row, i) => (block, i, row)))
            .Where(r => r.i >= _sizes[r.block] || r.i % 3 == 2);
        foreach (var (block, i, row) in Shuffled(rows, shuffle))
        {
            var scale = i == _sizes[block] ? rowScale : 1;
            var body = scale * x.Skip(StartOf(block)).Take(_sizes[block]).Dot(row.A);
            model.Require(double.IsFinite(row.Lower) ? scale * row.Lower <= body <= scale * row.Upper : body <= scale * row.Upper);
        }

        var objective =
            costScale * _terms.Sum(term => term.Factors.Aggregate((Expression)term.Coefficient, (product, f) => product * x[f]));
        (costScale > 0 ? (Action<Expression>)model.Minimize : model.Maximize)(objective);
        return model;
    }

    private static T[] Shuffled<T>(IEnumerable<T> items, int? seed)
    {
        T[] order = [.. items];
        new Random(seed ?? 0).Shuffle(seed is null ? [] : order);
        return order;
    }

    private static List<(double[], double, double)> RandomRows(int size, Random random)
    {
        double[] inside = [.. Enumerable.Range(0, size).Select(_ => random.Next(-1, 4) / 2.0)];
        List<(double[], double, double)> rows =
            [.. inside.Select((x, j) => (BruteForce.Unit(size, j), Math.Floor(x) - random.Next(2), Math.Floor(x) + 1))];
        for (var i = random.Next(1, 4); i > 0; i--)
        {
            double[] a = [.. inside.Select(_ => (double)random.Next(-2, 4))];
            var level = BruteForce.Dot(a, inside);
            rows.Add(random.Next(6) == 0 ? (a, level, level) : (a, double.NegativeInfinity, Math.Ceiling(level) + random.Next(2)));
        }

        return rows;
    }

    private int StartOf(int block) => _sizes.Take(block).Sum();
}
