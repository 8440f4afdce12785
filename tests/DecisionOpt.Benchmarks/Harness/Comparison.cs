namespace DecisionOpt.Benchmarks;

/// <summary>One benchmark's measurements, judged against its targets, as a row of a Markdown table.</summary>
internal sealed record Comparison(Benchmark Benchmark, Measurement Serial, Measurement Parallel, Measurement? Peer, Comparison? Smaller)
{
    public const string Header = """
        | Work | 1 thread | All threads | MB | Peer | Peer's time | Peer's MB | Ratio | Targets |
        |---|--:|--:|--:|---|--:|--:|--:|---|
        """;

    /// <summary>Whether all proven answers are the same.</summary>
    public bool Agrees => new[] { Parallel, Peer }.All(other => other is null || !other.Trial.Proven || !Serial.Trial.Proven
        || (other.Trial.Answers.Length == Serial.Trial.Answers.Length && other.Trial.Answers.Zip(Serial.Trial.Answers).All(
            pair => Math.Abs(pair.First - pair.Second) <= Benchmark.Agreement * Math.Max(1, Math.Abs(pair.Second)))));

    private double Megabytes => Math.Max(Serial.Megabytes, Parallel.Megabytes);

    public override string ToString()
    {
        string peer = Benchmark.Peer is null ? " | | | "
            : Peer is null ? $"{Benchmark.Peer.Name} | missing | | "
            : $"{Benchmark.Peer.Name} | {Time(Peer)} | {(Peer.Megabytes > 0 ? $"{Peer.Megabytes:N0}" : "")} | "
                + $"{(Peer.Trial.Proven ? "" : "at least ")}{Figure(Peer.Seconds / Serial.Seconds)}×";
        string verdicts = string.Join("; ", Verdicts().OfType<string>());
        return $"| {Benchmark.Name} | {Time(Serial)} | {Time(Parallel)} | {Megabytes:N0} | {peer} | {verdicts} |";
    }

    private static string Figure(double value) => value >= 100 ? $"{value:N0}" : value >= 10 ? $"{value:0.0}" : $"{value:0.00}";

    private static string Time(Measurement side) =>
        (side.Seconds < 1 ? $"{Figure(1000 * side.Seconds)} ms" : $"{Figure(side.Seconds)} s") + (side.Trial.Proven ? "" : ", unproven");

    private IEnumerable<string?> Verdicts()
    {
        double? growth = Serial.Seconds / Smaller?.Serial.Seconds;
        yield return Agrees
            ? null
            : $"**ANSWERS DIFFER**: {string.Join(' ', Serial.Trial.Answers)} against {string.Join(' ', (Peer ?? Parallel).Trial.Answers)}";
        yield return Judge($"{Benchmark.MinSpeedup}×", Benchmark.MinSpeedup, Peer?.Seconds / Serial.Seconds, atLeast: true);
        yield return Judge(
            $"1/{Benchmark.MinMemoryRatio} of the memory", Benchmark.MinMemoryRatio, Peer?.Megabytes / Megabytes, atLeast: true);
        yield return Judge($"{Benchmark.MaxSeconds} s", Benchmark.MaxSeconds, Parallel.Seconds, atLeast: false);
        yield return Judge($"{Benchmark.MaxMegabytes} MB", Benchmark.MaxMegabytes, Megabytes, atLeast: false);
        yield return growth is { } factor ? $"{Figure(factor)}× the time at a tenth of the size" : null;
        yield return Judge($"growth {Benchmark.MaxGrowth}×", Benchmark.MaxGrowth, growth, atLeast: false);
        yield return Serial.Trial.Remark;
        yield return Peer?.Trial.Remark;
    }

    private string? Judge(string name, double? target, double? value, bool atLeast) =>
        target is null ? null
        : value is null ? $"{name}: not measured"
        : (atLeast ? value >= target && Serial.Trial.Proven : value <= target) && Parallel.Trial.Proven ? $"{name}: met"
        : $"{name}: **missed**";
}
