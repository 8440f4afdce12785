using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using DecisionOpt.Testing;
using Json.Schema;

namespace DecisionOpt.Formats.Tests;

/// <summary>
/// Edits every key of models that use all of the format. What the reader accepts the schema must accept, and what the
/// reader refuses for its shape the schema must refuse. Only the reader can judge names, expressions and values.
/// </summary>
public partial class SchemaTests
{
    private static readonly JsonSchema Schema = JsonSchema.FromText(ModelFile.Schema);

    private static readonly string[] Replacements =
        ["null", "\"a b\"", "\"1/2\"", "0.5", "true", "\"True\"", "[]", "{}"];

    private static readonly string[] Models =
    [
        """
        { "$schema": "s", "format": 1, "kind": "program", "description": "d", "method": "auto", "start": { "x": 1 },
          "variables": { "x": { "lower": "−inf", "upper": 2, "integer": true } }, "minimise": "x",
          "constraints": ["x >= 0", { "name": "n", "require": "x <= 1" }] }
        """,
        """{ "format": 1, "kind": "multilinear", "method": "cutting-plane", "variables": {}, "maximize": 1 }""",
        """
        { "format": 1, "kind": "hierarchical", "resources": { "r": 1 }, "start": { "u.r": 1 },
          "units": { "u": { "variables": { "x": { "integer": false } }, "minimize": "x", "uses": { "r": "x" } } },
          "centre": { "minimize": "u", "constraints": [] } }
        """,
        """
        { "format": 1, "kind": "chance-constrained", "confidence": "90%", "variables": { "x": {} },
          "objectives": [{ "name": "o", "minimize": "x", "confidence": 0.9,
          "weight": 1, "target": 1, "useSamples": false }],
          "jointConstraints": [{ "require": ["x >= 0"] }] }
        """,
        Chance(
            """{ "name": "a", "normal": { "mean": 1, "sd": 1, "loadings": [[1]], "factors": { "variance": 1 } } }"""),
        Chance("""{ "names": ["a"], "moments": { "mean": [1], "covariance": [[1]] } }"""),
        Chance("""{ "name": "pump_failures", "samples": "spares-history.csv", "keepAllRows": true, "sheet": null }"""),
        Chance("""{ "name": "a", "moments": { "samples": [1, 2, 4] } }"""),
        """
        { "format": 1, "kind": "decision", "weights": { "c": [0, 1] }, "ranking": ["c"], "surrogate": "rank-sum",
          "alternatives": { "a": { "criteria": { "c": {
              "chance": { "b": { "probability": 1, "utility": [0, 1] } } } } } },
          "statements": [], "security": { "level": 1, "criterion": "c" } }
        """,
        """{ "format": 1, "kind": "decision", "alternatives": { "a": { "choice": { "b": { "utility": 1 } } } } }""",
        """
        { "format": 1, "kind": "uncertain-lp", "route": "auto", "variables": {}, "recourse": { "y": {} },
        "minimize": "y",
          "constraints": [{ "require": "y >= 1", "penalty": 2 }] }
        """,
        Uncertain(
            """{ "title": "t", "name": "a", "outcomes": { "o": 1 }, "probability": "equal", "contamination": 0.1 }"""),
        Uncertain("""{ "names": ["a"], "outcomes": { "o": [1] }, "intervals": { "o": [0, 1] } }"""),
        Uncertain("""{ "name": "a", "outcomes": { "o": 1 }, "possibility": { "o": 1 } }"""),
        Uncertain("""{ "name": "a", "outcomes": { "o": 1 }, "masses": [{ "of": ["o"], "value": 1 }] }"""),
        Uncertain("""{ "name": "a", "outcomes": { "o": 1 }, "belief": [], "plausibility": [], "necessity": null }"""),
    ];

    /// <summary>Every member of an object in these models, to be tried in the others of its place.</summary>
    private static readonly ILookup<string, KeyValuePair<string, JsonNode?>> MembersByPlace = Models
        .SelectMany(model => ObjectsIn(JsonNode.Parse(model)))
        .SelectMany(owner => owner.Select(member => (Place: owner.GetPath(), Member: member)))
        .DistinctBy(entry => (entry.Place, entry.Member.Key))
        .ToLookup(entry => entry.Place, entry => entry.Member);

