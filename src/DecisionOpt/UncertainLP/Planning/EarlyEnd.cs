using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Ends a solve from however deep in its nested searches a limit or a verdict is met. It never leaves the library.</summary>
internal sealed class EarlyEnd(SolveStatus status, LimitReason limit = LimitReason.None) : Exception
{
    public SolveStatus Status { get; } = status;

    public LimitReason Limit { get; } = limit;

    /// <summary>For an unbounded model, how fast each of its variables runs away.</summary>
    public double[] Ray { get; init; } = [];

    /// <summary>For an infeasible model, scenarios that no plan meets together; null for all of them.</summary>
    public IReadOnlyList<Batch>? Witnesses { get; init; }

    /// <summary>An engine gave up: because of the clock or the stop token if either fired, and otherwise for numerical trouble.</summary>
    public static EarlyEnd GaveUp(SolveContext context) => new(SolveStatus.Limit, context.ReasonOr(LimitReason.Numerical));

    public static EarlyEnd TooLarge() => new(SolveStatus.Limit, LimitReason.Iterations);

    public static void ThrowIfStopped(SolveContext context)
    {
        if (context.ShouldStop)
        {
            throw GaveUp(context);
        }
    }
}
