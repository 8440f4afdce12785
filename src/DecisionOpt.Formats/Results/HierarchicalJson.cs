using System.Text.Json.Nodes;
using DecisionOpt.Hierarchical;
using static DecisionOpt.Formats.JsonMembers;

namespace DecisionOpt.Formats;

/// <summary>The result keys of hierarchical models.</summary>
internal static class HierarchicalJson
{
    public static JsonObject Add(JsonObject json, HierarchicalModel model, HierarchicalResult result)
    {
        if (result.HasPrices)
        {
            json.Set("prices", Map(model.Resources, resource => resource.Name, resource => result.Price(resource)))
                .Set("weights", Map(model.Units, unit => unit.Name, unit => result.Weight(unit)))
                .Set("tradeOffs", Map(model.Units, unit => unit.Name, unit => result.TradeOff(unit, model.Units[0])));
        }

        var shortages = Map(result.Shortages, shortage => shortage.Key.Name, shortage => shortage.Value);
        return json.Set("shortages", shortages.Count > 0 ? shortages : null).Set("iterates", List(result.Iterates, Of));
    }

    public static JsonObject Add(JsonObject json, HierarchicalModel model, HierarchicalFrontierResult frontier)
    {
        var variables = model.Units.OfType<ModeledUnit>()
            .SelectMany(unit => unit.Variables.Concat(unit.Allocations.Values).Prepend(unit.Value));
        return json.Set("points", List(frontier.Points, point => new JsonObject()
            .Set("objective", point.Objective)
            .Set("values", Map(variables, variable => variable.Name, variable => point[variable]))));
    }

    private static JsonObject Of(HierarchicalIterate iterate) => new JsonObject()
        .Set("stage", iterate.Stage)
        .Set("objective", iterate.Objective)
        .Set("bound", iterate.Bound)
        .Set("slope", iterate.Slope)
        .Set("step", iterate.StepLength);
}
