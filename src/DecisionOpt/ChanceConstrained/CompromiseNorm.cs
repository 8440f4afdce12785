namespace DecisionOpt.ChanceConstrained;

/// <summary>How the objectives' weighted shortfalls from the ideal point add up to a distance.</summary>
public enum CompromiseNorm
{
    /// <summary>The square root of the sum of their squares.</summary>
    Euclidean,

    /// <summary>Their sum, in which a gain in one makes up fully for a loss in another.</summary>
    Manhattan,

    /// <summary>The largest of them, which gives the most balanced plan.</summary>
    Chebyshev,
}
