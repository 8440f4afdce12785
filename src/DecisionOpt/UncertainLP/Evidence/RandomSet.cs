using System.Collections.Immutable;

namespace DecisionOpt.UncertainLP;

/// <summary>Masses of probability that each belong to a set of outcomes, shared within it in any way.</summary>
/// <remarks>The masses must add up to 1 by the time the evidence is used.</remarks>
/// <example><c>RandomSet.Over("poor", "fair", "good").With(0.5, "fair", "good").WithRestUnknown()</c></example>
public sealed class RandomSet : Evidence
{
    private readonly ImmutableList<WeightedSet> _masses;

    internal RandomSet(OutcomeLabels labels, ImmutableList<WeightedSet> masses)
        : base(labels) => _masses = masses;

    /// <summary>The focal sets with their masses, in the order given.</summary>
    public IReadOnlyList<WeightedSet> Masses => _masses;

    private double Total => _masses.Sum(set => set.Value);

    /// <summary>Starts a random set over the given outcomes, with no masses yet.</summary>
    public static RandomSet Over(params IEnumerable<string> outcomes) => new(new OutcomeLabels(outcomes), []);

    /// <summary>The random set of observations, which each say only that one of several outcomes occurred.</summary>
    /// <param name="outcomes">All the outcomes.</param>
    /// <param name="counts">How often each set was seen, as in <c>(120, ["poor"]), (180, ["fair", "good"])</c>.</param>
    /// <exception cref="ModelException">A count is negative, all are zero, or an outcome is unknown.</exception>
    public static RandomSet FromCounts(
        IEnumerable<string> outcomes, params IEnumerable<(double Count, string[] Outcomes)> counts)
    {
        ArgumentNullException.ThrowIfNull(counts);
        var given = counts.ToList();
        double total = given.Sum(entry => entry.Count);
        double least = given.Select(entry => entry.Count).DefaultIfEmpty().Min();
        return least >= 0 && total > 0 && double.IsFinite(total)
            ? given.Aggregate(Over(outcomes), (set, entry) => set.With(entry.Count / total, entry.Outcomes))
            : throw ModelException.Of(
                $"The least count is {least} and their total is {total}, but none may be negative, nor all zero.");
    }

    /// <summary>A copy with a mass on one more set of outcomes.</summary>
    /// <exception cref="ModelException">The mass is not between 0 and 1, or an outcome is unknown.</exception>
    public RandomSet With(double mass, params IEnumerable<string> outcomes) =>
        new(Labels, _masses.Add(Labels.Weigh(outcomes, mass, "mass")));

    /// <summary>A copy in which the mass that is left may go to any outcome.</summary>
    public RandomSet WithRestUnknown() =>
        1 - Total is var rest and > Solvers.Tolerance.Residue ? With(rest, Outcomes) : this;

    /// <inheritdoc/>
    public override string ToString() => $"masses {OutcomeLabels.Describe([.. _masses.Select(set => set.ToString())])}";

    private protected override CredalSet CreateSet()
    {
        double total = Total;
        string names = OutcomeLabels.Describe(Outcomes);
        string remedy =
            total < 1 ? "Give the rest to the set of all outcomes, as WithRestUnknown does." : "Lower some of them.";
        return Math.Abs(total - 1) <= OutcomeLabels.Rounding
            ? new MassSet(Labels.Count, _masses.Select(set => (set.Indices, set.Value / total)))
            : throw ModelException.Of(
                $"The masses over {names} add up to {total:G9}, but they must add up to 1. {remedy}");
    }
}
