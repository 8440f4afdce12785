using DecisionOpt.Benchmarks.Peers;

namespace DecisionOpt.Benchmarks.Hierarchical;

/// <summary>Three resources shared among quadratic units of five variables, modelled and private.</summary>
internal sealed class AllocationBenchmarks : IBenchmarkSuite
{
    private const double PrivateGap = 1e-4;
    private const int MostRounds = 100;

    public IEnumerable<Benchmark> Benchmarks(string? publicFolder) =>
    [
        Modeled(1_000),
        Modeled(10_000) with { TenTimes = "allocation/1000 units", MaxGrowth = 15, MaxSeconds = 5, MaxMegabytes = 1000 },
        Private(10),
        Private(100) with { TenTimes = "allocation/10 private units" },
    ];

    private static Benchmark Modeled(int units) => new($"allocation/{units} units", () =>
    {
        var model = new QuadraticFirm(units).WithModeledUnits();
        return options => Trial.Of(model.Solve(options));
    })
    {
        Peer = new Peer("ECOS, flat program", () => Ecos.IsInstalled ? () => OnEcos(new QuadraticFirm(units)) : null),
        MinSpeedup = 2,
    };

    /// <summary>ECOS takes squares only as cones. It gets each way of grouping them, and its best time counts.</summary>
    private static Trial OnEcos(QuadraticFirm firm)
    {
        var runs = Enum.GetValues<ConeGrouping>().Select(grouping => (Grouping: grouping, Run: Ecos.Solve(firm.Flat(grouping), runs: 2)))
            .ToList();
        var (grouping, run) = runs.OrderByDescending(entry => entry.Run.Solved).ThenBy(entry => entry.Run.Seconds).First();
        return new Trial([QuadraticFirm.ObjectiveOf(grouping, run.Objective)],
            run.Solved)
        { Seconds = run.Seconds, Megabytes = 0, Remark = $"ECOS at its best: {grouping}" };
    }

    private static Benchmark Private(int units) => new($"allocation/{units} private units", () =>
    {
        var model = new QuadraticFirm(units).WithPrivateUnits();
        return options =>
        {
            var result = model.Solve(options with { Gap = PrivateGap });
            string verdict = result is { Status: SolveStatus.Optimal, Rounds: < MostRounds } ? "met" : "**missed**";
            return Trial.Of(result) with { Remark = $"{result.Rounds} rounds to a gap of 1e-4; under {MostRounds}: {verdict}" };
        };
    });
}
