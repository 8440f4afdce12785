using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>How likely each alternative can be to end below a security level.</summary>
[ResultJson]
public sealed class SecurityResult : SolveResult
{
    internal SecurityResult(DecisionModel model, Outcome outcome, SolveContext context)
        : base(model, outcome, context)
    {
    }

    /// <summary>
    /// For each alternative or strategy, the largest probability of a utility below the level. Empty if the statements
    /// conflict.
    /// </summary>
    public KeyedList<Extreme> Risks { get; internal init; } = new([], []);

    private protected override IEnumerable<string> Details() =>
        Risks.Keys.Select(
            name => $"{name}: below the level with a probability of at most {Wording.Number(Risks[name].Bound)}");
}
