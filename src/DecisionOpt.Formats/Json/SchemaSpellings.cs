using System.Text.Json.Nodes;

namespace DecisionOpt.Formats;

/// <summary>Widens a schema that is written in the usual spelling to all that <see cref="Fields"/> accepts.</summary>
/// <remarks>
/// Keys and fixed words may have any letter case and British spellings, and a null value is as if left out. The usual
/// spellings stay under "properties" and "enum", where editors look for completions.
/// </remarks>
internal static class SchemaSpellings
{
    public static string Widen(string schema)
    {
        var root = JsonNode.Parse(schema)!;
        Widen(root, "#");
        return JsonLayout.Write(root);
    }

    /// <summary>Widens a schema or a list of them, which stands at the given JSON pointer.</summary>
    private static void Widen(JsonNode? node, string pointer)
    {
        if (node is JsonArray list)
        {
            foreach (var (index, item) in list.Index())
            {
                Widen(item, $"{pointer}/{index}");
            }
        }

        if (node is not JsonObject schema)
        {
            return;
        }

        foreach (var (keyword, value) in schema.Where(member => member.Key != "properties"))
        {
            Widen(value, $"{pointer}/{keyword}");
        }

        WidenProperties(schema, pointer);
        if (schema.Remove("required", out var required))
        {
            foreach (string key in required!.AsArray().GetValues<string>())
            {
                AddCondition(schema, Required(key));
            }
        }

        if (schema.Remove("enum", out var words))
        {
            string pattern = PatternOf(words!.AsArray().GetValues<string>());
            var anySpelling = new JsonObject { ["type"] = "string", ["pattern"] = pattern };
            AddCondition(schema, AnyOf(new JsonObject { ["enum"] = words }, anySpelling));
        }
    }

    private static void WidenProperties(JsonObject schema, string pointer)
    {
        if (schema["properties"] is not JsonObject properties)
        {
            return;
        }

        var patterns = new JsonObject();
        foreach (string key in properties.Select(member => member.Key).ToList())
        {
            string place = $"{pointer}/properties/{key}";
            var value = properties[key]!.DeepClone();
            Widen(value, $"{place}/anyOf/0");
            properties[key] = AnyOf(value, Null()).With("description", value["description"]?.DeepClone());
            patterns[PatternOf([key])] = new JsonObject { ["$ref"] = place };
        }

        schema["patternProperties"] = patterns;
    }

    /// <summary>Some spelling of the key has a value. The first form gives an editor its usual message.</summary>
    private static JsonObject Required(string key)
    {
        var usual = new JsonObject
        {
            ["required"] = new JsonArray(key),
            ["not"] = new JsonObject { ["type"] = "object", ["properties"] = new JsonObject { [key] = Null() } },
        };
        var allAreNull = new JsonObject { ["patternProperties"] = new JsonObject { [PatternOf([key])] = Null() } };
        return AnyOf(usual, new JsonObject { ["not"] = allAreNull });
    }

    private static void AddCondition(JsonObject schema, JsonNode condition)
    {
        schema["allOf"] ??= new JsonArray();
        schema["allOf"]!.AsArray().Add(condition);
    }

    /// <summary>JSON Schema's patterns have no flag to ignore case, so each letter lists both of its forms.</summary>
    private static string PatternOf(IEnumerable<string> words)
    {
        static string AnyCase(char c) =>
            $"[{char.ToUpperInvariant(c)}{(char.IsLetter(c) ? char.ToLowerInvariant(c) : "")}]";
        var spellings = words.SelectMany(Fields.SpellingsOf).Select(word => string.Concat(word.Select(AnyCase)));
        return $@"^\s*({string.Join('|', spellings)})\s*$";
    }

    private static JsonObject AnyOf(JsonNode first, JsonNode second) =>
        new() { ["anyOf"] = new JsonArray(first, second) };

    private static JsonObject Null() => new() { ["type"] = "null" };
}
