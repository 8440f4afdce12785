using DecisionOpt.ChanceConstrained;
using MathNet.Numerics.Distributions;

namespace DecisionOpt.Tests.ChanceConstrained;

/// <summary>A seeded production problem as plain numbers, which tests can evaluate by themselves or turn into a model.</summary>
/// <remarks>Each row and objective has independent normal coefficients, and one shock that is common to all of them.</remarks>
internal sealed class ProductionPlan
{
    public const int Most = 6;

    private readonly Line[] _rows;
    private readonly Line[] _gains;

    public ProductionPlan(int seed, int variables, int rows, int objectives = 1)
    {
        var random = new Random(seed);
        double[] Draw(double from, double to) => [.. Enumerable.Range(0, variables).Select(_ => from + (to - from) * random.NextDouble())];
        _rows = [.. Enumerable.Range(0, rows).Select(_ => new Line(Draw(1, 9), Draw(0, 2), Draw(-1, 1), -15.0 * variables, variables))];
        _gains = [.. Enumerable.Range(0, objectives).Select(_ => new Line(Draw(1, 20), Draw(0, 5), Draw(-2, 2), 0, 0))];
    }

    public double RowConfidence { get; init; } = 0.95;

    public double GainConfidence { get; init; } = 0.9;

    public bool Integer { get; init; }

    public int Size => _gains[0].Means.Length;

    public bool Allows(double[] x) => _rows.All(row => row.Quantile(x, RowConfidence) <= 0);

    public double[] Levels(double[] x) => [.. _gains.Select(gain => gain.Quantile(x, 1 - GainConfidence))];

    /// <summary>Every feasible plan on a grid with this many steps a side.</summary>
    public IEnumerable<double[]> Grid(int steps = Most) => Enumerable.Range(0, (int)Math.Pow(steps + 1, Size))
        .Select(code =>
            Enumerable.Range(0, Size).Select(j => code / (int)Math.Pow(steps + 1, j) % (steps + 1) * Most / (double)steps).ToArray())
        .Where(Allows);

    public ChanceModel Model(double gainScale = 1, double rowScale = 1, bool reversed = false, bool joint = false)
    {
        var model = new ChanceModel();
        var x = new Variable[Size];
        foreach (int j in InOrder(Enumerable.Range(0, Size)))
        {
            x[j] = model.AddVariable($"x{j}", 0, Most, Integer);
        }

        var common = model.AddNormal("common", 0, 1);
        Expression Write(Line line, string name) =>
            model.AddNormal(name, line.Means, Covariance.FromStandardDeviations(line.Deviations)).Dot(x) + common * x.Dot(line.Loadings)
            + model.AddNormal($"{name} constant", line.Constant, line.Noise);

        Relation[] rows = [.. InOrder(_rows.Select((row, i) => (i == 0 ? rowScale : 1) * Write(row, $"row{i}") <= 0))];
        if (joint)
        {
            model.RequireJointly(rows, confidence: RowConfidence);
        }
        else
        {
            Array.ForEach(rows, row => model.Require(row, confidence: RowConfidence));
        }

        foreach (var (k, gain) in _gains.Index())
        {
            model.Maximize(gainScale * Write(gain, $"gain{k}"), confidence: GainConfidence, target: gainScale * 40 * Size);
        }

        return model;

        IEnumerable<T> InOrder<T>(IEnumerable<T> items) => reversed ? items.Reverse() : items;
    }

    public double[] PointOf(ChanceResult result) => [.. Enumerable.Range(0, Size).Select(j => result.Values[$"x{j}"])];

    private sealed record Line(double[] Means, double[] Deviations, double[] Loadings, double Constant, double Noise)
    {
        public double Quantile(double[] x, double probability)
        {
            double mean = Constant, variance = Noise * Noise, common = 0;
            for (int j = 0; j < x.Length; j++)
            {
                (mean, variance, common) =
                    (mean + Means[j] * x[j], variance + Math.Pow(Deviations[j] * x[j], 2), common + Loadings[j] * x[j]);
            }

            return mean + Normal.InvCDF(0, 1, probability) * Math.Sqrt(variance + common * common);
        }
    }
}
