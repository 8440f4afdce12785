using System.Text.Json.Nodes;
using DecisionOpt.ChanceConstrained;
using static DecisionOpt.Formats.JsonMembers;

namespace DecisionOpt.Formats;

/// <summary>The result keys of chance-constrained models.</summary>
internal static class ChanceJson
{
    public static JsonObject Add(JsonObject json, ChanceResult result) => json
        .Set("objectives", result.HasSolution ? Levels(result) : null)
        .Set("constraints", result.HasSolution ? Risks(result.Constraints) : null)
        .Set("highestConfidence", result.HighestConfidence);

    public static JsonObject Add(JsonObject json, ChanceFrontierResult frontier) => json
        .Set("highestConfidence", frontier.HighestConfidence)
        .Set("points", List(frontier.Points, point => new JsonObject()
            .Set("objectives", Levels(point))
            .Set("values", Map(point.Values))));

    private static JsonObject Levels(ChanceResult plan) =>
        NumberedMap(plan.Objectives, level => level.Objective.Name, level => new JsonObject()
            .Set("level", level.Level)
            .Set("confidence", level.Confidence)
            .Set("mean", level.Mean)
            .Set("sd", level.StandardDeviation)
            .Set("shortfall", level.Shortfall)
            .Set("ideal", level.Ideal));

    private static JsonObject Risks(IEnumerable<ConstraintRisk> risks) =>
        NumberedMap(risks, risk => risk.Name, risk => new JsonObject()
            .Set("confidence", risk.Confidence)
            .Set("probability", risk.Probability)
            .Set("slack", risk.Slack)
            .Set("price", risk.Price)
            .Set("confidenceCost", risk.ConfidenceCost)
            .Set("rows", risk.Rows.Count > 0 ? Risks(risk.Rows) : null));
}
