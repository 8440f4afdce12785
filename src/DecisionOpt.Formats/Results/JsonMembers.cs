using System.Text.Json;
using System.Text.Json.Nodes;
using DecisionOpt.UncertainLP;

namespace DecisionOpt.Formats;

/// <summary>The conventions of results in JSON. The tool compiles this file too, for the keys that it adds.</summary>
internal static class JsonMembers
{
    /// <summary>Sets a key, unless it has no value.</summary>
    public static JsonObject Set(this JsonObject owner, string key, JsonNode? value)
    {
        if (value is not null)
        {
            owner[key] = Finite(value);
        }

        return owner;
    }

    public static JsonObject Map<T>(IEnumerable<T> items, Func<T, string> key, Func<T, JsonNode?> value)
    {
        var map = new JsonObject();
        foreach (var item in items)
        {
            map.Set(key(item), value(item));
        }

        return map;
    }

    public static JsonObject Map(IEnumerable<KeyValuePair<string, double>> values) =>
        Map(values, entry => entry.Key, entry => entry.Value);

    /// <summary>A map in which later copies of a name are numbered, as two constraints with one text need.</summary>
    public static JsonObject NumberedMap<T>(IEnumerable<T> items, Func<T, string> name, Func<T, JsonNode> value) => Map(
        items.GroupBy(name).SelectMany(copies => copies.Index()),
        copy => copy.Index == 0 ? name(copy.Item) : $"{name(copy.Item)} ({copy.Index + 1})",
        copy => value(copy.Item));

    public static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode> value) => [.. items.Select(value)];

    public static JsonArray List(IEnumerable<string> items) => List(items, item => item);

    /// <summary>An enum's member as the format spells it, such as "locally-optimal".</summary>
    public static string Word(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    /// <summary>The method that solves for a criterion.</summary>
    public static string MethodOf(PlanCriterion criterion) => criterion switch
    {
        PlanCriterion.Optimistic => "optimistic",
        PlanCriterion.Pessimistic => "pessimistic",
        PlanCriterion.MinimaxRegret => "regret",
        _ => "expected",
    };

    /// <summary>JSON has no infinity or NaN, so they become null. Adding 0 turns −0 into 0.</summary>
    private static JsonNode? Finite(JsonNode node)
    {
        if (node is not JsonValue leaf || !leaf.TryGetValue(out double number))
        {
            return node;
        }

        return double.IsFinite(number) ? number + 0.0 : null;
    }
}
