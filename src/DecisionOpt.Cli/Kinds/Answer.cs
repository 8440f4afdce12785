using System.Text.Json.Nodes;
using DecisionOpt.Formats;

namespace DecisionOpt.Cli;

/// <summary>
/// A result as one kind of model presents it, in terms that the terminal, JSON and HTML can each render.
/// </summary>
/// <remarks>Every member is called whatever the status, so each must allow for a result with no plan.</remarks>
internal abstract class Answer(SolveResult result, string method)
{
    public SolveResult Result { get; } = result;

    public string Method { get; } = method;

    /// <summary>What to do, in a plain sentence or two for a manager; null if there is nothing to recommend.</summary>
    public abstract string? Recommendation { get; }

    /// <summary>Adds the keys of the analyses that the tool ran after the solve, such as a simulation.</summary>
    public virtual void AddDetails(JsonObject json)
    {
    }

    public abstract IEnumerable<Table> Tables();

    /// <summary>The pictures of a report. They are asked for only when one is written.</summary>
    public abstract IEnumerable<Chart> Charts();

    /// <summary>The plan's variables and their values.</summary>
    protected Table PlanTable() =>
        new("Plan", ["Variable", "Value"], Result.Values.Select(pair => new Cell[] { pair.Key, pair.Value }));

    protected BarChart PlanChart() =>
        new("Plan", "Value", [.. Result.Values.Keys], [new BarSeries("Value", [.. Result.Values.Values])]);

    /// <summary>The plan's largest values in words, such as "set a to 3 and b to 1.5".</summary>
    protected string PlanInWords() => InWords(Result);

    protected static string InWords(SolveResult plan)
    {
        const int Most = 5;
        var used = plan.Values.Where(pair => Display.Number(pair.Value, plan.Values.Count > 1 ? 1 : 0) != "0").ToList();
        var named = (used.Count > Most ? used.OrderByDescending(pair => Math.Abs(pair.Value)).Take(Most - 1) : used)
            .Select(pair => $"{pair.Key} to {Display.Number(pair.Value)}");
        string[] rest = used.Count > Most ? [$"{used.Count - Most + 1} more as the plan lists"] : [];
        return used.Count == 0 ? "set every variable to 0" : "set " + Display.List([.. named, .. rest]);
    }
}

/// <summary>A file, the model read from it, and its answer.</summary>
internal sealed record SolvedFile(string Path, ModelFile File, Answer Answer)
{
    public IEnumerable<string> Notes => File.Notes.Concat(Answer.Result.Notes);

    /// <summary>The status, the objective, the bound and the time, in a line.</summary>
    public string Summary
    {
        get
        {
            var result = Answer.Result;
            bool isOpen = result.Status != SolveStatus.Optimal;
            return result.Message
                + (result.HasSolution ? $" Objective {Display.Number(result.Objective)}." : "")
                + (isOpen && result.Bound is { } bound ? $" Bound {Display.Number(bound)}." : "")
                + (isOpen && result.Gap is { } gap ? $" Gap {Display.Percent(gap)}." : "");
        }
    }

    /// <summary>How the answer was reached and how exactly it meets the constraints, in a line.</summary>
    public string Diagnostics
    {
        get
        {
            var work = Answer.Result.Statistics;
            string?[] parts =
            [
                $"Route: {work.Route}",
                work.Engine is null ? null : $"engine: {work.Engine}",
                work.Iterations > 0 ? $"iterations: {work.Iterations:N0}" : null,
                work.Nodes > 0 ? $"nodes: {work.Nodes:N0}" : null,
            ];
            return string.Join("; ", parts.OfType<string>()) + "." + Answer.Result.LargestViolation switch
            {
                null => "",
                { Constraint: null } => " No constraint is violated.",
                var worst => $" Largest violation: {Display.Number(worst.Amount)}, of '{worst.Constraint}'.",
            };
        }
    }

    /// <summary>
    /// The tables that have rows. A conflict is listed in full, since the message names only its start.
    /// </summary>
    public IEnumerable<Table> Tables => Answer.Tables().Concat(ConflictTable()).Where(table => table.Rows.Count > 0);

    private IEnumerable<Table> ConflictTable() => Answer.Result.Conflict is not { } conflict ? [] :
    [
        new(
            conflict.IsIrreducible ? "The conflict: dropping any one of these ends it" : "The conflict",
            ["Requirement", "Kind"],
            conflict.Constraints.Select(name => new Cell[] { name, "constraint" })
                .Concat(conflict.Bounds.Select(bound => new Cell[] { bound, "bound" }))),
    ];
}
