using System.Globalization;

namespace DecisionOpt.UncertainLP;

/// <summary>
/// Evidence that is trusted only in part: a share of the probability may go to any outcome. See
/// <see cref="Evidence.Contaminate"/>.
/// </summary>
public sealed class ContaminatedEvidence : Evidence
{
    internal ContaminatedEvidence(Evidence trusted, double share)
        : base(trusted.Labels)
    {
        if (share is not (>= 0 and <= 1))
        {
            throw ModelException.Of(
                $"The contamination is {share}, but it must lie between 0 and 1. For 5%, give 0.05.");
        }

        var inner = trusted as ContaminatedEvidence;
        Trusted = inner?.Trusted ?? trusted;
        Share = inner is null ? share : 1 - (1 - share) * (1 - inner.Share);
    }

    /// <summary>The evidence about the rest of the probability. It is never contaminated: two shares merge.</summary>
    public Evidence Trusted { get; }

    /// <summary>The share of the probability about which nothing is known.</summary>
    public double Share { get; }

    /// <inheritdoc/>
    public override string ToString() =>
        string.Create(CultureInfo.InvariantCulture, $"{Trusted} with a share of {Share:G6} unknown");

    private protected override CredalSet CreateSet() =>
        Share > 0 ? new ContaminatedSet(Trusted.Set, Share) : Trusted.Set;
}
