using System.Diagnostics;

namespace DecisionOpt.Cli;

/// <summary>
/// Keeps one line of a terminal up to date with a long solve's time, bounds and gap, and wipes it at the end.
/// </summary>
internal sealed class LiveProgress : IProgress<SolveProgress>, IDisposable
{
    /// <summary>A line that wraps cannot be overwritten, so it stays within the narrowest usual terminal.</summary>
    private const int Width = 79;

    private readonly Lock _gate = new();
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Timer _timer;
    private TextWriter? _writer;
    private SolveProgress? _latest;
    private bool _drawn;

    public LiveProgress(TextWriter writer)
    {
        _writer = writer;
        _timer = new Timer(_ => Draw(), null, TimeSpan.FromSeconds(0.5), TimeSpan.FromSeconds(0.2));
    }

    public static string Describe(SolveProgress? progress, TimeSpan elapsed) =>
        $"{elapsed.TotalSeconds:0.0} s"
        + (progress?.Objective is { } objective ? $"  best {Display.Number(objective)}" : "")
        + (progress?.Bound is { } bound ? $"  bound {Display.Number(bound)}" : "")
        + (progress?.Gap is { } gap ? $"  gap {Display.Percent(gap)}" : "")
        + (progress is null ? "  solving" : $"  {Display.Printable(progress.Stage)} {progress.Iteration:N0}");

    public void Report(SolveProgress value) => Volatile.Write(ref _latest, value);

    public void Dispose()
    {
        _timer.Dispose();
        lock (_gate)
        {
            _writer?.Write(_drawn ? $"\r{new string(' ', Width)}\r" : "");
            _writer = null;
        }
    }

    private void Draw()
    {
        lock (_gate)
        {
            _writer?.Write($"\r{Describe(Volatile.Read(ref _latest), _clock.Elapsed).PadRight(Width)[..Width]}\r");
            _drawn = true;
        }
    }
}
