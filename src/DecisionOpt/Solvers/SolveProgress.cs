namespace DecisionOpt;

/// <summary>A snapshot of a solve under way. Values are in the model's own sense.</summary>
public sealed record SolveProgress
{
    /// <summary>What the method is doing, in a few words.</summary>
    public required string Stage { get; init; }

    /// <summary>The iterations, rounds or nodes that this stage has finished.</summary>
    public long Iteration { get; init; }

    /// <summary>The value of the best point so far, if there is one.</summary>
    public double? Objective { get; init; }

    /// <summary>The best proven bound so far, if there is one.</summary>
    public double? Bound { get; init; }

    /// <summary>The time since the solve began.</summary>
    public TimeSpan Elapsed { get; init; }

    /// <summary>The distance from the objective to the bound, relative to max(1, |objective|).</summary>
    public double? Gap => Objective is { } value && Bound is { } bound ? Solvers.Tolerance.Gap(value, bound) : null;
}
