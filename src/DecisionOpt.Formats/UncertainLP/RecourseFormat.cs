using System.Text.Json.Nodes;
using DecisionOpt.UncertainLP;

namespace DecisionOpt.Formats;

/// <summary>Model files of the kind "uncertain-lp".</summary>
internal static class RecourseFormat
{
    /// <summary>The words for the members of <see cref="RecourseRoute"/>, in their order.</summary>
    private static readonly string[] Routes = ["auto", "extensive-form", "decomposition"];

    public static ModelKind Kind { get; } = new(
        "uncertain-lp",
        typeof(RecourseModel),
        ["compare", "optimistic", "pessimistic", "regret", "expected", "information"],
        ["variables", "recourse", "uncertain", "minimize", "maximize", "constraints", "route"],
        Read,
        (model, file) => Write((RecourseModel)model, file));

    private static RecourseModel Read(Fields file)
    {
        var model = new RecourseModel();
        var scope = new Scope();
        Sections.ReadVariables(file.Required("variables"), scope, model.AddVariable);
        Sections.ReadVariables(file["recourse"], scope, model.AddRecourse);
        foreach (var source in file["uncertain"]?.AsList() ?? [])
        {
            source.Try(() => SourceReader.Read(source, model, scope));
        }

        Sections.ReadObjective(file, scope, model.Minimize, model.Maximize);
        Sections.ReadConstraints(
            file["constraints"],
            scope,
            (relation, name, extras) => model.Require(relation, name, extras?["penalty"]?.AsNumber()),
            "penalty");
        model.Route = (RecourseRoute)Array.IndexOf(Routes, file["route"]?.AsWord(Routes) ?? Routes[0]);
        return model;
    }

    private static void Write(RecourseModel model, JsonObject file) => file
        .With("variables", Sections.WriteVariables(model.Variables))
        .With("recourse", model.Recourse.Count == 0 ? null : Sections.WriteVariables(model.Recourse))
        .With("uncertain", new JsonArray([.. model.Uncertainties.Select(WriteSource)]))
        .WithObjective(model.Objective)
        .With("constraints", new JsonArray(
            [.. model.Constraints.Select(row => Sections.WriteConstraint(row, ("penalty", row.Penalty)))]))
        .With("route", model.Route == RecourseRoute.Automatic ? null : Routes[(int)model.Route]);

    private static JsonObject WriteSource(Uncertainty source)
    {
        var values = source.Parameters.Select(source.ValuesOf).ToList();
        string[] names = [.. source.Parameters.Select(parameter => parameter.Name)];
        JsonNode ValuesIn(int j) =>
            values is [var only] ? only[j] : Sections.WriteNumbers(values.Select(column => column[j]));
        var entry = new JsonObject()
            .With("title", source.HasName ? source.Name : null)
            .With(names.Length == 1 ? "name" : "names", names.Length == 1 ? names[0] : Texts(names))
            .With("outcomes", ByOutcome(source.Evidence, ValuesIn));
        return WithEvidence(entry, source.Evidence);
    }

    private static JsonObject WithEvidence(JsonObject entry, Evidence evidence) => evidence switch
    {
        ProbabilityDistribution known => entry.With("probability", ByOutcome(known, j => known.Probabilities[j])),
        PossibilityDistribution fuzzy => entry.With("possibility", ByOutcome(fuzzy, j => fuzzy.Degrees[j])),
        ProbabilityIntervals ranges =>
            entry.With("intervals", ByOutcome(ranges, j => Sections.WriteNumbers([ranges.Lower[j], ranges.Upper[j]]))),
        RandomSet { Masses: [{ Value: 1 } all] } when all.Outcomes.Count == evidence.Outcomes.Count => entry,
        RandomSet masses => entry.With("masses", WriteSets(masses.Masses)),
        ProbabilityBounds bounds => entry
            .With("belief", bounds is { Beliefs: [], Plausibilities: not [] } ? null : WriteSets(bounds.Beliefs))
            .With("plausibility", bounds.Plausibilities.Count == 0 ? null : WriteSets(bounds.Plausibilities)),
        ContaminatedEvidence mixed => WithEvidence(entry, mixed.Trusted).With("contamination", mixed.Share),
        _ => throw new NotSupportedException($"Evidence of the kind {evidence.GetType().Name} has no file format."),
    };

    private static JsonObject ByOutcome(Evidence evidence, Func<int, JsonNode?> valueOf) =>
        new(evidence.Outcomes.Select((outcome, j) => KeyValuePair.Create(outcome, valueOf(j))));

    private static JsonArray WriteSets(IEnumerable<WeightedSet> sets) =>
        [.. sets.Select(set => new JsonObject { ["of"] = Texts(set.Outcomes), ["value"] = set.Value })];

    private static JsonArray Texts(IEnumerable<string> texts) => [.. texts.Select(text => (JsonNode)text)];
}
