using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>What holds of the alternatives over all admissible values. Optimal proves every range.</summary>
/// <remarks>
/// With no single plan it has no <see cref="SolveResult.Objective"/>: read <see cref="Alternatives"/>.
/// </remarks>
[ResultJson]
public sealed class DecisionResult : SolveResult
{
    private readonly double _tie;

    internal DecisionResult(
        DecisionModel model, Outcome outcome, SolveContext context,
        KeyedList<Assessment>? alternatives = null, double tie = 0)
        : base(model, outcome, context) => (Alternatives, _tie) = (alternatives ?? new([], []), tie);

    /// <summary>
    /// Each alternative or strategy, by name. Empty if the statements conflict or a limit came first.
    /// </summary>
    public KeyedList<Assessment> Alternatives { get; }

    /// <summary>The alternative that dominates every other, or null if there is none.</summary>
    public Assessment? Dominant =>
        Alternatives.FirstOrDefault(
            own => Alternatives.All(other => other == own || other.DominatedBy.Contains(own.Name)));

    /// <summary>The cautious choice: the greatest least expected utility. In a tie, the first undominated.</summary>
    /// <exception cref="InvalidOperationException">There are no <see cref="Alternatives"/>.</exception>
    public Assessment Maximin => Best(own => own.ExpectedUtility.Min.Value);

    /// <summary>The bold choice: the greatest expected utility at best.</summary>
    /// <inheritdoc cref="Maximin" path="/exception"/>
    public Assessment Maximax => Best(own => own.ExpectedUtility.Max.Value);

    /// <summary>The choice whose largest regret is least.</summary>
    /// <inheritdoc cref="Maximin" path="/exception"/>
    public Assessment MinimaxRegret => Best(own => -own.MaxRegret.Value);

    private protected override IEnumerable<string> Details() => Alternatives.Count == 0 ? [] :
    [
        .. Alternatives.Select(own => own.ToString()),
        Dominant is { } dominant
            ? $"'{dominant.Name}' is best for all admissible values."
            : $"Maximin '{Maximin.Name}', maximax '{Maximax.Name}', minimax regret '{MinimaxRegret.Name}'.",
    ];

    private Assessment Best(Func<Assessment, double> score)
    {
        var top = Alternatives.Count > 0 ? Alternatives.Max(score) : throw Missing("alternatives");
        return Alternatives.Where(own => score(own) >= top - _tie).MinBy(own => own.DominatedBy.Count)!;
    }
}
