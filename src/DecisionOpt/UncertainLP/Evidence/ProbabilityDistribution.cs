namespace DecisionOpt.UncertainLP;

/// <summary>A known probability for each outcome.</summary>
public sealed class ProbabilityDistribution : Evidence
{
    internal ProbabilityDistribution(OutcomeLabels labels, double[] probabilities)
        : base(labels) => Probabilities = Array.AsReadOnly(probabilities);

    /// <summary>The probability of each outcome, in the order of <see cref="Evidence.Outcomes"/>.</summary>
    public IReadOnlyList<double> Probabilities { get; }

    /// <summary>The probability of an outcome.</summary>
    public double this[string outcome] => Probabilities[Labels.IndexOf(outcome)];

    /// <summary>The given probabilities, such as <c>Of(("dry", 0.3), ("wet", 0.7))</c>.</summary>
    /// <exception cref="ModelException">One is not between 0 and 1, or their total misses 1 by over 1e-6.</exception>
    public static ProbabilityDistribution Of(params IEnumerable<(string Outcome, double Probability)> probabilities)
    {
        ArgumentNullException.ThrowIfNull(probabilities);
        var given = probabilities.ToList();
        var labels = new OutcomeLabels(given.Select(entry => entry.Outcome));
        double[] values = labels.Fractions(given.Select(entry => entry.Probability), "probability");
        string names = OutcomeLabels.Describe(labels.Names);
        return Math.Abs(values.Sum() - 1) <= OutcomeLabels.Rounding
            ? new ProbabilityDistribution(labels, values)
            : throw ModelException.Of(
                $"The probabilities of {names} add up to {values.Sum():G9}, but they must add up to 1.");
    }

    /// <summary>The same probability for every outcome.</summary>
    public static ProbabilityDistribution Uniform(params IEnumerable<string> outcomes)
    {
        var labels = new OutcomeLabels(outcomes);
        return new ProbabilityDistribution(labels, [.. Enumerable.Repeat(1.0 / labels.Count, labels.Count)]);
    }

    /// <summary>Each outcome's share of some counts or weights.</summary>
    /// <exception cref="ModelException">A count is negative, or all are zero.</exception>
    public static ProbabilityDistribution FromCounts(params IEnumerable<(string Outcome, double Count)> counts)
    {
        ArgumentNullException.ThrowIfNull(counts);
        var given = counts.ToList();
        var labels = new OutcomeLabels(given.Select(entry => entry.Outcome));
        double[] values = labels.Counts(given.Select(entry => entry.Count));
        double total = values.Sum();
        return total > 0 && double.IsFinite(total)
            ? new ProbabilityDistribution(labels, [.. values.Select(count => count / total)])
            : throw ModelException.Of($"The counts add up to {total}, but their total must be a positive number.");
    }

    /// <inheritdoc/>
    public override string ToString() => Describe("probabilities", j => $"{Probabilities[j]:G6}");

    private protected override CredalSet CreateSet()
    {
        double total = Probabilities.Sum();
        return new PreciseSet([.. Probabilities.Select(probability => probability / total)]);
    }
}
