using System.Globalization;

namespace DecisionOpt.UncertainLP;

/// <summary>A set of outcomes with a number: its mass, its belief or its plausibility.</summary>
public sealed class WeightedSet
{
    internal WeightedSet(OutcomeLabels labels, int[] indices, double value) =>
        (Outcomes, Indices, Value) = ([.. indices.Select(j => labels.Names[j])], indices, value);

    /// <summary>The outcomes in the set, in the order of the evidence's own.</summary>
    public IReadOnlyList<string> Outcomes { get; }

    /// <summary>The number that belongs to the set.</summary>
    public double Value { get; }

    internal int[] Indices { get; }

    /// <inheritdoc/>
    public override string ToString() =>
        string.Create(CultureInfo.InvariantCulture, $"{OutcomeLabels.Describe(Outcomes)} {Value:G6}");
}
