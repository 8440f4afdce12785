using DecisionOpt.Formats;
using DecisionOpt.UncertainLP;
using static DecisionOpt.Benchmarks.RecourseInstances;

namespace DecisionOpt.Benchmarks;

/// <summary>Two-stage programs with many scenarios, and minimax regret.</summary>
internal sealed class RecourseBenchmarks : IBenchmarkSuite
{
    public IEnumerable<Benchmark> Benchmarks(string? publicFolder)
    {
        yield return AgainstExtensiveForm("two-stage/supply-4096", () => SupplyWithKnownOdds(plants: 6, [4, 4, 4, 4, 4, 4]));
        yield return AgainstExtensiveForm("two-stage/supply-40960", () => SupplyWithKnownOdds(plants: 6, [8, 8, 10, 4, 4, 4])) with
        {
            TenTimes = "two-stage/supply-4096",
        };
        if (publicFolder is not null)
        {
            RecourseModel Load(string core, string scenarios) => (RecourseModel)SmpsFile.Load(
                Path.Combine(publicFolder, "smps-large", $"{core}.cor"), null,
                Path.Combine(publicFolder, "smps-large", $"{scenarios}.sto")).Model;
            yield return Expected("two-stage/lands-million", () => Load("lands", "lands")) with { MaxMegabytes = 1000 };
            yield return Expected("two-stage/4node-32768", () => Load("4node", "4node-32768"));
            yield return Expected("two-stage/storm-1000", () => Load("stormg2", "stormg2-1000"));
        }

        foreach (int focalSets in (int[])[12, 30])
        {
            RecourseModel Build() => SupplyUnderMasses(plants: 3, outcomes: 8, focalSets);
            yield return Regret($"regret/8-outcomes-{focalSets}-sets", Build) with
            {
                Peer = new Peer("An LP for each extreme", () => RecoursePeers.RegretByEnumeration(Build())),
                MinSpeedup = 30,
            };
        }

        yield return Regret("regret/20-outcomes-30-sets", () => SupplyUnderMasses(plants: 3, outcomes: 20, focalSets: 30)) with
        {
            MaxSeconds = 10,
        };
        yield return Regret("regret/200-outcomes-300-sets", () => SupplyUnderMasses(plants: 3, outcomes: 200, focalSets: 300)) with
        {
            TenTimes = "regret/20-outcomes-30-sets",
        };
        foreach (int decisions in (int[])[3, 5, 10])
        {
            yield return Regret($"regret/20-rows-{decisions}-decisions", () => PenalizedRows(rows: 20, decisions)) with { MaxSeconds = 10 };
        }
    }

    /// <summary>
    /// Of GLOP, CLP and HiGHS, with either simplex method or an interior point, this back end solves these models soonest.
    /// </summary>
    private static Benchmark AgainstExtensiveForm(string name, Func<RecourseModel> build) => Expected(name, build) with
    {
        Peer = new Peer(
            "Extensive form, HiGHS", () => RecoursePeers.Extensive(build(), "HIGHS", "output_flag=false\nsolver=ipm\nrun_crossover=off")),
        MinSpeedup = 10,
        MinMemoryRatio = 10,
    };

    private static Benchmark Expected(string name, Func<RecourseModel> build) => Of(name, build, (model, options) => model.Solve(options));

    private static Benchmark Regret(string name, Func<RecourseModel> build) =>
        Of(name, build, (model, options) => model.SolveMinimaxRegret(options with { TimeLimit = TimeSpan.FromSeconds(20) }));

    private static Benchmark Of(string name, Func<RecourseModel> build, Func<RecourseModel, SolveOptions, SolveResult> run) =>
        new(name, () =>
    {
        var model = build();
        return options => run(model, options) is var result && result.Status == SolveStatus.Optimal
            ? Trial.Of(result)
            : Trial.Of(result) with { Remark = $"gap {result.Gap:P1}" };
    });
}
