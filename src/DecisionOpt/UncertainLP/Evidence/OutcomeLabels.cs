using System.Collections.ObjectModel;

namespace DecisionOpt.UncertainLP;

/// <summary>The names of a source's outcomes, and the checks that every kind of evidence makes of its input.</summary>
internal sealed class OutcomeLabels
{
    /// <summary>How far probabilities may miss a total of 1 and still be taken for rounded.</summary>
    public const double Rounding = 1e-6;

    private readonly Dictionary<string, int> _indices = new(StringComparer.Ordinal);

    public OutcomeLabels(IEnumerable<string> outcomes)
    {
        ArgumentNullException.ThrowIfNull(outcomes);
        Names = Array.AsReadOnly([.. outcomes]);
        foreach (string name in Names)
        {
            ArgumentNullException.ThrowIfNull(name, nameof(outcomes));
            if (string.IsNullOrWhiteSpace(name) || !_indices.TryAdd(name, _indices.Count))
            {
                throw ModelException.Of(
                    $"The outcome '{name}' is blank or is listed twice. Give each outcome a name of its own.");
            }
        }

        if (Count == 0)
        {
            throw new ModelException("The evidence has no outcomes, but it needs at least one.");
        }
    }

    public ReadOnlyCollection<string> Names { get; }

    public int Count => Names.Count;

    public int IndexOf(string outcome)
    {
        ArgumentNullException.ThrowIfNull(outcome);
        return _indices.TryGetValue(outcome, out int index)
            ? index
            : throw ModelException.Of($"There is no outcome '{outcome}'. The outcomes are {Describe(Names)}.");
    }

    public int[] IndicesOf(IEnumerable<string> outcomes)
    {
        ArgumentNullException.ThrowIfNull(outcomes);
        return [.. outcomes.Select(IndexOf).Distinct().Order()];
    }

    /// <summary>A checked set of outcomes with a checked value between 0 and 1.</summary>
    public WeightedSet Weigh(IEnumerable<string> outcomes, double value, string kind)
    {
        int[] indices = IndicesOf(outcomes);
        if (indices.Length == 0)
        {
            throw ModelException.Of($"A {kind} of {value} is given to no outcome. Name at least one.");
        }

        var set = new WeightedSet(this, indices, value);
        return value is >= 0 and <= 1 ? set : throw NotAFraction(kind, Describe(set.Outcomes), value);
    }

    /// <summary>A copy of some values, checked to be one finite number for each outcome.</summary>
    public double[] OneEach(IEnumerable<double> values, string kind)
    {
        ArgumentNullException.ThrowIfNull(values);
        double[] copy = [.. values];
        if (copy.Length != Count)
        {
            throw ModelException.Of(
                $"There are {Count} outcomes and {copy.Length} values for the {kind}. Give one for each outcome.");
        }

        int bad = Array.FindIndex(copy, value => !double.IsFinite(value));
        return bad < 0
            ? copy
            : throw ModelException.Of(
                $"The {kind} is {copy[bad]} in outcome '{Names[bad]}', but it must be a finite number.");
    }

    /// <summary>A copy of some values, checked to be one number between 0 and 1 for each outcome.</summary>
    public double[] Fractions(IEnumerable<double> values, string kind)
    {
        double[] copy = OneEach(values, kind);
        int bad = Array.FindIndex(copy, value => value is < 0 or > 1);
        return bad < 0 ? copy : throw NotAFraction(kind, $"'{Names[bad]}'", copy[bad]);
    }

    /// <summary>A copy of some counts, checked to be one for each outcome and none negative.</summary>
    public double[] Counts(IEnumerable<double> values)
    {
        double[] copy = OneEach(values, "count");
        int bad = Array.FindIndex(copy, value => value < 0);
        return bad < 0
            ? copy
            : throw ModelException.Of($"The count of '{Names[bad]}' is {copy[bad]}, but it cannot be negative.");
    }

    /// <summary>A short list such as {poor, fair}.</summary>
    public static string Describe(IReadOnlyList<string> items) => $"{{{Wording.List(items, quote: false)}}}";

    private static ModelException NotAFraction(string kind, string of, double value) =>
        ModelException.Of($"The {kind} of {of} is {value}, but it must lie between 0 and 1. For 30%, give 0.3.");
}
