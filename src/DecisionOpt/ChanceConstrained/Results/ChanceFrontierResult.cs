using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>Efficient (Pareto-optimal) plans: in none can one level improve unless another gets worse.</summary>
/// <remarks>It has no plan or objective of its own. At a limit it keeps the plans found so far.</remarks>
[ResultJson]
public sealed class ChanceFrontierResult : SolveResult
{
    internal ChanceFrontierResult(
        ChanceModel model, Outcome outcome, SolveContext context, ChanceResult[] points, double? highestConfidence)
        : base(model, outcome, context)
    {
        Points = points.AsReadOnly();
        HighestConfidence = highestConfidence;
    }

    /// <summary>The plans, from the best for the first objective to the worst. That level is their objective.</summary>
    public IReadOnlyList<ChanceResult> Points { get; }

    /// <inheritdoc cref="ChanceResult.HighestConfidence"/>
    public double? HighestConfidence { get; }

    private protected override IEnumerable<string> Details() => Points.Select(point =>
        string.Join(", ", point.Objectives.Select(level => $"{level.Objective.Name} {Wording.Number(level.Level)}")));
}
