using System.Collections.Immutable;

namespace DecisionOpt.UncertainLP;

/// <summary>
/// Any list of beliefs (or necessities) and plausibilities: lower and upper bounds on the probabilities of sets of
/// outcomes.
/// </summary>
/// <remarks>Some distribution must satisfy them all by the time the evidence is used.</remarks>
/// <example><c>ProbabilityBounds.Over("poor", "fair", "good").WithBelief(0.5, "fair", "good")</c></example>
public sealed class ProbabilityBounds : Evidence
{
    private readonly ImmutableList<WeightedSet> _beliefs, _plausibilities;

    private ProbabilityBounds(
        OutcomeLabels labels, ImmutableList<WeightedSet> beliefs, ImmutableList<WeightedSet> plausibilities)
        : base(labels) => (_beliefs, _plausibilities) = (beliefs, plausibilities);

    /// <summary>The lower bounds, in the order given.</summary>
    public IReadOnlyList<WeightedSet> Beliefs => _beliefs;

    /// <summary>The upper bounds, in the order given.</summary>
    public IReadOnlyList<WeightedSet> Plausibilities => _plausibilities;

    /// <summary>Starts a list of bounds over the given outcomes, with none yet.</summary>
    public static ProbabilityBounds Over(params IEnumerable<string> outcomes) =>
        new(new OutcomeLabels(outcomes), [], []);

    /// <summary>A copy in which one of these outcomes occurs with at least this probability, or necessity.</summary>
    /// <exception cref="ModelException">The value is not between 0 and 1, or an outcome is unknown.</exception>
    public ProbabilityBounds WithBelief(double atLeast, params IEnumerable<string> outcomes) =>
        new(Labels, _beliefs.Add(Labels.Weigh(outcomes, atLeast, "belief")), _plausibilities);

    /// <summary>A copy in which one of the given outcomes occurs with at most this probability.</summary>
    /// <exception cref="ModelException">The value is not between 0 and 1, or an outcome is unknown.</exception>
    public ProbabilityBounds WithPlausibility(double atMost, params IEnumerable<string> outcomes) =>
        new(Labels, _beliefs, _plausibilities.Add(Labels.Weigh(outcomes, atMost, "plausibility")));

    /// <inheritdoc/>
    public override string ToString() => $"bounds {OutcomeLabels.Describe(Statements())}";

    private protected override CredalSet CreateSet()
    {
        var set = new BoundedSet(
            Labels.Count,
            [.. _beliefs.Select(bound => (bound.Indices, bound.Value, 1.0)),
                .. _plausibilities.Select(bound => (bound.Indices, 0.0, bound.Value))]);
        if (set.Conflict() is { Length: > 0 } conflict)
        {
            string[] statements = Statements();
            string culprits = string.Join("; ", conflict.Order().Select(k => statements[k]));
            throw ModelException.Of(
                $"No probabilities that add up to 1 satisfy all of these: {culprits}. Loosen one of them.");
        }

        return set;
    }

    private string[] Statements() =>
        [.. _beliefs.Select(bound => $"belief {bound}"), .. _plausibilities.Select(bound => $"plausibility {bound}")];
}
