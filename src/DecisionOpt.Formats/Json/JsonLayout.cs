using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace DecisionOpt.Formats;

/// <summary>
/// Writes JSON as a person would: a line an item, except that a list of numbers or a short, flat object stays on one.
/// </summary>
internal static class JsonLayout
{
    private const int LongestLine = 120;

    private static readonly JsonSerializerOptions Readable =
        new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static string Write(JsonNode root)
    {
        var text = new StringBuilder();
        Write(root, 0, text);
        return text.Append('\n').ToString();
    }

    private static void Write(JsonNode? node, int depth, StringBuilder text)
    {
        if (node is not (JsonObject or JsonArray))
        {
            text.Append(node?.ToJsonString(Readable) ?? "null");
            return;
        }

        List<(string Prefix, JsonNode? Value)> items = node is JsonObject members
            ? [.. members.Select(member => ($"{JsonValue.Create(member.Key).ToJsonString(Readable)}: ", member.Value))]
            : [.. node.AsArray().Select(item => ("", item))];
        bool oneLine = depth > 0 && items.TrueForAll(item => item.Value is JsonValue)
            && ((node is JsonArray && items.TrueForAll(item => item.Value?.GetValueKind() == JsonValueKind.Number))
                || items.Sum(item => item.Prefix.Length + (item.Value?.ToString().Length ?? 0) + 4L) < LongestLine);
        string IndentAt(int level) => oneLine ? "" : "\n" + new string(' ', 2 * level);
        string separator = oneLine ? ", " : ",";
        text.Append(node is JsonObject ? '{' : '[');
        foreach (var (k, (prefix, value)) in items.Index())
        {
            text.Append(k == 0 ? "" : separator).Append(IndentAt(depth + 1)).Append(prefix);
            Write(value, depth + 1, text);
        }

        text.Append(IndentAt(depth)).Append(node is JsonObject ? '}' : ']');
    }
}
