using DecisionOpt.Benchmarks.Peers;
using DecisionOpt.DisjointMultilinear;
using DecisionOpt.Formats;

namespace DecisionOpt.Benchmarks.DisjointMultilinear;

/// <summary>Disjoint programs, beside SCIP.</summary>
internal sealed class MultilinearBenchmarks : IBenchmarkSuite
{
    public IEnumerable<Benchmark> Benchmarks(string? publicFolder)
    {
        if (publicFolder is not null && Directory.Exists(Path.Combine(publicFolder, "bilinear")))
        {
            var files = Directory.GetFiles(Path.Combine(publicFolder, "bilinear"), "blp-*.json").Order(StringComparer.Ordinal);
            MultilinearModel[] Load() => [.. files.Select(file => (MultilinearModel)ModelFile.Load(file).Model)];
            yield return Versus("public bilinear, all together", Load, cap: 3) with { MinSpeedup = 100, MaxSeconds = 1 };
        }

        // SCIP finishes this one, so the two answers are compared.
        yield return Versus("dense bilinear 10 x 10", () => [Instances.Dense(2, 10, 5, seed: 1)], cap: 30);
        yield return Versus("three dense blocks of 6", () => [Instances.Dense(3, 6, 3, seed: 1)], cap: 10) with { MinSpeedup = 100 };
        yield return Versus("dense bilinear 15 x 15", () => [Instances.Dense(2, 15, 8, seed: 1)], cap: 30) with { MinSpeedup = 3 };
        yield return Versus("dense bilinear 20 x 20", () => [Instances.Dense(2, 20, 10, seed: 1)], cap: 20) with { MaxSeconds = 60 };
    }

    private static Benchmark Versus(string name, Func<MultilinearModel[]> build, double cap) => new($"multilinear/{name}", () =>
    {
        var models = build();
        return options =>
        {
            var results = Array.ConvertAll(models, model => model.Solve(options));
            return new Trial([.. results.Select(result => result.Objective)], results.All(result => result.Status == SolveStatus.Optimal));
        };
    })
    {
        Peer = new Peer("SCIP", () => Scip.IsInstalled && build() is var models ? () => SolveWithScip(models, cap) : null),
    };

    private static Trial SolveWithScip(MultilinearModel[] models, double cap)
    {
        var runs = Array.ConvertAll(models, model => Scip.Minimize(
            model.Variables, model.Objective!.AsMinimization, model.Constraints.Select(c => c.Relation), SolveOptions.Default.Gap, cap));
        return new Trial([.. runs.Zip(models, (run, model) => model.Objective!.Sign * run.Objective)], runs.All(run => run.Proven))
        {
            Seconds = runs.Sum(run => run.Seconds),
            Remark = runs.Length > 1 ? $"SCIP proved {runs.Count(run => run.Proven)} of {runs.Length} in {cap} s each" : null,
        };
    }
}
