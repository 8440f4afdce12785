namespace DecisionOpt.DisjointMultilinear;

/// <summary>What a ranking of n criteria says about their weights.</summary>
public enum SurrogateWeights
{
    /// <summary>Only that each weighs at least as much as the next.</summary>
    None,

    /// <summary>Rank k weighs (1/k + … + 1/n) / n: the average of all the weights that fit the ranking.</summary>
    RankOrderCentroid,

    /// <summary>Rank k weighs in proportion to n + 1 − k.</summary>
    RankSum,
}
