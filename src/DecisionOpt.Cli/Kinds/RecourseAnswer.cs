using System.Text.Json.Nodes;
using DecisionOpt.UncertainLP;
using static DecisionOpt.Formats.JsonMembers;

namespace DecisionOpt.Cli;

/// <summary>The answer of a two-stage model under one criterion.</summary>
internal sealed class RecourseAnswer(RecourseView plan) : Answer(plan.Result, MethodOf(plan.Result.Criterion))
{
    public override string? Recommendation => !Result.HasSolution ? null : plan.Result switch
    {
        { Estimate: not null } => $"For an expected objective of about {Objective}, {PlanInWords()}.",
        { Criterion: PlanCriterion.Optimistic } =>
            $"If the odds are as kind as the evidence allows, {PlanInWords()}, for an expected {Objective}.",
        { Criterion: PlanCriterion.Pessimistic } =>
            $"To expect no worse than {Objective} whatever the odds, {PlanInWords()}.",
        { Criterion: PlanCriterion.MinimaxRegret, Bound: not null } =>
            $"To miss the best plan by at most {Objective} whatever the odds, {PlanInWords()}.",
        { Criterion: PlanCriterion.MinimaxRegret } => $"For the least regret found so far, {PlanInWords()}.",
        _ => $"For an expected objective of {Objective}, {PlanInWords()}.",
    };

    private string Objective => Display.Number(Result.Objective);

    public static Answer Solve(RecourseModel model, Request request)
    {
        Answer Of(RecourseResult result) => new RecourseAnswer(new RecourseView(model, result, request));
        if (request.Settings.Sample is { } size)
        {
            var sampling = new Sampling(size) { Criterion = CriterionToSample(model, request.Method) };
            return Of(model.SolveSampled(sampling, request.Options));
        }

        return request.Method switch
        {
            "optimistic" => Of(model.SolveOptimistic(request.Options)),
            "pessimistic" => Of(model.SolvePessimistic(request.Options)),
            "regret" => Of(model.SolveMinimaxRegret(request.Options)),
            "expected" => Of(model.SolveExpectedValue(request.Options)),
            "information" => new InformationAnswer(model.SolveValueOfInformation(request.Options)),
            _ => new RecourseComparisonAnswer(model, model.SolveComparison(request.Options), request),
        };
    }

    public override void AddDetails(JsonObject json) => plan.AddScenarios(json);

    public override IEnumerable<Table> Tables() =>
        [PlanTable(), RecourseView.OddsTable([plan], _ => "Probability"), plan.ScenarioTable("Outcomes by scenario")];

    public override IEnumerable<Chart> Charts() => [PlanChart(), .. RecourseView.ScenarioChart([plan])];

    private static PlanCriterion CriterionToSample(RecourseModel model, string? method) => method switch
    {
        null => model.HasKnownProbabilities ? PlanCriterion.ExpectedValue : PlanCriterion.Pessimistic,
        "expected" => PlanCriterion.ExpectedValue,
        "optimistic" => PlanCriterion.Optimistic,
        "pessimistic" => PlanCriterion.Pessimistic,
        _ => throw new ModelException(
            $"--sample does not apply to the method '{method}'. Choose expected, optimistic or pessimistic."),
    };
}
