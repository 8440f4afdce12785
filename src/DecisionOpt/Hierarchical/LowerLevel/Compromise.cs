namespace DecisionOpt.Hierarchical;

/// <summary>
/// Picks one of a group's noninferior answers: each member's cost counts at a low rate up to its level ε, and a high one beyond.
/// </summary>
/// <remarks>
/// With rates 0 and ∞ for all but one principal member, this is the ε-constraint problem (2) of Shimizu and Aiyoshi. Finite rates
/// mend its two faults. It is feasible whatever the levels. And since it rises with every member's cost, each of its optima is
/// noninferior, even where it has many, as linear units do.
/// </remarks>
/// <param name="Low">The positive rate of each member below its level.</param>
/// <param name="High">Its rate above; the same for a member with no level.</param>
internal sealed record Compromise(double[] Low, double[] High)
{
    /// <summary>The steepest trade-off, between members' costs in their own scales, that still counts as a trade-off.</summary>
    private const double Steepest = 1e6;

    public static Compromise Alone { get; } = new([1], [1]);

    /// <summary>Holds every member but the principal to its level, wherever on the noninferior surface that is.</summary>
    public static Compromise AtLevels(double[] scales, int principal) => new(
        [.. scales.Select((scale, n) => (n == principal ? 1 : 1 / Steepest) / scale)],
        [.. scales.Select((scale, n) => (n == principal ? 1 : 100) / scale)]);

    /// <summary>Weighs the members as the centre does. None of its weights may be negative, and one must be positive.</summary>
    public static Compromise Like(double[] weights, double[] scales)
    {
        double unit = weights.Zip(scales, (weight, scale) => weight * scale).Max();
        return Weighted([.. weights.Zip(scales, (weight, scale) => Math.Max(weight / unit, 1 / (Steepest * scale)))]);
    }

    /// <summary>Improves any member that can be improved at next to no cost to the others: the second, lexicographic solve.</summary>
    public static Compromise WithoutLoss(double[] scales) => new([.. scales.Select(s => 1e-2 / s)], [.. scales.Select(s => 1e2 / s)]);

    /// <summary>A plain weighted sum, with no levels.</summary>
    public static Compromise Weighted(double[] weights) => new(weights, weights);
}
