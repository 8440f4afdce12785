using System.Text.Json.Nodes;
using DecisionOpt.UncertainLP;
using static DecisionOpt.Formats.JsonMembers;

namespace DecisionOpt.Formats;

/// <summary>The result keys of two-stage models.</summary>
internal static class RecourseJson
{
    public static JsonObject Add(JsonObject json, RecourseModel model, RecourseResult result) => json
        .Set("distributions", Distributions(model, result))
        .Set("estimate", result.Estimate is { } estimate ? Of(estimate) : null);

    public static JsonObject Add(JsonObject json, RecourseModel model, ComparisonResult comparison) =>
        json.Set("plans", Map(comparison.Plans.Values, plan => MethodOf(plan.Criterion), plan => new JsonObject()
            .Set("status", Word(plan.Status))
            .Set("objective", plan.HasSolution ? plan.Objective : null)
            .Set("bound", plan.Bound)
            .Set("values", plan.HasSolution ? Map(plan.Values) : null)
            .Set("largestViolation", plan.LargestViolation is { } violation ? ResultJson.ToJson(violation) : null)
            .Set("scores", comparison.Scores.TryGetValue(plan.Criterion, out var score) ? Of(score) : null)
            .Set("distributions", Distributions(model, plan))));

    public static JsonObject Add(JsonObject json, InformationResult result) => json
        .Set("objectiveWithForesight", result.ObjectiveWithForesight)
        .Set("objectiveOfMeanPlan", result.ObjectiveOfMeanPlan)
        .Set("valueOfPerfectInformation", result.ValueOfPerfectInformation)
        .Set("valueOfStochasticSolution", result.ValueOfStochasticSolution);

    /// <summary>The distributions that the criterion chose. Those of precise sources are in the model.</summary>
    private static JsonArray? Distributions(RecourseModel model, RecourseResult result)
    {
        var imprecise = model.Uncertainties.Where(source => !source.Evidence.IsPrecise).ToList();
        return !result.HasSolution || imprecise.Count == 0 ? null : List(imprecise, source => new JsonObject()
            .Set("source", source.Name)
            .Set("probability", Of(result.DistributionOf(source))));
    }

    private static JsonObject Of(ProbabilityDistribution distribution) =>
        Map(distribution.Outcomes.Zip(distribution.Probabilities, KeyValuePair.Create));

    private static JsonObject Of(SampleEstimate estimate) => new JsonObject()
        .Set("lower", estimate.Lower)
        .Set("upper", estimate.Upper)
        .Set("confidence", estimate.Sampling.Confidence)
        .Set("standardError", estimate.StandardError)
        .Set("sampleSize", estimate.Sampling.Size)
        .Set("replications", estimate.Sampling.Replications);

    private static JsonObject Of(PlanScore score)
    {
        var json = new JsonObject().Set("status", Word(score.Status));
        foreach (var criterion in Enum.GetValues<PlanCriterion>())
        {
            json.Set(MethodOf(criterion), score.Under(criterion));
        }

        return json.Set("regretBound", score.MaxRegretBound);
    }
}
