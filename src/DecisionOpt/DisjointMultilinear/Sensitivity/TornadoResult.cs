using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Which ranges matter most to an expected utility or to a lead.</summary>
/// <remarks>
/// It optimizes no one quantity, so it has no <see cref="SolveResult.Bound"/>. It is optimal when each end of each bar
/// is attained by rechecked values, and is within the gap of a proven bound on that value's range.
/// </remarks>
[ResultJson]
public sealed class TornadoResult : SolveResult
{
    private const int BarsInSummary = 10;

    private readonly double? _central;

    internal TornadoResult(DecisionModel model, Outcome outcome, SolveContext context, double? central = null)
        : base(model, outcome, context) => _central = central;

    /// <summary>The expected utility or lead at the central point.</summary>
    /// <exception cref="InvalidOperationException">The statements conflict, or a limit came first.</exception>
    public double Central => _central ?? throw Missing("central value");

    /// <summary>Each value that has an effect, the largest swing first. Values stated equal appear once.</summary>
    public IReadOnlyList<TornadoBar> Bars { get; internal init; } = [];

    private protected override IEnumerable<string> Details() => _central is { } central
        ? [$"At the central point: {Wording.Number(central)}", .. Bars.Take(BarsInSummary).Select(bar => $"{bar}")]
        : [];
}

/// <summary>The effect of moving one probability, utility or weight across its range.</summary>
[ResultJson]
public sealed class TornadoBar
{
    internal TornadoBar(Variable variable, Estimate range, double atLow, double atHigh) =>
        (Variable, Range, AtLow, AtHigh) = (variable, range, atLow, atHigh);

    /// <summary>What was moved.</summary>
    public Variable Variable { get; }

    /// <summary>Its admissible range, which statements can make narrower than the one that was given.</summary>
    public Estimate Range { get; }

    /// <summary>The expected utility or lead at the low end of the range.</summary>
    public double AtLow { get; }

    /// <summary>The expected utility or lead at the high end of the range.</summary>
    public double AtHigh { get; }

    /// <summary>The distance between the two.</summary>
    public double Swing => Math.Abs(AtHigh - AtLow);

    /// <summary>The name, the range and the effect.</summary>
    public override string ToString() =>
        $"{Variable.Name} in {Range}: {Wording.Number(AtLow)} to {Wording.Number(AtHigh)}";
}
