using System.Numerics;
using DecisionOpt.DisjointMultilinear;
using DecisionOpt.Testing;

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

    /// <summary>The least value at any combination of vertices, in exact rational arithmetic.</summary>
    public double Minimum()
    {
        var blocks = _rows.Select((rows, block) => BruteForce.Vertices(_sizes[block], rows)).ToList();
        int[] blockOf = [.. _sizes.SelectMany((size, block) => Enumerable.Repeat(block, size))];
        return BruteForce.Combinations(blocks.Select(vertices => vertices.ConvertAll(WithDenominator))).Min(x =>
        {
            // Each block's numerators are followed by their denominator.
            BigInteger Denominator(int block) => (BigInteger)x[StartOf(block + 1) + block];
            var common = Enumerable.Range(0, _sizes.Length).Aggregate(BigInteger.One, (product, b) => product * Denominator(b));
            var sum = _terms.Aggregate(BigInteger.Zero, (total, term) => total + term.Factors.Aggregate(
                common * (BigInteger)term.Coefficient,
                (product, f) => product / Denominator(blockOf[f]) * (BigInteger)x[f + blockOf[f]]));
            return (double)sum / (double)common;
        });

        static double[] WithDenominator(double[] vertex)
        {
            var d = Enumerable.Range(1, 100_000).First(d => vertex.All(x => Math.Abs(d * x - Math.Round(d * x)) < 1e-8));
            return [.. vertex.Select(x => Math.Round(d * x)), d];
        }
    }

    /// <summary>Multiplies every so many terms by a whole number.</summary>
    public RandomProgram Magnify(int stride, double factor)
    {
        for (var t = 0; t < _terms.Count; t += stride)
        {
            _terms[t] = (factor * _terms[t].Coefficient, _terms[t].Factors);
        }

        return this;
    }

    /// <summary>
    /// The model with the first block and the objective in money, of which <paramref name="unit"/> make one. Given a
    /// penalty, each inequality is soft, with a slack that may reach the ceiling.
    /// </summary>
    public MultilinearModel BuildInMoney(double unit, double? penalty = null, double ceiling = double.PositiveInfinity)
    {
        var model = new MultilinearModel();
        double UnitOf(int block) => block == 0 ? unit : 1;
        Variable[] x = [.. _sizes.SelectMany((size, b) => _rows[b].Take(size).Select((range, j) =>
            model.AddVariable($"x{b}_{j}", UnitOf(b) * range.Lower, UnitOf(b) * range.Upper)))];
        var objective = _terms.Sum(term => term.Factors.Aggregate(
            (Expression)(term.Coefficient * (term.Factors.Any(f => f < _sizes[0]) ? 1 : unit)), (product, f) => product * x[f]));
        foreach (var (b, row) in _rows.SelectMany((rows, b) => rows.Skip(_sizes[b]).Select(row => (b, row))))
        {
            var body = x.Skip(StartOf(b)).Take(_sizes[b]).Dot(row.A);
            if (penalty is { } price && row.Lower < row.Upper)
            {
                var slack = model.AddVariable($"slack{model.Variables.Count}", 0, ceiling);
                body -= slack;
                objective += price * unit / UnitOf(b) * slack;
            }

            model.Require(row.Lower < row.Upper ? body <= UnitOf(b) * row.Upper : body == UnitOf(b) * row.Upper);
        }

        model.Minimize(objective);
        return model;
    }

    /// <summary>The most by which a result of <see cref="BuildInMoney"/> misses a row, slacks aside, in units.</summary>
    public double MissOf(MultilinearResult result, double unit) => _rows.SelectMany((rows, b) => rows.Select(row =>
    {
        double Excess(double side) =>
            Exact.Sum([.. row.A.Select((a, j) => (a, result.Values[$"x{b}_{j}"])), (-side, b == 0 ? unit : 1)]);
        return Math.Max(Excess(row.Upper), double.IsFinite(row.Lower) ? -Excess(row.Lower) : 0) / (b == 0 ? unit : 1);
    })).Max();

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
