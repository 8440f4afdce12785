using System.Text.Json.Nodes;
using DecisionOpt.DisjointMultilinear;

namespace DecisionOpt.Formats;

/// <summary>Model files of the kind "decision". A ranking is written as the statements that it stands for.</summary>
internal static class DecisionFormat
{
    public static ModelKind Kind { get; } = new(
        "decision",
        typeof(DecisionModel),
        ["auto", "sensitivity"],
        ["alternatives", "weights", "ranking", "surrogate", "statements", "security"],
        file => new DecisionReader().Read(file),
        (model, file) => Write((DecisionModel)model, file));

    private static void Write(DecisionModel model, JsonObject file) => file
        .With("weights", model.Weights.Count == 0 ? null : Map(model.Weights.Keys.Zip(model.Weights.Select(RangeOf))))
        .With("alternatives", Map(model.Alternatives.Select(root => (root.Name, WriteNode(root, probability: null)))))
        .With("statements", Sections.WriteConstraints(model.Statements))
        .With("security", model.SecurityLevel is { } level
            ? new JsonObject { ["level"] = level }.With("criterion", model.SecurityCriterion)
            : null);

    private static JsonObject WriteNode(DecisionNode node, Variable? probability) => new JsonObject()
        .With("probability", probability is null or { Lower: 0, Upper: 1 } ? null : RangeOf(probability))
        .With(node.Kind.ToString().ToLowerInvariant(), node.Kind == NodeKind.Utility
            ? RangeOf(node.Utility)
            : Map(node.Branches.Select(
                branch => (branch.Name, WriteNode(branch, node.Kind == NodeKind.Chance ? branch.Probability : null)))));

    private static JsonNode RangeOf(Variable variable) =>
        variable.Lower == variable.Upper ? variable.Lower : Sections.WriteNumbers([variable.Lower, variable.Upper]);

    private static JsonObject Map<T>(IEnumerable<(string Name, T Value)> entries)
        where T : JsonNode =>
        new(entries.Select(entry => KeyValuePair.Create(entry.Name, (JsonNode?)entry.Value)));
}
