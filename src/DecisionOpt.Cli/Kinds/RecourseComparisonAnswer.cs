using System.Text.Json.Nodes;
using DecisionOpt.UncertainLP;
using static DecisionOpt.Formats.JsonMembers;

namespace DecisionOpt.Cli;

/// <summary>The plans of all criteria side by side, each scored under every one.</summary>
internal sealed class RecourseComparisonAnswer(RecourseModel model, ComparisonResult comparison, Request request)
    : Answer(comparison, "compare")
{
    private readonly RecourseView[] _plans =
        [.. comparison.Plans.Values.Where(plan => plan.HasSolution)
            .Select(plan => new RecourseView(model, plan, request))];

    public override string? Recommendation
    {
        get
        {
            var safe = comparison.Plans[PlanCriterion.Pessimistic];
            var hedged = comparison.Plans[PlanCriterion.MinimaxRegret];
            if (safe.HasSolution && model.HasKnownProbabilities)
            {
                return $"The odds are known, so all criteria agree. "
                    + $"To expect {Display.Number(safe.Objective)}, {InWords(safe)}.";
            }

            string? least = hedged is { HasSolution: true, Bound: not null }
                ? $"To miss the best plan by at most {Display.Number(hedged.Objective)} "
                    + $"whatever the odds, {InWords(hedged)}."
                : null;
            return safe.HasSolution
                ? $"{least} To expect no worse than {Display.Number(safe.Objective)}, {InWords(safe)}.".Trim()
                : least;
        }
    }

    public override void AddDetails(JsonObject json)
    {
        foreach (var plan in _plans)
        {
            plan.AddScenarios(json["plans"]![MethodOf(plan.Result.Criterion)]!.AsObject());
        }
    }

    public override IEnumerable<Table> Tables() => _plans.Length == 0 ? [] :
    [
        new("Plans", ["Variable", .. _plans.Select(plan => plan.Title)], model.Variables
            .Select(variable => (Cell[])[variable.Name, .. _plans.Select(plan => (Cell)plan.Result[variable])])),
        new("Each plan under each criterion", ["Score", .. _plans.Select(plan => plan.Title)], comparison.Plans.Keys
            .Select(criterion =>
                (Cell[])[NameOfScore(criterion), .. _plans.Select(plan => (Cell)ScoreOf(plan, criterion))]))
        {
            Note = comparison.Status == SolveStatus.Optimal
                ? null
                : "Not all of this is proven: a plan may not be the best, and a regret may be larger.",
        },
        RecourseView.OddsTable(_plans, plan => plan.Title),
        RecourseView.ObjectivesTable(_plans),
        .. _plans.Select(plan => plan.ScenarioTable($"Recourse of the {plan.Title.ToLowerInvariant()} plan")),
    ];

    public override IEnumerable<Chart> Charts() => _plans.Length == 0 ? [] :
    [
        new BarChart(
            "Plans", "Value", [.. model.Variables.Select(variable => variable.Name)],
            [.. _plans.Select(plan => new BarSeries(plan.Title, [.. plan.Result.Values.Values]))]),
        new RangeChart(
            "Expected objective of each plan", "Expected objective",
            [.. _plans.Select(RangeOf).Where(row => !double.IsNaN(row.Low))])
        {
            Note = "Each bar runs from the plan's worst odds to its best, and the mark is the equal split.",
        },
        new BarChart(
            "Largest regret of each plan", "Regret", [.. _plans.Select(plan => plan.Title)],
            [new BarSeries("Regret", [.. _plans.Select(plan => ScoreOf(plan, PlanCriterion.MinimaxRegret))])]),
        .. RecourseView.ScenarioChart(_plans),
    ];

    private string NameOfScore(PlanCriterion criterion) => criterion switch
    {
        PlanCriterion.Pessimistic => "Expected at its worst odds",
        PlanCriterion.Optimistic => "Expected at its best odds",
        PlanCriterion.MinimaxRegret => "Largest regret",
        _ => model.HasKnownProbabilities ? "Expected value" : "Expected at the equal split",
    };

    private double ScoreOf(RecourseView plan, PlanCriterion criterion) =>
        comparison.Scores[plan.Result.Criterion].Under(criterion) ?? double.NaN;

    private RangeRow RangeOf(RecourseView plan)
    {
        double worst = ScoreOf(plan, PlanCriterion.Pessimistic), best = ScoreOf(plan, PlanCriterion.Optimistic);
        double atEqualSplit = ScoreOf(plan, PlanCriterion.ExpectedValue);
        return new RangeRow(plan.Title, Math.Min(worst, best), Math.Max(worst, best), atEqualSplit);
    }
}
