using System.Text.Json.Nodes;

namespace DecisionOpt.Formats;

/// <summary>Model files of the kind "program".</summary>
internal static class ProgramFormat
{
    public static ModelKind Kind { get; } = new(
        "program", typeof(ProgramModel), ["auto"], ["variables", "minimize", "maximize", "constraints", "start"],
        Read, (model, file) => Write((ProgramModel)model, file));

    private static ProgramModel Read(Fields file)
    {
        var model = new ProgramModel();
        var scope = new Scope();
        Sections.ReadVariables(file.Required("variables"), scope, model.AddVariable);
        Sections.ReadObjective(file, scope, model.Minimize, model.Maximize);
        Sections.ReadConstraints(file["constraints"], scope, (relation, name, _) => model.Require(relation, name));
        foreach (var entry in file["start"]?.AsMap() ?? [])
        {
            entry.Try(() => model.SetStart((Variable)scope.Find(entry.Key), entry.AsNumber()));
        }

        return model;
    }

    private static void Write(ProgramModel model, JsonObject file) => file
        .With("variables", Sections.WriteVariables(model.Variables))
        .WithObjective(model.Objective)
        .With("constraints", Sections.WriteConstraints(model.Constraints))
        .With("start", model.Start.Count == 0
            ? null
            : new JsonObject(model.Start.Select(pair => KeyValuePair.Create(pair.Key.Name, (JsonNode?)pair.Value))));
}
