using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace DecisionOpt.Cli;

/// <summary>A result as one line of JSON.</summary>
internal static class JsonOutput
{
    public static string Line(SolvedFile solved)
    {
        var result = solved.Answer.Result;
        var json = new JsonObject
        {
            ["format"] = 1,
            ["file"] = solved.Path,
            ["kind"] = solved.File.Kind,
            ["method"] = solved.Answer.Method,
            ["status"] = Word(result.Status),
            ["limit"] = result.Status == SolveStatus.Limit ? Word(result.Limit) : null,
            ["message"] = result.Message,
            ["objective"] = result.HasSolution ? result.Objective : null,
            ["bound"] = result.Bound,
            ["values"] = result.Values.Count > 0 ? Map(result.Values) : null,
            ["conflict"] = result.Conflict is null ? null : List(result.Conflict.Constraints),
            ["conflictBounds"] = result.Conflict is null ? null : List(result.Conflict.Bounds),
            ["unboundedVariables"] = result.Status == SolveStatus.Unbounded ? List(result.UnboundedVariables) : null,
            ["notes"] = solved.Notes.Any() ? List(solved.Notes) : null,
            ["seconds"] = result.Elapsed.TotalSeconds,
        };
        solved.Answer.AddJson(json);
        using var buffer = new MemoryStream();
        using (var writer = new Utf8JsonWriter(buffer, new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            Write(json, writer);
        }

        return Encoding.UTF8.GetString(buffer.GetBuffer(), 0, (int)buffer.Length);
    }

    public static JsonObject Map(IEnumerable<KeyValuePair<string, double>> values)
    {
        var map = new JsonObject();
        foreach (var (name, value) in values)
        {
            map[name] = value;
        }

        return map;
    }

    public static JsonArray List(IEnumerable<string> items) => [.. items.Select(item => (JsonNode)item)];

    /// <summary>An enum's member as the format spells it, such as "locally-optimal".</summary>
    public static string Word(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    /// <summary>Leaves out keys that have no value. Writing the leaves directly spares the start-up of the serialiser.</summary>
    private static void Write(JsonNode? node, Utf8JsonWriter writer)
    {
        switch (node)
        {
            case JsonObject members:
                writer.WriteStartObject();
                foreach (var (key, value) in members.Where(member => member.Value is not null))
                {
                    writer.WritePropertyName(key);
                    Write(value, writer);
                }

                writer.WriteEndObject();
                break;
            case JsonArray items:
                writer.WriteStartArray();
                foreach (var item in items)
                {
                    Write(item, writer);
                }

                writer.WriteEndArray();
                break;
            case JsonValue leaf when leaf.TryGetValue(out string? text):
                writer.WriteStringValue(text);
                break;
            case JsonValue leaf when leaf.TryGetValue(out int whole):
                writer.WriteNumberValue(whole);
                break;
            case JsonValue leaf when leaf.TryGetValue(out double number) && double.IsFinite(number):
                writer.WriteNumberValue(number + 0.0);
                break;
            case JsonValue leaf when !leaf.TryGetValue(out double _):
                leaf.WriteTo(writer);
                break;
            default:
                writer.WriteNullValue();
                break;
        }
    }
}
