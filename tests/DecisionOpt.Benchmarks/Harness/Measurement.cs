using System.Diagnostics;
using System.Runtime;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace DecisionOpt.Benchmarks;

/// <summary>The median time and the peak memory of one side of a benchmark.</summary>
internal sealed record Measurement(Trial Trial, double Seconds, double Megabytes)
{
    private const string Marker = "measured: ";
    private const double LeastWarmUpSeconds = 1.5, MostWarmUpSeconds = 8;
    private const double TimedSeconds = 1;

    /// <summary>A first solve this long has spent a negligible share of its time warming up, and counts.</summary>
    private const double LongSeconds = 5;

    private static readonly JsonSerializerOptions Json = new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    /// <summary>Starts this program again to measure one side: "peer", or our number of threads. Null if that side is missing.</summary>
    public static Measurement? InNewProcess(Benchmark benchmark, string side, string? publicFolder)
    {
        string program = Environment.ProcessPath!;
        string[] host = Path.GetFileNameWithoutExtension(program) == "dotnet" ? [typeof(Measurement).Assembly.Location] : [];
        string[] folder = publicFolder is null ? [] : ["--public", publicFolder];
        using var child = Process.Start(
            new ProcessStartInfo(program, [.. host, .. folder, "--side", side, benchmark.Name]) { RedirectStandardOutput = true })!;
        string output = child.StandardOutput.ReadToEnd();
        child.WaitForExit();
        return child.ExitCode == 0
            ? JsonSerializer.Deserialize<Measurement>(
                output[(output.LastIndexOf(Marker, StringComparison.Ordinal) + Marker.Length)..], Json)
            : throw new InvalidOperationException($"{benchmark.Name} ({side}) failed with exit code {child.ExitCode}.");
    }

    /// <summary>Measures one side in this process and prints the figures for <see cref="InNewProcess"/>.</summary>
    public static void Print(Benchmark benchmark, string side)
    {
        Func<Trial>? solve;
        if (int.TryParse(side, out int threads))
        {
            var (ours, options) = (benchmark.Prepare(), new SolveOptions { Threads = threads });
            solve = () => ours(options);
        }
        else
        {
            solve = benchmark.Peer?.Prepare();
        }

        Console.WriteLine(Marker + JsonSerializer.Serialize(solve is null ? null : Of(solve), Json));
    }

    private static Measurement Of(Func<Trial> solve)
    {
        var first = Time(solve);
        double megabytes = first.Trial.Megabytes ?? Process.GetCurrentProcess().PeakWorkingSet64 / 1e6;
        if (first.Seconds < LongSeconds && first.Trial.Proven)
        {
            // A peer that times itself is not managed code, and needs no warm-up.
            if (first.Trial.Seconds is null)
            {
                WarmUp(solve, first.Seconds);
            }

            var times = Repeat(solve, TimedSeconds, first.Seconds < 2 ? 3 : 1);
            first.Seconds = times.Order().ElementAt(times.Count / 2);
        }

        return new Measurement(first.Trial, first.Seconds, megabytes);
    }

    /// <summary>Solves until the JIT compiler has all but stopped, since its first tiers are several times slower.</summary>
    private static void WarmUp(Func<Trial> solve, double seconds)
    {
        seconds += Repeat(solve, LeastWarmUpSeconds - seconds, 0).Sum();
        bool isBusy = seconds < 2 * LeastWarmUpSeconds;
        while (isBusy && seconds < MostWarmUpSeconds)
        {
            TimeSpan before = JitInfo.GetCompilationTime();
            double slice = Repeat(solve, TimedSeconds / 2, 1).Sum();
            isBusy = (JitInfo.GetCompilationTime() - before).TotalSeconds > 0.02 * slice;
            seconds += slice;
        }
    }

    private static List<double> Repeat(Func<Trial> solve, double seconds, int least)
    {
        var times = new List<double>();
        for (var clock = Stopwatch.StartNew(); clock.Elapsed.TotalSeconds < seconds || times.Count < least;)
        {
            times.Add(Time(solve).Seconds);
        }

        return times;
    }

    private static (Trial Trial, double Seconds) Time(Func<Trial> solve)
    {
        long start = Stopwatch.GetTimestamp();
        var trial = solve();
        return (trial, trial.Seconds ?? Stopwatch.GetElapsedTime(start).TotalSeconds);
    }
}
