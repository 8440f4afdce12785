using System.Text.Json.Nodes;
using DecisionOpt.ChanceConstrained;

namespace DecisionOpt.Cli;

/// <summary>The findings about a chance-constrained plan as JSON, each under its name.</summary>
internal static class ChanceJson
{
    public static JsonObject Levels(IEnumerable<ObjectiveLevel> levels) => ByName(levels, level => level.Objective.Name, level => new()
    {
        ["level"] = level.Level,
        ["confidence"] = level.Confidence,
        ["mean"] = level.Mean,
        ["sd"] = level.StandardDeviation,
        ["shortfall"] = level.Shortfall,
        ["ideal"] = level.Ideal,
    });

    public static JsonObject Risks(IEnumerable<ConstraintRisk> risks) => ByName(risks, risk => risk.Name, risk => new()
    {
        ["confidence"] = risk.Confidence,
        ["probability"] = risk.Probability,
        ["slack"] = risk.Slack,
        ["price"] = risk.Price,
        ["confidenceCost"] = risk.ConfidenceCost,
        ["rows"] = risk.Rows.Count > 0 ? Risks(risk.Rows) : null,
    });

    public static JsonObject Of(Simulation simulation) => new()
    {
        ["draws"] = simulation.Draws,
        ["all"] = Rate(simulation.AllConstraints),
        ["objectives"] = Rates(simulation.Objectives),
        ["constraints"] = Rates(simulation.Constraints),
    };

    private static JsonObject Rates(IEnumerable<SuccessRate> rates) => ByName(rates, rate => rate.Name, Rate);

    private static JsonObject Rate(SuccessRate rate) => new()
    {
        ["promised"] = rate.Promised,
        ["frequency"] = rate.Frequency,
        ["lower"] = rate.Lower,
        ["upper"] = rate.Upper,
        ["rows"] = rate.Rows.Count > 0 ? Rates(rate.Rows) : null,
    };

    /// <summary>Constraints with no name are known by their text, so two can share one. Later copies are numbered.</summary>
    private static JsonObject ByName<T>(IEnumerable<T> items, Func<T, string> nameOf, Func<T, JsonObject> write)
    {
        var map = new JsonObject();
        foreach (var copies in items.GroupBy(nameOf))
        {
            foreach (var (k, item) in copies.Index())
            {
                map[k == 0 ? copies.Key : $"{copies.Key} ({k + 1})"] = write(item);
            }
        }

        return map;
    }
}
