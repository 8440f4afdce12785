using System.Diagnostics;

namespace DecisionOpt.Solvers;

/// <summary>One running solve: its options, clock, cancellation, statistics and progress. Thread-safe.</summary>
internal sealed class SolveContext(SolveOptions? options = null, CancellationToken token = default)
{
    private readonly long _start = Stopwatch.GetTimestamp();
    private readonly Lock _reporting = new();
    private SolveOptions? _silent;

    public SolveOptions Options { get; } = options ?? SolveOptions.Default;

    public CancellationToken Token { get; } = token;

    /// <summary>The work so far, shared with the solve that this one is part of.</summary>
    public WorkTally Tally { get; } = options?.Tally ?? new WorkTally();

    /// <summary>Whether the answer goes to another algorithm of ours, not straight to the user.</summary>
    public bool IsSubproblem => Options.Tally is not null;

    public GapRule Gap => new(Options.Gap, Options.Gap);

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(_start);

    /// <summary>Whether to return the best answer so far. It throws if the solve was cancelled.</summary>
    public bool ShouldStop => StopReason != LimitReason.None;

    /// <summary>Whether the solve must end, if only by cancellation. It never throws, so native code may ask.</summary>
    public bool IsInterrupted =>
        Token.IsCancellationRequested || Options.StopToken.IsCancellationRequested || Elapsed >= Options.TimeLimit;

    /// <summary>Why the solve must end now, or <see cref="LimitReason.None"/>. It throws if it was cancelled.</summary>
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
            _silent ??= Options with { Progress = null, Tally = Tally };
            return Options.TimeLimit is { } limit
                ? _silent with { TimeLimit = TimeSpan.FromTicks(Math.Max(0, (limit - Elapsed).Ticks)) }
                : _silent;
        }
    }

    /// <summary>A silent context for a subproblem that needs its own gap. It shares this one's deadline.</summary>
    public SolveContext WithGap(double gap) =>
        new(Remaining with { Gap = Math.Clamp(gap, SolveOptions.FinestTolerance, 1) }, Token);

    /// <summary>The same for a share of this gap, which <see cref="GapBudget"/> names.</summary>
    public SolveContext WithGapShare(double share) => WithGap(share * Options.Gap);

    /// <summary>Unwinds the solve if it must stop, for code too deep to return a partial answer.</summary>
    /// <exception cref="SolveStoppedException">The time is up, or a stop was asked for.</exception>
    public void Checkpoint()
    {
        if (StopReason is var reason and not LimitReason.None)
        {
            throw new SolveStoppedException(reason);
        }
    }

    /// <summary>What to throw when an engine has ended with no answer.</summary>
    public SolveStoppedException GaveUp() => new(ReasonOr(LimitReason.Numerical));

    /// <summary>Why a method ends unproven: the clock or the stop token if one fired, else this reason.</summary>
    public LimitReason ReasonOr(LimitReason otherwise) =>
        StopReason is var reason and not LimitReason.None ? reason : otherwise;

    /// <summary>Whether a lower bound proves a minimum to the requested gap.</summary>
    public bool IsProven(double objective, double lowerBound) => Gap.IsMet(objective, lowerBound);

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
