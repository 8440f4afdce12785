namespace DecisionOpt;

/// <summary>What a solve established.</summary>
public enum SolveStatus
{
    /// <summary>
    /// Something ended the solve before a proof. The best point and bound so far are kept, and a
    /// <see cref="LimitReason"/> says why.
    /// </summary>
    Limit,

    /// <summary>The point was rechecked, and a proven bound is within <see cref="SolveOptions.Gap"/> of it.</summary>
    Optimal,

    /// <summary>
    /// The point is a rechecked stationary point of a problem that was not proven convex. A better one may exist
    /// elsewhere.
    /// </summary>
    LocallyOptimal,

    /// <summary>No point satisfies the constraints.</summary>
    Infeasible,

    /// <summary>The constraints can be met, and the objective improves without end.</summary>
    Unbounded,
}
