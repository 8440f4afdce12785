namespace DecisionOpt.ChanceConstrained;

/// <summary>
/// How often something held in a <see cref="Simulation"/>, with a 95% confidence interval (Wilson, 1927) for its
/// probability.
/// </summary>
public sealed class SuccessRate
{
    private const double Quantile = 1.959963984540054;

    internal SuccessRate(string name, double? promised, long successes, int draws)
    {
        Name = name;
        Promised = promised;
        Frequency = (double)successes / draws;
        double shrinkage = Quantile * Quantile / draws;
        double center = (Frequency + shrinkage / 2) / (1 + shrinkage);
        double reach = Math.Sqrt(shrinkage * Frequency * (1 - Frequency) + shrinkage * shrinkage / 4) / (1 + shrinkage);
        Lower = successes == 0 ? 0 : center - reach;
        Upper = successes == draws ? 1 : center + reach;
    }

    /// <summary>The name of the constraint or objective.</summary>
    public string Name { get; }

    /// <summary>The confidence that the model asks of it; null if it asks none.</summary>
    public double? Promised { get; }

    /// <summary>The share of the draws in which it held.</summary>
    public double Frequency { get; }

    /// <summary>The lower end of the interval.</summary>
    public double Lower { get; }

    /// <summary>The upper end of the interval.</summary>
    public double Upper { get; }

    /// <summary>The rows of a joint constraint; otherwise empty.</summary>
    public IReadOnlyList<SuccessRate> Rows { get; internal init; } = [];

    /// <summary>Its name, its frequency and interval, and the promise.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"{Name} held in {Frequency:0.00%} of draws ({Lower:0.00%} to {Upper:0.00%})")
        + (Promised is { } promised ? FormattableString.Invariant($", promised {promised:0.##%}") : "");
}
