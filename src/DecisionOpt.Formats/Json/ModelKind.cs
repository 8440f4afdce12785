using System.Text.Json.Nodes;

namespace DecisionOpt.Formats;

/// <summary>One kind of model file: its words, and its reader and writer.</summary>
/// <param name="Name">The value of "kind".</param>
/// <param name="ModelType">The model that it holds.</param>
/// <param name="Methods">The values that "method" may have.</param>
/// <param name="Keys">Its top-level keys, beside those that every kind has.</param>
/// <param name="Read">
/// Builds the model from the top-level keys. Any mistake that it records makes the load fail.
/// </param>
/// <param name="Write">Adds the model's own keys to the top-level object.</param>
internal sealed record ModelKind(
    string Name, Type ModelType, string[] Methods, string[] Keys,
    Func<Fields, Model> Read,
    Action<Model, JsonObject> Write)
{
    public static IReadOnlyList<ModelKind> All { get; } =
    [
        ProgramFormat.Kind,

        HierarchicalFormat.Kind,

        ChanceFormat.Kind,

        MultilinearFormat.Kind,
        DecisionFormat.Kind,

        RecourseFormat.Kind,
    ];

    public static ModelKind Of(Model model) => All.First(kind => kind.ModelType == model.GetType());
}
