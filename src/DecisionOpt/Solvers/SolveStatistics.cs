namespace DecisionOpt;

/// <summary>How a result was reached. The words are for people and logs, and may change between versions.</summary>
public sealed record SolveStatistics
{
    internal SolveStatistics(string route) => Route = route;

    /// <summary>The algorithm that the method chose, such as "L-shaped method".</summary>
    public string Route { get; }

    /// <summary>The engines that solved its subproblems, separated by commas; null if it needed none.</summary>
    public string? Engine { get; internal init; }

    /// <summary>The engines' iterations in all: simplex pivots, and interior-point and SQP steps.</summary>
    public long Iterations { get; internal init; }

    /// <summary>The nodes of every branch and bound that ran.</summary>
    public long Nodes { get; internal init; }
}
