using System.Text.Json.Nodes;
using DecisionOpt.DisjointMultilinear;

namespace DecisionOpt.Formats;

/// <summary>Model files of the kind "multilinear".</summary>
internal static class MultilinearFormat
{
    public static ModelKind Kind { get; } = new(
        "multilinear",
        typeof(MultilinearModel),
        ["auto", "cutting-plane"],
        ["variables", "minimize", "maximize", "constraints"],
        Read,
        (model, file) => Write((MultilinearModel)model, file));

    private static MultilinearModel Read(Fields file)
    {
        var model = new MultilinearModel();
        var scope = new Scope();
        Sections.ReadVariables(file.Required("variables"), scope, model.AddVariable);
        Sections.ReadObjective(file, scope, model.Minimize, model.Maximize);
        Sections.ReadConstraints(file["constraints"], scope, (relation, name, _) => model.Require(relation, name));
        return model;
    }

    private static void Write(MultilinearModel model, JsonObject file) => file
        .With("variables", Sections.WriteVariables(model.Variables))
        .WithObjective(model.Objective)
        .With("constraints", Sections.WriteConstraints(model.Constraints));
}
