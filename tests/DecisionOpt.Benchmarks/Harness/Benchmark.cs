namespace DecisionOpt.Benchmarks;

/// <summary>A set of benchmarks. Every class that implements this is found and run.</summary>
internal interface IBenchmarkSuite
{
    /// <summary>The benchmarks. Listing them must be quick: models are built by each one's Prepare.</summary>
    /// <param name="publicFolder">The folder of public test problems (bilinear, smps, …), or null if none was given.</param>
    IEnumerable<Benchmark> Benchmarks(string? publicFolder);
}

/// <summary>
/// One seeded piece of work, its peer and its targets. Each side runs in a process of its own, which gives its peak memory.
/// </summary>
/// <param name="Name">A unique name, as "group/work".</param>
/// <param name="Prepare">Builds the model, untimed, and returns the timed solve.</param>
internal sealed record Benchmark(string Name, Func<Func<SolveOptions, Trial>> Prepare)
{
    public Peer? Peer { get; init; }

    /// <summary>The least acceptable value of the peer's time over ours, on one thread.</summary>
    public double? MinSpeedup { get; init; }

    /// <summary>The least acceptable value of the peer's peak memory over ours.</summary>
    public double? MinMemoryRatio { get; init; }

    /// <summary>The most time on all threads.</summary>
    public double? MaxSeconds { get; init; }

    public double? MaxMegabytes { get; init; }

    /// <summary>The name of an earlier benchmark of the same work at a tenth of the size.</summary>
    public string? TenTimes { get; init; }

    /// <summary>The most that the time may grow from <see cref="TenTimes"/>.</summary>
    public double? MaxGrowth { get; init; }

    /// <summary>How near the two sides' answers must be, relative to max(1, |answer|).</summary>
    public double Agreement { get; init; } = 1e-5;
}

/// <summary>Another solver on the same work, with its best formulation and settings and the same gap.</summary>
/// <param name="Name">Its name in the table.</param>
/// <param name="Prepare">Builds its model, untimed, and returns the timed solve; or null if the peer is not installed.</param>
internal sealed record Peer(string Name, Func<Func<Trial>?> Prepare);

/// <summary>What one solve gave.</summary>
/// <param name="Answers">The optimal values, in the same order and sense on both sides.</param>
/// <param name="Proven">False if it ended at its cap. A peer's ratio is then "at least"; ours misses its target.</param>
internal sealed record Trial(double[] Answers, bool Proven = true)
{
    /// <summary>The solver's own figure for its solve time, to use in place of the clock around the call.</summary>
    public double? Seconds { get; init; }

    /// <summary>The peak memory of a solver that runs in a process of its own; 0 if that is unknown.</summary>
    public double? Megabytes { get; init; }

    /// <summary>A further figure for the table, such as a number of rounds.</summary>
    public string? Remark { get; init; }

    public static Trial Of(SolveResult result) => new(result.HasSolution ? [result.Objective] : [], result.Status == SolveStatus.Optimal);
}
