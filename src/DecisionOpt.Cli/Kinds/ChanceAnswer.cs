using System.Diagnostics;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using DecisionOpt.ChanceConstrained;
using static DecisionOpt.Formats.JsonMembers;

namespace DecisionOpt.Cli;

/// <summary>
/// One plan for a chance-constrained model, with its risks and, on request, a simulation and the frontier around it.
/// </summary>
internal sealed partial class ChanceAnswer(ChanceResult result, string method) : Answer(result, method)
{
    private const int Draws = 50_000;

    /// <summary>With integers, a frontier can take a hundred times as long as the plan that was asked for.</summary>
    private static readonly TimeSpan ExtrasLimit = TimeSpan.FromSeconds(30);

    private static readonly string[] LevelHeaders =
        ["Objective", "Confidence", "Level", "Mean", "Standard deviation", "Target"];
    private static readonly string[] RiskHeaders =
        ["Constraint", "Required", "Achieved", "Slack", "Price", "Cost of a point"];

    private Simulation? Simulation { get; init; }

    private ChanceFrontierResult? Frontier { get; init; }

    private string? Equivalent { get; init; }

    public override string? Recommendation => result switch
    {
        { HasSolution: true } => $"The best plan found is to {PlanInWords()}. "
            + $"Then {Display.List(result.Objectives.Select(InWords))}.{CostliestPromise()}",
        { HighestConfidence: { } highest } =>
            $"Ask for less certainty: all the random constraints can be met with {Attainable(highest)} confidence.",
        _ => null,
    };

    public static Answer Solve(ChanceModel model, Request request)
    {
        string method = request.Method ?? "aggregate";
        var options = request.Options;
        var settings = request.Settings;
        if (method == "frontier")
        {
            return new ChanceFrontierAnswer(model.SolveFrontier(settings.Points ?? 11, options));
        }

        var result = method switch
        {
            "weighted" => model.SolveWeighted(options),
            "goals" => model.SolveGoals(options),
            "compromise" => model.SolveCompromise(ReadNorm(settings.Norm ?? "euclidean"), options: options),
            _ => model.Solve(options),
        };

        // The extras share the solve's time limit, and the simulation comes first since it is the check on the answer.
        var clock = Stopwatch.StartNew();
        var limited = options.TimeLimit is null
            ? options with { TimeLimit = ExtrasLimit }
            : options.After(result.Elapsed);
        SolveOptions Remaining() => limited.After(clock.Elapsed);
        bool details = settings.Details && result.HasSolution;
        return new ChanceAnswer(result, method)
        {
            Simulation = details ? model.Simulate(result, Draws, Remaining()) : null,
            Frontier = details && settings.Report is not null && model.Objectives.Count > 1
                ? model.SolveFrontier(options: Remaining())
                : null,
            Equivalent = settings.Details ? model.DescribeDeterministicEquivalent() : null,
        };
    }

    public override void AddDetails(JsonObject json) => json
        .Set("simulation", Simulation is null ? null : ToJson(Simulation))
        .Set("equivalent", Equivalent);

    public override IEnumerable<Table> Tables() =>
    [
        PlanTable(),
        new("Objectives", LevelHeaders, result.Objectives.Select(level => new Cell[]
        {
            level.Objective.Name, Percent(level.Confidence), level.Level,
            level.Mean, level.StandardDeviation, level.Objective.Target,
        }))
        {
            Note = "The level is the value that the objective is no worse than, with that confidence.",
        },
        new("Constraints", RiskHeaders, result.Constraints.SelectMany(RiskRows))
        {
            Note = "The price is the change of the objective per unit added to the right side. "
                + "The cost of a point is how much worse one more percentage point of confidence makes it, "
                + "at the present rate.",
        },
        new("Simulation", ["Promise", "Promised", "Simulated", "From", "To"], Rates().Select(rate => new Cell[]
        {
            rate.Name, Percent(rate.Promised), Percent(rate.Frequency), Percent(rate.Lower), Percent(rate.Upper),
        }))
        {
            Note = $"How often each held in {Display.Number(Simulation?.Draws ?? 0)} random draws, "
                + "with a 95% confidence interval.",
        },
        new("Deterministic equivalent", ["Formula"], EquivalentLines().Select(line => new Cell[] { line })),
    ];

