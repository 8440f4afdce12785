using System.Diagnostics;

namespace DecisionOpt.Solvers;

/// <summary>One running solve: its options, its clock, its cancellation and its progress reports. Safe to share among threads.</summary>
internal sealed class SolveContext(SolveOptions? options = null, CancellationToken token = default)
{
    private readonly long _start = Stopwatch.GetTimestamp();
    private readonly Lock _reporting = new();
    private SolveOptions? _silent;

    public SolveOptions Options { get; } = options ?? SolveOptions.Default;

    public CancellationToken Token { get; } = token;

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(_start);

    /// <summary>Whether to return the best answer so far. Throws if the solve was cancelled, so one test in a loop serves both.</summary>
    public bool ShouldStop => StopReason != LimitReason.None;

    /// <summary>Whether the solve must end for any reason, cancellation included. It never throws, so native code may ask.</summary>
    public bool IsInterrupted => Token.IsCancellationRequested || Options.StopToken.IsCancellationRequested || Elapsed >= Options.TimeLimit;

    /// <summary>Why the solve must end now, or <see cref="LimitReason.None"/>. Throws if the solve was cancelled.</summary>
    public LimitReason StopReason
    {
        get
        {
            Token.ThrowIfCancellationRequested();
            return Options.StopToken.IsCancellationRequested ? LimitReason.Stopped
                : Options.TimeLimit is { } limit && Elapsed >= limit ? LimitReason.Time
                : LimitReason.None;
        }
    }

    /// <summary>The options for a subproblem: the time that is left, and no progress reports.</summary>
    public SolveOptions Remaining
    {
        get
        {
            _silent ??= Options with { Progress = null };
            return Options.TimeLimit is { } limit
                ? _silent with { TimeLimit = TimeSpan.FromTicks(Math.Max(0, (limit - Elapsed).Ticks)) }
                : _silent;
        }
    }

    /// <summary>A silent context for a subproblem that needs its own gap. It shares this one's deadline.</summary>
    public SolveContext WithGap(double gap) => new(Remaining with { Gap = Math.Clamp(gap, 1e-12, 1) }, Token);

    /// <summary>The reason to give when a method ends unproven: the clock or the stop token if either fired, else the given one.</summary>
    public LimitReason ReasonOr(LimitReason otherwise) => StopReason is var reason and not LimitReason.None ? reason : otherwise;

    /// <summary>Whether a lower bound proves a minimum to the requested gap.</summary>
    public bool IsProven(double objective, double lowerBound) =>
        double.IsFinite(objective) && objective - lowerBound <= Options.Gap * Math.Max(1, Math.Abs(objective));

    /// <summary>Reports values in the model's own sense. An infinite value or NaN stands for "none yet".</summary>
    public void Report(string stage, long iteration, double objective, double bound)
    {
        if (Options.Progress is not { } progress)
        {
            return;
        }

        lock (_reporting)
        {
            progress.Report(new SolveProgress
            {
                Stage = stage,
                Iteration = iteration,
                Objective = double.IsFinite(objective) ? objective : null,
                Bound = double.IsFinite(bound) ? bound : null,
                Elapsed = Elapsed,
            });
        }
    }
}
