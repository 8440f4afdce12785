using System.Text.Json.Nodes;
using DecisionOpt.DisjointMultilinear;
using static DecisionOpt.Formats.JsonMembers;

namespace DecisionOpt.Formats;

/// <summary>The result keys of decision models. An analysis that was cut short adds none.</summary>
internal static class DecisionJson
{
    public static JsonObject Add(JsonObject json, DecisionResult result) => result.Alternatives.Count == 0 ? json : json
        .Set("alternatives", Map(result.Alternatives, own => own.Name, Of))
        .Set("differences", Differences(result.Alternatives))
        .Set("dominant", result.Dominant?.Name)
        .Set("maximin", result.Maximin.Name)
        .Set("maximax", result.Maximax.Name)
        .Set("minimaxRegret", result.MinimaxRegret.Name);

    public static JsonObject Add(JsonObject json, SecurityResult result) => !IsFinished(result) ? json : json.Set(
        "security",
        Map(result.Risks.Keys, name => name, name => new JsonObject().SetExtreme("risk", result.Risks[name])));

    public static JsonObject Add(JsonObject json, ContractionResult result) => !IsFinished(result) ? json : json.Set(
        "contraction",
        new JsonObject().Set("leader", result.Leader).Set("level", result.Level).Set("curve", List(result.Curve, Of)));

    public static JsonObject Add(JsonObject json, TornadoResult result) => !IsFinished(result) ? json : json.Set(
        "tornado",
        new JsonObject().Set("central", result.Central).Set("bars", Map(result.Bars, bar => bar.Variable.Name, Of)));

    public static JsonObject Add(JsonObject json, WinShareResult result) => !IsFinished(result) ? json : json.Set(
        "winShare", new JsonObject().Set("share", result.Share).Set("standardError", result.StandardError));

    private static bool IsFinished(SolveResult result) =>
        result.Status == SolveStatus.Optimal || result.Limit == LimitReason.Sampling;

    /// <summary>Each pair once, under the earlier of its two alternatives.</summary>
    private static JsonObject Differences(KeyedList<Assessment> alternatives) => Map(
        alternatives.Index().SkipLast(1),
        own => own.Item.Name,
        own => Map(alternatives.Keys.Skip(own.Index + 1), rival => rival, rival => Of(own.Item.Leads[rival])));

    /// <summary>
    /// Sets an extreme under a key, and its bound and witness under the same key with "Bound" and "At".
    /// </summary>
    private static JsonObject SetExtreme(this JsonObject json, string key, Extreme extreme) =>
        json.Set(key, extreme.Value).Set($"{key}Bound", extreme.Bound).Set($"{key}At", Map(extreme.At));

    private static JsonObject Of(ValueRange range) =>
        new JsonObject().SetExtreme("min", range.Min).SetExtreme("max", range.Max);

    private static JsonObject Of(Assessment own) => Of(own.ExpectedUtility)
        .SetExtreme("maxRegret", own.MaxRegret)
        .Set("leadOverAverage", own.LeadOverAverage is { } lead ? Of(lead) : null)
        .Set("dominatedBy", List(own.DominatedBy));

    private static JsonObject Of(ContractionPoint point) => new JsonObject()
        .Set("level", point.Level)
        .Set("leastLeads", Map(point.Leads.Keys, rival => rival, rival => point.Leads[rival].Min.Value));

    private static JsonObject Of(TornadoBar bar) => new JsonObject().Set("atLow", bar.AtLow).Set("atHigh", bar.AtHigh);
}
