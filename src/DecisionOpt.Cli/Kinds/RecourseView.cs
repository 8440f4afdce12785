using System.Text.Json.Nodes;
using DecisionOpt.UncertainLP;
using static DecisionOpt.Formats.JsonMembers;

namespace DecisionOpt.Cli;

/// <summary>
/// One plan of a two-stage model with its distributions and, if details were asked for, its first scenarios.
/// </summary>
internal sealed class RecourseView
{
    private const int MostScenarios = 200;

    /// <summary>The most recourse variables and shortfalls that a table of scenarios has columns for.</summary>
    private const int MostColumns = 8;

    /// <summary>A column that is never larger than this holds only rounding residue, and is not shown.</summary>
    private const double Negligible = 1e-9;

    private readonly RecourseModel _model;
    private readonly ScenarioResult[] _scenarios;

    public RecourseView(RecourseModel model, RecourseResult result, Request request)
    {
        _model = model;
        Result = result;
        var patience = System.Diagnostics.Stopwatch.StartNew();
        bool MayGoOn() => !request.Options.StopToken.IsCancellationRequested
            && !(patience.Elapsed > request.Options.TimeLimit / 10);
        _scenarios = request.Settings.Details && result.HasSolution
            ? [.. result.Scenarios().Take(MostScenarios).TakeWhile(_ => MayGoOn())]
            : [];
    }

    public RecourseResult Result { get; }

    /// <summary>What the plan is called beside the others.</summary>
    public string Title => TitleOf(Result.Criterion, _model);

    /// <summary>The sources whose distribution the criterion chose. The others' are in the model.</summary>
    private IEnumerable<Uncertainty> Imprecise =>
        _model.Uncertainties.Where(source => Result.HasSolution && !source.Evidence.IsPrecise);

    private IEnumerable<RecourseConstraint> Penalized =>
        _model.Constraints.Where(constraint => constraint.Penalty is not null);

    private double ScenarioCount =>
        _model.Uncertainties.Aggregate(1.0, (count, source) => count * source.Evidence.Outcomes.Count);

    private string? ScenarioNote => ScenarioCount > MostScenarios
        ? $"The first {_scenarios.Length} of {Display.Number(ScenarioCount)} scenarios."
        : null;

    public static string TitleOf(PlanCriterion criterion, RecourseModel model) => criterion switch
    {
        PlanCriterion.MinimaxRegret => "Minimax regret",
        PlanCriterion.ExpectedValue => model.HasKnownProbabilities ? "Expected value" : "Equal split",
        _ => criterion.ToString(),
    };

    public static Table OddsTable(IReadOnlyList<RecourseView> plans, Func<RecourseView, string> header) => new(
        "The odds at which the objective is reached",
        ["Source", "Outcome", .. plans.Select(header)],
        from source in plans.Take(1).SelectMany(plan => plan.Imprecise)
        let odds = plans.Select(plan => plan.Result.DistributionOf(source)).ToArray()
        from outcome in source.Evidence.Outcomes
        select (Cell[])[source.Name, outcome, .. odds.Select(distribution => Cell.Percent(distribution[outcome]))]);

    public static IEnumerable<Chart> ScenarioChart(IReadOnlyList<RecourseView> plans)
    {
        if (plans is [var first, ..])
        {
            string[] names = Array.ConvertAll(first._scenarios, NameOf);
            var series = plans.Select(
                plan => new BarSeries(plan.Title, [.. names.Select((_, k) => plan.ObjectiveIn(k))]));
            yield return new BarChart("Outcomes by scenario", "Objective", names, [.. series])
            {
                Note = first.ScenarioNote,
            };
        }
    }

    public static Table ObjectivesTable(IReadOnlyList<RecourseView> plans) => new(
        "Outcomes by scenario",
        ["Scenario", .. plans.Select(plan => plan.Title)],
        plans.Take(1).SelectMany(first => first._scenarios)
            .Select((scenario, k) => (Cell[])[NameOf(scenario), .. plans.Select(plan => (Cell)plan.ObjectiveIn(k))]))
    { Note = plans.Count > 0 ? plans[0].ScenarioNote : null };

    public Table ScenarioTable(string title)
    {
        var values = _model.Recourse.Select(variable => new Column(variable.Name, scenario => scenario[variable]));
        var misses = Penalized.Select(row => new Column($"Missed: {row.Name}", scenario => scenario.ShortfallOf(row)));
        var solved = Array.FindAll(_scenarios, scenario => scenario.HasSolution);
        var all = values.Concat(misses)
            .Where(column => solved.Any(scenario => Math.Abs(column.Read(scenario)) > Negligible))
            .ToList();
        var shown = all.Take(MostColumns).ToList();
        return new Table(
            title,
            ["Scenario", "Probability", "Objective", .. shown.Select(column => column.Name)],
            _scenarios.Select((scenario, k) => (Cell[])[
                NameOf(scenario), Cell.Percent(scenario.Probability), ObjectiveIn(k),
                .. shown.Select(column => (Cell)(scenario.HasSolution ? column.Read(scenario) : double.NaN))]))
        {
            Note = all.Count > shown.Count
                ? $"{ScenarioNote} The JSON result has {all.Count - shown.Count} more columns.".Trim()
                : ScenarioNote,
        };
    }

    public void AddScenarios(JsonObject json) =>
        json.Set("scenarios", _scenarios.Length == 0 ? null : List(_scenarios, ToJson));

    private static string NameOf(ScenarioResult scenario) =>
        scenario.Outcomes.Count == 0 ? "certain" : string.Join(", ", scenario.Outcomes);

    private double ObjectiveIn(int scenario) =>
        _scenarios.ElementAtOrDefault(scenario) is { HasSolution: true } found ? found.Objective : double.NaN;

    private JsonObject ToJson(ScenarioResult scenario)
    {
        var json = new JsonObject().Set("outcomes", List(scenario.Outcomes)).Set("probability", scenario.Probability);
        return !scenario.HasSolution ? json : json
            .Set("objective", scenario.Objective)
            .Set("values", Map(_model.Recourse, variable => variable.Name, variable => scenario[variable]))
            .Set("shortfalls", Penalized.Any()
                ? Map(Penalized, row => row.Name, row => scenario.ShortfallOf(row))
                : null);
    }

    private sealed record Column(string Name, Func<ScenarioResult, double> Read);
}
