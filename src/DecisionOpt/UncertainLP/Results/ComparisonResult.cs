using System.Collections.ObjectModel;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>The plan of each criterion, scored under all of them. It has no plan or objective of its own.</summary>
/// <remarks>It is optimal when every plan and every score is proven, and otherwise has the status of the first that is not.</remarks>
[ResultJson]
public sealed class ComparisonResult : SolveResult
{
    private static readonly PlanCriterion[] Order =
        [PlanCriterion.Pessimistic, PlanCriterion.MinimaxRegret, PlanCriterion.ExpectedValue, PlanCriterion.Optimistic];

    internal ComparisonResult(
        Snapshot model, Dictionary<PlanCriterion, RecourseResult> plans, Dictionary<PlanCriterion, PlanScore> scores, SolveContext context)
        : base(model.Model, Judge(plans, scores), context) => (Plans, Scores) = (InOrder(plans), InOrder(scores));

    /// <summary>Each criterion's result, from the most cautious to the boldest.</summary>
    public IReadOnlyDictionary<PlanCriterion, RecourseResult> Plans { get; }

    /// <summary>The score of each criterion's plan. A criterion that found no plan has none.</summary>
    public IReadOnlyDictionary<PlanCriterion, PlanScore> Scores { get; }

    private protected override IEnumerable<string> Details() => Plans.Select(plan => Scores.TryGetValue(plan.Key, out var score)
        ? $"{plan.Key} plan ({Describe(plan.Value.Values)}): {score}"
        : $"{plan.Key} plan: {plan.Value.Message}");

    private static string Describe(IReadOnlyDictionary<string, double> values) =>
        Wording.List([.. values.Select(value => $"{value.Key} = {Wording.Number(value.Value)}")], quote: false);

    private static ReadOnlyDictionary<PlanCriterion, T> InOrder<T>(Dictionary<PlanCriterion, T> items) =>
        new(new OrderedDictionary<PlanCriterion, T>(items.OrderBy(item => Array.IndexOf(Order, item.Key))));

    private static Outcome Judge(Dictionary<PlanCriterion, RecourseResult> plans, Dictionary<PlanCriterion, PlanScore> scores)
    {
        if (Order.Select(criterion => plans[criterion]).FirstOrDefault(plan => plan.Status != SolveStatus.Optimal) is { } unproven)
        {
            return new Outcome
            {
                Status = unproven.Status,
                Limit = unproven.Limit,
                Conflict = unproven.Conflict,
                UnboundedVariables = unproven.UnboundedVariables,
            };
        }

        return scores.Values.FirstOrDefault(score => score.Status != SolveStatus.Optimal) is { } unsure
            ? new Outcome { Status = SolveStatus.Limit, Limit = unsure.Limit }
            : new Outcome { Status = SolveStatus.Optimal, IsProvenInParts = true };
    }
}
