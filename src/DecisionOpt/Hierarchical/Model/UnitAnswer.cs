using System.Collections.ObjectModel;

namespace DecisionOpt.Hierarchical;

/// <summary>What a private unit says to an allocation: <see cref="Enough"/> or <c>TooLittle</c>.</summary>
/// <remarks>It is plain data, which System.Text.Json writes and reads as it stands.</remarks>
public sealed class UnitAnswer
{
    /// <summary>Whether the unit can work with the allocation.</summary>
    public bool IsEnough { get; init; }

    /// <summary>If it is enough: the best value of the unit's objective.</summary>
    public double Value { get; init; }

    /// <summary>
    /// If it is enough: by how much that value improves for one more unit of each resource. One that is left out has
    /// the price 0.
    /// </summary>
    public IReadOnlyDictionary<string, double> Prices { get; init; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>If it is too little: the weights in the need Σ weight · amount ≥ <see cref="Minimum"/>.</summary>
    public IReadOnlyDictionary<string, double> Weights { get; init; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>If it is too little: the least that the weighted amounts must add up to.</summary>
    public double Minimum { get; init; }

    /// <summary>The unit can work with the allocation.</summary>
    /// <param name="value">The best value of its objective.</param>
    /// <param name="prices">
    /// By how much that value improves for one more unit of each resource: a rise if it maximises, and a fall if it
    /// minimises.
    /// </param>
    public static UnitAnswer Enough(double value, IReadOnlyDictionary<string, double> prices) =>
        new() { IsEnough = true, Value = value, Prices = prices ?? throw new ArgumentNullException(nameof(prices)) };

    /// <summary>The unit needs at least this much of one resource, whatever it gets of the others.</summary>
    public static UnitAnswer TooLittle(string resource, double minimum) =>
        TooLittle(new Dictionary<string, double>
        {
            [resource ?? throw new ArgumentNullException(nameof(resource))] = 1,
        }, minimum);

    /// <summary>The unit needs Σ weight · amount ≥ minimum, which this allocation misses.</summary>
    public static UnitAnswer TooLittle(IReadOnlyDictionary<string, double> weights, double minimum) =>
        new() { Weights = weights ?? throw new ArgumentNullException(nameof(weights)), Minimum = minimum };

    /// <summary>The value and prices, or the need.</summary>
    public override string ToString() => IsEnough
        ? $"value {Wording.Number(Value)}, prices {Listed(Prices)}"
        : $"needs at least {Wording.Number(Minimum)}, with weights {Listed(Weights)}";

    private static string Listed(IReadOnlyDictionary<string, double>? numbers) =>
        string.Join(", ", numbers?.Select(entry => $"{entry.Key}: {Wording.Number(entry.Value)}") ?? []);
}
