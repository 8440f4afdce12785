namespace DecisionOpt.Solvers;

/// <summary>Unwinds a solve that has met a limit, to the nearest place that holds a valid incumbent.</summary>
/// <remarks>It never carries a verdict, which is always returned, and it never leaves the library.</remarks>
internal sealed class SolveStoppedException(LimitReason reason) : Exception($"The solve stopped: {reason}.")
{
    public LimitReason Reason { get; } = reason;
}
