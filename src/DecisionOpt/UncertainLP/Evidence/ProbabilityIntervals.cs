namespace DecisionOpt.UncertainLP;

/// <summary>A range for the probability of each outcome.</summary>
public sealed class ProbabilityIntervals : Evidence
{
    internal ProbabilityIntervals(OutcomeLabels labels, double[] lower, double[] upper)
        : base(labels) => (Lower, Upper) = (Array.AsReadOnly(lower), Array.AsReadOnly(upper));

    /// <summary>The low end of each outcome's range, in the order of <see cref="Evidence.Outcomes"/>.</summary>
    public IReadOnlyList<double> Lower { get; }

    /// <summary>The high end of each outcome's range, in the order of <see cref="Evidence.Outcomes"/>.</summary>
    public IReadOnlyList<double> Upper { get; }

    /// <summary>The given ranges, such as <c>Of(("dry", 0.2, 0.4), ("wet", 0.6, 0.8))</c>.</summary>
    /// <exception cref="ModelException">A range is reversed or leaves [0, 1], or no distribution fits.</exception>
    public static ProbabilityIntervals Of(params IEnumerable<(string Outcome, double Lower, double Upper)> intervals)
    {
        ArgumentNullException.ThrowIfNull(intervals);
        var given = intervals.ToList();
        var labels = new OutcomeLabels(given.Select(entry => entry.Outcome));
        double[] lower = labels.Fractions(given.Select(entry => entry.Lower), "lower probability");
        double[] upper = labels.Fractions(given.Select(entry => entry.Upper), "upper probability");
        if (given.FindIndex(entry => entry.Lower > entry.Upper) is var bad and >= 0)
        {
            var (name, from, to) = given[bad];
            throw ModelException.Of(
                $"The probability of '{name}' runs from {from} down to {to}. Give the low end first.");
        }

        return lower.Sum() <= 1 + OutcomeLabels.Rounding && upper.Sum() >= 1 - OutcomeLabels.Rounding
            ? new ProbabilityIntervals(labels, lower, upper)
            : throw ModelException.Of(
                $"The intervals allow totals from {lower.Sum():G9} to {upper.Sum():G9}, but not 1. Widen some.");
    }

    /// <summary>The ranges that some counts leave open: the imprecise Dirichlet model of Walley (1996).</summary>
    /// <param name="counts">How often each outcome was observed.</param>
    /// <param name="unseen">How many more observations might have gone to any outcome. More is more cautious.</param>
    /// <exception cref="ModelException">A count is negative, or <paramref name="unseen"/> is not positive.</exception>
    public static ProbabilityIntervals FromCounts(IEnumerable<(string Outcome, double Count)> counts, double unseen = 2)
    {
        ArgumentNullException.ThrowIfNull(counts);
        var given = counts.ToList();
        var labels = new OutcomeLabels(given.Select(entry => entry.Outcome));
        double total = labels.Counts(given.Select(entry => entry.Count)).Sum() + unseen;
        return unseen > 0 && double.IsFinite(total)
            ? Of(given.Select(seen => (seen.Outcome, seen.Count / total, Math.Min(1, (seen.Count + unseen) / total))))
            : throw ModelException.Of(
                $"The number of unseen observations is {unseen}, but it must be positive and finite. 1 or 2 is usual.");
    }

    /// <inheritdoc/>
    public override string ToString() => Describe("intervals", j => $"[{Lower[j]:G6}, {Upper[j]:G6}]");

    private protected override CredalSet CreateSet()
    {
        // Ends that miss 1 by rounding are scaled until they meet it.
        double scale = 1 / Math.Clamp(1, Math.Min(Lower.Sum(), Upper.Sum()), Upper.Sum());
        return new IntervalSet([.. Lower.Select(end => end * scale)], [.. Upper.Select(end => end * scale)]);
    }
}
