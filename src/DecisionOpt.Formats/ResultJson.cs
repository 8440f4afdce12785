using System.Text.Json.Nodes;
using DecisionOpt.ChanceConstrained;
using DecisionOpt.DisjointMultilinear;
using DecisionOpt.Hierarchical;
using DecisionOpt.UncertainLP;
using static DecisionOpt.Formats.JsonMembers;

namespace DecisionOpt.Formats;

/// <summary>Gives a result the documented JSON keys that <c>decisionopt solve --json</c> prints.</summary>
/// <example><code>
/// string line = ResultJson.Of(model, model.Solve()).ToJsonString();
/// </code></example>
public static class ResultJson
{
    /// <summary>The version of the result keys.</summary>
    private const int Format = 1;

    /// <summary>A result as a JSON object, to which the caller may add. A key with no value is left out.</summary>
    /// <param name="model">The model, as it was when it was solved.</param>
    /// <param name="result">A result of any of its solve methods, in any status.</param>
    /// <param name="method">The value of the key "method". By default it is given where the result shows it.</param>
    /// <exception cref="ModelException">The result is not one of this model.</exception>
    public static JsonObject Of(Model model, SolveResult result, string? method = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(result);
        var json = new JsonObject()
            .Set("format", Format)
            .Set("kind", ModelKind.Of(model).Name)
            .Set("method", method ?? MethodShownBy(result))
            .Set("status", Word(result.Status))
            .Set("limit", result.Status == SolveStatus.Limit ? Word(result.Limit) : null)
            .Set("message", result.Message)
            .Set("objective", result.HasSolution ? result.Objective : null)
            .Set("bound", result.Bound)
            .Set("values", result.Values.Count > 0 ? Map(result.Values) : null)
            .Set("largestViolation", result.LargestViolation is { } violation ? ToJson(violation) : null)
            .Set("conflict", result.Conflict is null ? null : List(result.Conflict.Constraints))
            .Set("conflictBounds", result.Conflict is null ? null : List(result.Conflict.Bounds))
            .Set("unboundedVariables", result.Status == SolveStatus.Unbounded ? List(result.UnboundedVariables) : null)
            .Set("notes", result.Notes.Count > 0 ? List(result.Notes) : null)
            .Set("seconds", result.Elapsed.TotalSeconds)
            .Set("statistics", ToJson(result.Statistics));
        return (model, result) switch
        {
            (ProgramModel program, ProgramResult plan) => AddDuals(json, program, plan),
            (HierarchicalModel firm, HierarchicalResult plan) => HierarchicalJson.Add(json, firm, plan),
            (HierarchicalModel firm, HierarchicalFrontierResult frontier) => HierarchicalJson.Add(json, firm, frontier),
            (ChanceModel, ChanceResult plan) => ChanceJson.Add(json, plan),
            (ChanceModel, ChanceFrontierResult frontier) => ChanceJson.Add(json, frontier),
            (MultilinearModel, MultilinearResult plan) => AddBlocks(json, plan, method),
            (DecisionModel, DecisionResult decision) => DecisionJson.Add(json, decision),
            (DecisionModel, SecurityResult security) => DecisionJson.Add(json, security),
            (DecisionModel, ContractionResult contraction) => DecisionJson.Add(json, contraction),
            (DecisionModel, TornadoResult tornado) => DecisionJson.Add(json, tornado),
            (DecisionModel, WinShareResult share) => DecisionJson.Add(json, share),
            (RecourseModel stages, RecourseResult plan) => RecourseJson.Add(json, stages, plan),
            (RecourseModel stages, ComparisonResult comparison) => RecourseJson.Add(json, stages, comparison),
            (RecourseModel, InformationResult information) => RecourseJson.Add(json, information),
            _ => throw new ModelException(
                $"A {result.GetType().Name} is not a result of a {model.GetType().Name}. "
                + "Pass the model that was solved."),
        };
    }

    internal static JsonObject ToJson(ConstraintViolation violation) =>
        new JsonObject().Set("amount", violation.Amount).Set("constraint", violation.Constraint);

    private static JsonObject ToJson(SolveStatistics statistics) => new JsonObject()
        .Set("route", statistics.Route)
        .Set("engine", statistics.Engine)
        .Set("iterations", statistics.Iterations > 0 ? statistics.Iterations : null)
        .Set("nodes", statistics.Nodes > 0 ? statistics.Nodes : null);

    private static string? MethodShownBy(SolveResult result) => result switch
    {
        ProgramResult or DecisionResult => "auto",
        ChanceFrontierResult or HierarchicalFrontierResult => "frontier",
        RecourseResult plan => MethodOf(plan.Criterion),
        ComparisonResult => "compare",
        InformationResult => "information",
        _ => null,
    };

    /// <summary>A constraint that is written twice shares its price between the copies.</summary>
    private static JsonObject AddDuals(JsonObject json, ProgramModel model, ProgramResult result)
    {
        var byName = model.Constraints.GroupBy(constraint => constraint.Name);
        return result.HasDuals
            ? json.Set("duals", Map(byName, copies => copies.Key, copies => copies.Sum(result.Dual)))
            : json;
    }

    private static JsonObject AddBlocks(JsonObject json, MultilinearResult result, string? method) =>
        result.Blocks.Count == 0 ? json : json
            .Set("blocks", List(result.Blocks, block => List(block, variable => variable.Name)))
            .Set("nodes", result.Nodes)
            .Set("cuts", method == "cutting-plane" || result.Cuts > 0 ? result.Cuts : null);
}
