namespace DecisionOpt.Hierarchical;

/// <summary>Picks one Pareto-optimal (noninferior) answer of a group, by an elastic ε-constraint problem.</summary>
/// <remarks>
/// Each member's cost counts at a low rate up to its level ε, and at a high one beyond. With rates 0 and ∞ for all but
/// one principal member, this is problem (2) of Shimizu and Aiyoshi. Finite rates make it feasible whatever the levels.
/// And since it rises with every member's cost, each of its optima is Pareto optimal, even where it has many.
/// </remarks>
/// <param name="Low">The positive rate of each member below its level.</param>
/// <param name="High">Its rate above; the same for a member with no level.</param>
internal sealed record ParetoSelection(double[] Low, double[] High)
{
    /// <summary>The steepest trade-off between members' scaled costs that is not taken for a tie.</summary>
    public const double Steepest = 1e6;

    /// <summary>The rate at which a level is held, relative to the principal's.</summary>
    private const double Firm = 100;

    public static ParetoSelection Alone { get; } = new([1], [1]);

    /// <summary>Holds every member but the principal to its level, wherever on the Pareto front that is.</summary>
    public static ParetoSelection AtLevels(double[] scales, int principal) => new(
        [.. scales.Select((scale, n) => (n == principal ? 1 : 1 / Steepest) / scale)],
        [.. scales.Select((scale, n) => (n == principal ? 1 : Firm) / scale)]);

    /// <summary>Weighs the members as the centre does. No weight may be negative, nor all be zero.</summary>
    public static ParetoSelection Like(double[] weights, double[] scales)
    {
        double unit = weights.Zip(scales, (weight, scale) => weight * scale).Max();
        return Weighted([.. weights.Zip(scales, (weight, scale) => Math.Max(weight / unit, 1 / (Steepest * scale)))]);
    }

    /// <summary>The second solve: it improves any member that can gain at next to no cost to the others.</summary>
    public static ParetoSelection Lexicographic(double[] scales) =>
        new([.. scales.Select(scale => 1 / (Firm * scale))], [.. scales.Select(scale => Firm / scale)]);

    /// <summary>A plain weighted sum, with no levels.</summary>
    public static ParetoSelection Weighted(double[] weights) => new(weights, weights);
}
