using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>
/// How often one alternative beats another. It is an estimate, so it ends as a limit for
/// <see cref="LimitReason.Sampling"/>.
/// </summary>
[ResultJson]
public sealed class WinShareResult : SolveResult
{
    private readonly (double Share, double Error)? _estimate;

    internal WinShareResult(
        DecisionModel model, Outcome outcome, SolveContext context, (double Share, double Error)? estimate = null)
        : base(model, outcome, context) => _estimate = estimate;

    /// <summary>The share of the admissible values at which the alternative is better. A tie is no win.</summary>
    /// <exception cref="InvalidOperationException">
    /// The statements conflict, or a limit came first: <see cref="Samples"/> is 0.
    /// </exception>
    public double Share => (_estimate ?? throw Missing("share")).Share;

    /// <summary>The standard error of <see cref="Share"/>.</summary>
    /// <inheritdoc cref="Share" path="/exception"/>
    public double StandardError => (_estimate ?? throw Missing("standard error")).Error;

    /// <summary>The number of points that were drawn.</summary>
    public int Samples { get; internal init; }

    private protected override IEnumerable<string> Details() => _estimate is var (share, error)
        ? [$"It wins at a share of {Wording.Number(share)}, "
            + $"with a standard error of {Wording.Number(Math.Round(error, 6))}."]
        : [];
}
