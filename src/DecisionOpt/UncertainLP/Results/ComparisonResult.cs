using System.Collections.ObjectModel;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>The plan of each criterion, scored under all of them. It has no plan or objective of its own.</summary>
/// <remarks>It is optimal when every plan and every score is proven, and else has the first other status.</remarks>
[ResultJson]
public sealed class ComparisonResult : SolveResult
{
    private static readonly PlanCriterion[] Order =
        [PlanCriterion.Pessimistic, PlanCriterion.MinimaxRegret, PlanCriterion.ExpectedValue, PlanCriterion.Optimistic];

    internal ComparisonResult(
        Snapshot model,
        Dictionary<PlanCriterion, RecourseResult> plans,
        Dictionary<PlanCriterion, PlanScore> scores,
        SolveContext context)
        : base(model.Model, Judge(InOrder(plans).Values, scores.Values, context), context)
    {
        Plans = InOrder(plans);
        Scores = InOrder(scores);
    }

    /// <summary>Each criterion's result, from the most cautious to the boldest.</summary>
    public IReadOnlyDictionary<PlanCriterion, RecourseResult> Plans { get; }

    /// <summary>The score of each criterion's plan. A criterion that found no plan has none.</summary>
    public IReadOnlyDictionary<PlanCriterion, PlanScore> Scores { get; }

    private protected override IEnumerable<string> Details() =>
        Plans.Select(plan => Scores.TryGetValue(plan.Key, out var score)
        ? $"{plan.Key} plan ({Describe(plan.Value.Values)}): {score}"
        : $"{plan.Key} plan: {plan.Value.Message}");

    private static string Describe(IReadOnlyDictionary<string, double> values) =>
        Wording.List([.. values.Select(value => $"{value.Key} = {Wording.Number(value.Value)}")], quote: false);

    private static ReadOnlyDictionary<PlanCriterion, T> InOrder<T>(Dictionary<PlanCriterion, T> items) =>
        new(new OrderedDictionary<PlanCriterion, T>(items.OrderBy(item => Array.IndexOf(Order, item.Key))));

    private static Outcome Judge(IEnumerable<RecourseResult> plans, IEnumerable<PlanScore> scores, SolveContext context)
    {
        // Each plan has passed its own recheck, so this one only collects the largest miss.
        var recheck = new Recheck(context);
        foreach (var miss in plans.Select(plan => plan.LargestViolation).OfType<ConstraintViolation>())
        {
            recheck.Add(new RowMiss(miss.Amount, Scaled: 0), () => miss.Constraint!);
        }

        var unproven = plans.FirstOrDefault(plan => plan.Status != SolveStatus.Optimal);
        var unsure = scores.FirstOrDefault(score => score.Status != SolveStatus.Optimal);
        return new Outcome
        {
            Status = unproven?.Status ?? (unsure is null ? SolveStatus.Optimal : SolveStatus.Limit),
            Limit = unproven?.Limit ?? unsure?.Limit ?? LimitReason.None,
            IsProvenInParts = true,
            Conflict = unproven?.Conflict,
            UnboundedVariables = unproven?.UnboundedVariables ?? [],
            Recheck = plans.Any(plan => plan.HasSolution) ? recheck : null,
            Route = string.Join("; ", plans.Select(plan => plan.Statistics.Route).Distinct()),
        };
    }
}
