using DecisionOpt.ChanceConstrained;

namespace DecisionOpt.Cli;

/// <summary>The efficient plans of a chance-constrained model.</summary>
internal sealed class ChanceFrontierAnswer(ChanceFrontierResult result) : Answer(result, "frontier")
{
    public override string? Recommendation => result.Points switch
    {
        [] => null,
        [_] => "One efficient plan was found.",
        _ => $"Choose among these {result.Points.Count} plans: "
            + "in none can one objective improve unless another gets worse. "
            + $"Across them, {Display.List(Names(result).Select((name, k) => $"{name} runs from {Extent(k)}"))}.",
    };

    /// <summary>Each further objective against the first, with a chosen plan marked if there is one.</summary>
    public static IEnumerable<Chart> ChartsOf(ChanceFrontierResult frontier, ChanceResult? chosen)
    {
        string[] names = Names(frontier);
        for (int k = 1; k < names.Length; k++)
        {
            (double, double) Place(ChanceResult plan) => (plan.Objectives[0].Level, plan.Objectives[k].Level);
            LineSeries efficient =
                new("Efficient plans", [.. frontier.Points.Select(Place)], Joined: names.Length == 2);
            LineSeries[] series = chosen is null
                ? [efficient]
                : [efficient, new("This plan", [Place(chosen)], Joined: false)];
            string title = names.Length == 2 ? "Frontier" : $"Frontier: {names[k]} against {names[0]}";
            yield return new LineChart(title, names[0], names[k], series)
            {
                Note = "Each axis shows the level that the objective is no worse than, with its confidence.",
            };
        }
    }

    public override IEnumerable<Table> Tables() =>
    [
        new("Frontier", ["Plan", .. Names(result)], result.Points.Select(Cell[] (point, k) =>
            [k + 1.0, .. point.Objectives.Select(level => (Cell)level.Level)])),
        new("Plans", ["Plan", "Variable", "Value"], result.Points.SelectMany((point, k) =>
            point.Values.Where(pair => pair.Value != 0).Select(pair => new Cell[] { k + 1.0, pair.Key, pair.Value })))
        {
            Note = "Variables that are 0 are left out.",
        },
    ];

    public override IEnumerable<Chart> Charts() => ChartsOf(result, null);

    private static string[] Names(ChanceFrontierResult frontier) =>
        frontier.Points is [var first, ..] ? [.. first.Objectives.Select(level => level.Objective.Name)] : [];

    private string Extent(int objective)
    {
        double[] levels = [.. result.Points.Select(point => point.Objectives[objective].Level)];
        double scale = levels.Max(Math.Abs);
        return $"{Display.Number(levels.Min(), scale)} to {Display.Number(levels.Max(), scale)}";
    }
}
