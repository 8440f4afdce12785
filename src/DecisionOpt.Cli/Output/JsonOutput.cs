using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using DecisionOpt.Formats;

namespace DecisionOpt.Cli;

/// <summary>A result as one line of JSON: the library's keys, with the file's name and notes and any details.</summary>
internal static class JsonOutput
{
    public static string Line(SolvedFile solved)
    {
        var json = ResultJson.Of(solved.File.Model, solved.Answer.Result, solved.Answer.Method);
        json.Insert(json.IndexOf("kind"), "file", solved.Path);
        if (solved.File.Notes.Count > 0)
        {
            json.Remove("notes");
            json.Insert(json.IndexOf("seconds"), "notes", JsonMembers.List(solved.Notes));
        }

        solved.Answer.AddDetails(json);
        using var buffer = new MemoryStream();
        var readable = new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using (var writer = new Utf8JsonWriter(buffer, readable))
        {
            Write(json, writer);
        }

        return Encoding.UTF8.GetString(buffer.GetBuffer(), 0, (int)buffer.Length);
    }

    /// <summary>Writing the common leaves directly spares the start-up of the serialiser.</summary>
    private static void Write(JsonNode? node, Utf8JsonWriter writer)
    {
        switch (node)
        {
            case null:
                writer.WriteNullValue();
                break;
            case JsonObject members:
                writer.WriteStartObject();
                foreach (var (key, value) in members)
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
            case JsonValue leaf when leaf.TryGetValue(out double number):
                writer.WriteNumberValue(number);
                break;
            case JsonValue leaf when leaf.TryGetValue(out int whole):
                writer.WriteNumberValue(whole);
                break;
            case JsonValue leaf when leaf.TryGetValue(out long count):
                writer.WriteNumberValue(count);
                break;
            default:
                node.WriteTo(writer);
                break;
        }
    }
}
