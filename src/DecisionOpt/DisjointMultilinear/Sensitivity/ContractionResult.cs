using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>
/// How far the ranges must contract before one alternative wins. Its <see cref="SolveResult.Values"/> are the central
/// point.
/// </summary>
[ResultJson]
public sealed class ContractionResult : SolveResult
{
    private readonly (string Leader, double Level)? _finding;

    internal ContractionResult(
        DecisionModel model, Outcome outcome, SolveContext context, (string Leader, double Level)? finding = null)
        : base(model, outcome, context) => _finding = finding;

    /// <summary>The best alternative or strategy at the central point.</summary>
    /// <exception cref="InvalidOperationException">
    /// The statements conflict, or a limit came first: <see cref="Curve"/> is empty.
    /// </exception>
    public string Leader => (_finding ?? throw Missing("leader")).Leader;

    /// <summary>
    /// The least contraction, to within 0.0001, at which the leader is never worse than a rival: 0 if that holds
    /// already, and 1 if it takes the central point itself. The lower it is, the safer the choice.
    /// </summary>
    /// <inheritdoc cref="Leader" path="/exception"/>
    public double Level => (_finding ?? throw Missing("level of contraction")).Level;

    /// <summary>The leader's leads at contractions of 0, 0.1 and so on to 1.</summary>
    public IReadOnlyList<ContractionPoint> Curve { get; internal init; } = [];

    private protected override IEnumerable<string> Details() => _finding is var (leader, level)
        ? [$"'{leader}' is never worse than a rival once the ranges contract by "
            + $"{Wording.Number(Math.Round(100 * level, 1))}%."]
        : [];
}

/// <summary>The leader's position at one level of contraction.</summary>
public sealed class ContractionPoint
{
    internal ContractionPoint(double level, KeyedList<ValueRange> leads) => (Level, Leads) = (level, leads);

    /// <summary>The share of the way that each end of each range has moved toward the central point.</summary>
    public double Level { get; }

    /// <summary>For each rival, the range of the leader's lead.</summary>
    public KeyedList<ValueRange> Leads { get; }

    /// <summary>The level and the leads.</summary>
    public override string ToString() => $"At {Wording.Number(Level)}: {Leads}";
}