    public static TheoryData<int> ModelNumbers => [.. Enumerable.Range(0, Models.Length)];

    [Theory]
    [MemberData(nameof(ModelNumbers))]
    public void The_schema_and_the_reader_agree(int number)
    {
        var model = JsonNode.Parse(Models[number])!;
        Mistake(model).Should().BeNull();

        EditsOf(model).Prepend(model).Select(Disagreement).OfType<string>().Should().BeEmpty();
    }

    [Fact]
    public void These_models_use_every_key_that_the_schema_or_a_kind_has()
    {
        var inSchema = ObjectsIn(JsonNode.Parse(ModelFile.Schema))
            .Where(owner => owner.Parent is JsonObject && owner.GetPropertyName() == "properties")
            .SelectMany(owner => owner.Select(member => member.Key));
        string[] used = [.. MembersByPlace.SelectMany(place => place).Select(member => member.Key)];

        inSchema.Concat(ModelKind.All.SelectMany(kind => kind.Keys))
            .Where(key => !used.Any(word => Fields.Match(word, [key]) == key))
            .Should().BeEmpty();
    }

    private static string Chance(string source) => $$"""
        { "format": 1, "kind": "chance-constrained", "variables": {}, "objectives": [{ "minimize": 0 }],
        "random": [{{source}}] }
        """;

    private static string Uncertain(string source) =>
        $$"""{ "format": 1, "kind": "uncertain-lp", "variables": {}, "minimize": 0, "uncertain": [{{source}}] }""";

    private static IEnumerable<JsonObject> ObjectsIn(JsonNode? node) => node switch
    {
        JsonObject members => members.SelectMany(member => ObjectsIn(member.Value)).Prepend(members),
        JsonArray items => items.SelectMany(ObjectsIn),
        _ => [],
    };

    private static IEnumerable<JsonNode> EditsOf(JsonNode model)
    {
        // The models that differ only in one source are edited only there.
        bool onlySource = model["random"] is not null || model["uncertain"] is not null;
        foreach (var (k, owner) in ObjectsIn(model).Index().Skip(onlySource ? 1 : 0))
        {
            foreach (var edit in EditsOf(owner))
            {
                var copy = model.DeepClone();
                edit(ObjectsIn(copy).ElementAt(k));
                yield return copy;
            }
        }
    }

    private static IEnumerable<Action<JsonObject>> EditsOf(JsonObject original)
    {
        yield return owner => owner["stray"] = 1;
        foreach (var (key, value) in MembersByPlace[original.GetPath()])
        {
            if (!original.Any(member => Fields.SpellingsOf(key).Intersect(Fields.SpellingsOf(member.Key)).Any()))
            {
                yield return owner => owner[key] = value?.DeepClone();
            }
        }

        foreach (var (key, value) in original)
        {
            yield return owner => owner.Remove(key);
            yield return owner => owner.SetAt(owner.IndexOf(key), key.ToUpperInvariant(), value?.DeepClone());
            string reshaped = value is JsonValue ? $"\"{value}\"".ToUpperInvariant() : "[[1, 2, 3]]";
            yield return owner => owner[key] = JsonNode.Parse(reshaped);
            foreach (string replacement in Replacements)
            {
                yield return owner => owner[key] = JsonNode.Parse(replacement);
            }
        }
    }

    private static string? Mistake(JsonNode model) =>
        Record.Exception(() => ModelFile.Parse(model.ToJsonString(), SampleModels.PathOf("")))?.Message;

    private static string? Disagreement(JsonNode model)
    {
        string? mistake = Mistake(model);
        bool isSchemasToJudge = mistake is null || AboutShape().IsMatch(mistake);
        return isSchemasToJudge
            && Schema.Evaluate(JsonSerializer.SerializeToElement(model)).IsValid != (mistake is null)
            ? $"{mistake ?? "Only the reader accepts it."} {model.ToJsonString()}"
            : null;
    }

    [GeneratedRegex("This must be|is not known|key '[^c].*' is missing|is needed|"
        + "cannot both|but no 'loadings'|must be continuous")]
    private static partial Regex AboutShape();
}
