using System.Text.Json.Nodes;
using DecisionOpt.ChanceConstrained;

namespace DecisionOpt.Formats;

/// <summary>Model files of the kind "chance-constrained".</summary>
internal static class ChanceFormat
{
    public static ModelKind Kind { get; } = new(
        "chance-constrained",
        typeof(ChanceModel),
        ["aggregate", "weighted", "compromise", "frontier", "goals"],
        ["variables", "confidence", "random", "objectives", "constraints", "jointConstraints"],
        Read,
        (model, file) => Write((ChanceModel)model, file));

    private static ChanceModel Read(Fields file)
    {
        var model = new ChanceModel();
        var scope = new Scope();
        file["confidence"]?.Try(() => model.Confidence = file["confidence"]!.AsNumber());
        Sections.ReadVariables(file.Required("variables"), scope, model.AddVariable);
        Sections.ReadEach(file["random"], entry => RandomSourceFormat.Read(entry, model, scope));
        Sections.ReadConstraints(
            file["constraints"],
            scope,
            (relation, name, extras) =>
                model.Require(relation, name, extras?["confidence"]?.AsNumber(), UsesSamples(extras)),
            "confidence",
            "useSamples");
        Sections.ReadEach(file["jointConstraints"], entry => ReadJoint(entry, model, scope));

        var objectives = file.Required("objectives");
        Sections.ReadEach(objectives, entry => ReadObjective(entry, model, scope));
        return objectives.AsList().Count > 0
            ? model
            : throw objectives.Fail("There is no objective, but the model needs at least one.");
    }

    private static bool UsesSamples(Fields? entry) => entry?["useSamples"]?.AsBoolean() ?? false;

    private static void ReadJoint(Field entry, ChanceModel model, Scope scope)
    {
        var keys = entry.AsObject("name", "require", "confidence", "useSamples");
        var rows = new List<Relation>();
        var texts = keys.Required("require").AsList();
        bool[] read = [.. texts.Select(text => text.Try(() => rows.AddRange(text.AsRelations(scope))))];
        if (!read.Contains(false))
        {
            model.RequireJointly(rows, keys["name"]?.AsText(), keys["confidence"]?.AsNumber(), UsesSamples(keys));
        }
    }

    private static void ReadObjective(Field entry, ChanceModel model, Scope scope)
    {
        var keys = entry.AsObject("name", "minimize", "maximize", "confidence", "weight", "target", "useSamples");
        string? name = keys["name"]?.AsText();
        double? confidence = keys["confidence"]?.AsNumber();
        double weight = keys["weight"]?.AsNumber() ?? 1;
        double? target = keys["target"]?.AsNumber();
        Sections.ReadObjective(
            keys,
            scope,
            expression => model.Minimize(expression, name, confidence, weight, target, UsesSamples(keys)),
            expression => model.Maximize(expression, name, confidence, weight, target, UsesSamples(keys)));
    }

    private static void Write(ChanceModel model, JsonObject file) => file
        .With("confidence", model.Confidence)
        .With("variables", Sections.WriteVariables(model.Variables))
        .With("random", List(model.Sources, RandomSourceFormat.Write))
        .With("objectives", List(model.Objectives, WriteObjective) ?? [])
        .With("constraints", List(model.Constraints, constraint => Sections.WriteConstraint(
            constraint, ("confidence", constraint.Confidence), ("useSamples", constraint.UsesSamples ? true : null))))
        .With("jointConstraints", List(model.JointConstraints, WriteJoint));

    private static JsonObject WriteObjective(ChanceObjective objective) => new JsonObject()
        .With("name", objective.Name)
        .WithObjective(objective)
        .With("confidence", objective.Confidence)
        .With("weight", objective.Weight == 1 ? null : objective.Weight)
        .With("target", objective.Target)
        .With("useSamples", objective.UsesSamples ? true : null);

    private static JsonObject WriteJoint(JointConstraint joint) => new JsonObject()
        .With("name", joint.Name)
        .With("require", List(joint.Rows, row => row.Relation.ToString()))
        .With("confidence", joint.Confidence)
        .With("useSamples", joint.UsesSamples ? true : null);

    private static JsonArray? List<T>(IReadOnlyList<T> items, Func<T, JsonNode> write) =>
        items.Count == 0 ? null : [.. items.Select(write)];
}