    public override IEnumerable<Chart> Charts()
    {
        yield return PlanChart();
        RangeRow[] promises = [.. Rates().Where(rate => rate.Promised is not null)
            .OrderBy(rate => rate.Frequency - rate.Promised)
            .Select(rate => new RangeRow(rate.Name, 100 * rate.Lower, 100 * rate.Upper, 100 * rate.Promised))];
        if (promises.Length > 0)
        {
            yield return new RangeChart("Promised and simulated probabilities", "Probability of holding (%)", promises)
            {
                Note = "The bar is the simulation's 95% confidence interval and the mark is the promise. "
                    + "The tightest come first.",
            };
        }

        foreach (var chart in Frontier is null ? [] : ChanceFrontierAnswer.ChartsOf(Frontier, result))
        {
            yield return chart;
        }
    }

    private static JsonObject ToJson(Simulation simulation) => new JsonObject()
        .Set("draws", simulation.Draws)
        .Set("all", ToJson(simulation.AllConstraints))
        .Set("objectives", NumberedMap(simulation.Objectives, rate => rate.Name, ToJson))
        .Set("constraints", NumberedMap(simulation.Constraints, rate => rate.Name, ToJson));

    private static JsonObject ToJson(SuccessRate rate) => new JsonObject()
        .Set("promised", rate.Promised)
        .Set("frequency", rate.Frequency)
        .Set("lower", rate.Lower)
        .Set("upper", rate.Upper)
        .Set("rows", rate.Rows.Count > 0 ? NumberedMap(rate.Rows, row => row.Name, ToJson) : null);

    private static CompromiseNorm ReadNorm(string word) =>
        Enum.GetNames<CompromiseNorm>().Contains(word, StringComparer.OrdinalIgnoreCase)
            ? Enum.Parse<CompromiseNorm>(word, ignoreCase: true)
            : throw new ModelException($"--norm is '{word}', but it must be euclidean, manhattan or chebyshev.");

    /// <summary>Rounds down to a basis point, so that the confidence shown can be met.</summary>
    private static string Attainable(double confidence)
    {
        const double BasisPoints = 10_000, Roundoff = 1e-6;
        return Display.Percent(Math.Floor(BasisPoints * confidence + Roundoff) / BasisPoints);
    }

    private static Cell Percent(double? share) => share is { } value ? Cell.Percent(value) : default;

    private static string InWords(ObjectiveLevel level) => level.Confidence is { } confidence
        ? $"{level.Objective.Name} is {(level.Objective.Sense == ObjectiveSense.Minimize ? "at most" : "at least")} "
            + $"{Display.Number(level.Level)} with {Display.Percent(confidence)} confidence"
        : $"{level.Objective.Name} is {Display.Number(level.Level)}";

    private static IEnumerable<Cell[]> RiskRows(ConstraintRisk all) => all.Rows.Prepend(all).Select(risk => new Cell[]
    {
        risk == all ? risk.Name : $"{all.Name}: {risk.Name}",
        Percent(risk.Confidence),
        Percent(risk.Probability),
        risk.Slack,
        risk.Price,
        risk.ConfidenceCost,
    });

    private IEnumerable<SuccessRate> Rates() => Simulation is null
        ? []
        : Simulation.Objectives.Concat(Simulation.Constraints)
            .Where(rate => rate.Promised is not null)
            .Prepend(Simulation.AllConstraints);

    /// <summary>A table shortens long text, so each formula is broken at spaces into lines that fit.</summary>
    private IEnumerable<string> EquivalentLines() => (Equivalent?.Split(Environment.NewLine) ?? [])
        .SelectMany(formula => LineOfFormula().Matches(formula))
        .Select(line => line.Index == 0 ? line.Value : $"… {line.Value}");

    [GeneratedRegex(@"\S.{0,62}(?= |$)|\S{1,63}")]
    private static partial Regex LineOfFormula();

    private string CostliestPromise() =>
        result.Constraints.MaxBy(risk => risk.ConfidenceCost) is { ConfidenceCost: { } cost } risk
            && cost > SolveOptions.Default.Gap * Math.Max(1, Math.Abs(result.Objective))
            ? $" The costliest promise is {risk.Name}: "
                + $"each further point of confidence costs about {Display.Number(cost)}."
            : "";
}
