using DecisionOpt.Benchmarks.Peers;
using DecisionOpt.ChanceConstrained;
using DecisionOpt.Formats;
using DecisionOpt.Solvers;

namespace DecisionOpt.Benchmarks.ChanceConstrained;

/// <summary>Chance-constrained models against ECOS.</summary>
/// <remarks>
/// Our time runs from the model to the rechecked result. ECOS is handed the finished cone program, and times only itself.
/// </remarks>
internal sealed class ChanceBenchmarks : IBenchmarkSuite
{
    public IEnumerable<Benchmark> Benchmarks(string? publicFolder) =>
    [
        AgainstEcos("chance/production 200 × 100", ProductionFile) with { MinSpeedup = 1 },
        AgainstEcos("chance/production 1,000 × 500", () => Production(1000, 500)) with { MinSpeedup = 5 },
        AgainstEcos("chance/dense portfolio of 500", () => Portfolio(500, DenseLaw)) with { MinSpeedup = 5 },
        AgainstEcos("chance/500 assets on 50 factors", () => Portfolio(500, FactorLaw)),
        AgainstEcos("chance/5,000 assets on 50 factors", () => Portfolio(5000, FactorLaw)) with
        {
            MaxSeconds = 2, MaxMegabytes = 500, TenTimes = "chance/500 assets on 50 factors",
        },
        AgainstEcos("chance/CVaR of 100 assets on 2,000 samples", () => Portfolio(100, SampledLaw)),
    ];

    /// <summary>Two gains to maximise, and rows of ten random terms with a random right side.</summary>
    private static ChanceModel Production(int variables, int rows)
    {
        var (random, model) = (new Random(1), new ChanceModel { Confidence = 0.95 });
        var x = model.AddVariables("x", variables, 0, 20);
        Expression Term(string name, Variable variable, double least, double most)
        {
            double mean = least + (most - least) * random.NextDouble();
            return model.AddNormal($"{name}.{variable.Name}", mean, mean * (0.05 + 0.25 * random.NextDouble())) * variable;
        }

        for (int i = 0; i < rows; i++)
        {
            double limit = 180 + 100 * random.NextDouble();
            model.Require(x.OrderBy(_ => random.Next())
                .Take(10).Sum(variable => Term($"a{i}", variable, 1, 10)) <= model.AddNormal($"b{i}", limit, limit / 20));
        }

        model.Maximize(x.Sum(variable => Term("c1", variable, 5, 20)), weight: 0.5);
        model.Maximize(x.Sum(variable => Term("c2", variable, 5, 20)), weight: 0.5);
        return model;
    }

    private static ChanceModel ProductionFile() =>
        (ChanceModel)ModelFile.Load(Path.Combine(AppContext.BaseDirectory, "ChanceConstrained", "production-200.json")).Model;

    private static ChanceModel Portfolio(int assets, Func<Random, double[], RandomLaw> lawOf)
    {
        var (random, model) = (new Random(1), new ChanceModel { Confidence = 0.95 });
        var share = model.AddVariables("share", assets, lower: 0);
        var law = lawOf(random, Draw(random, assets, 0.02, 0.12));
        model.Require(share.Sum() == 1);
        model.Maximize(model.AddRandom("gain", law).Dot(share), useSamples: law.Samples is not null);
        return model;
    }

    private static RandomLaw FactorLaw(Random random, double[] means) =>
        RandomLaw.Normal(
            means, Covariance.FromFactors(means.Select(_ => Draw(random, 50, -0.03, 0.06)), Draw(random, means.Length, 0.01, 0.09)));

    private static RandomLaw DenseLaw(Random random, double[] means) =>
        RandomLaw.Normal(means, Covariance.FromMatrix(SampledLaw(random, means).Covariance.Matrix!));

    /// <summary>A market that now and then falls hard, and each asset's own noise.</summary>
    private static RandomLaw SampledLaw(Random random, double[] means)
    {
        double[] betas = Draw(random, means.Length, 0.02, 0.15);
        return RandomLaw.NormalFromSamples(Draw(random, 2000, 0, 1).Select(market =>
            means.Select((mean, j) => mean + betas[j] * (1 + Math.Log(market)) + 0.6 * (random.NextDouble() - 0.5))));
    }

    private static double[] Draw(Random random, int count, double least, double most) =>
        [.. Enumerable.Range(0, count).Select(_ => least + (most - least) * random.NextDouble())];

    private static Benchmark AgainstEcos(string name, Func<ChanceModel> build) => new(name, () =>
    {
        var model = build();
        return options => Trial.Of(model.Solve(options));
    })
    {
        Peer = new("ECOS", () => Ecos.IsInstalled ? OnEcos(build()) : null),
    };

    private static Func<Trial> OnEcos(ChanceModel model)
    {
        var context = new SolveContext();
        var program = new ChanceProgram(model, context);
        var equivalent = PlanSearch.Relaxation(program, Criterion.WeightedSum([program.AggregateLevel()!], [1]), context);
        return () =>
        {
            var result = Ecos.Solve(equivalent.Problem);
            return new Trial([-equivalent.Unit * result.Objective], result.Solved) { Seconds = result.Seconds, Megabytes = 0 };
        };
    }
}
