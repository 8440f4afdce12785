using DecisionOpt.UncertainLP;

namespace DecisionOpt.Cli;

/// <summary>
/// The best plan of a two-stage model with known odds, and the values of perfect information and of the stochastic
/// solution.
/// </summary>
internal sealed class InformationAnswer(InformationResult result) : Answer(result, "information")
{
    public override string? Recommendation => !result.HasSolution ? null
        : $"For an expected objective of {Display.Number(result.Objective)}, {PlanInWords()}."
            + (result.ValueOfPerfectInformation is { } worth
                ? $" Pay no more than {Display.Number(worth)} for any forecast."
                : "");

    private (string Name, double Value)[] Objectives =>
    [
        ("Planning for the means", result.ObjectiveOfMeanPlan ?? double.NaN),
        ("This plan", result.HasSolution ? result.Objective : double.NaN),
        ("With a perfect forecast", result.ObjectiveWithForesight ?? double.NaN),
    ];

    public override IEnumerable<Table> Tables() => !result.HasSolution ? [] :
    [
        PlanTable(),
        new("The value of information", ["Quantity", "Value"],
        [
            .. Objectives.Select(row => new Cell[] { row.Name, row.Value }),
            ["Value of the stochastic solution", result.ValueOfStochasticSolution],
            ["Value of perfect information", result.ValueOfPerfectInformation],
        ]),
    ];

    public override IEnumerable<Chart> Charts() =>
    [
        PlanChart(),
        new BarChart("The value of information", "Expected objective", [.. Objectives.Select(row => row.Name)],
            [new BarSeries("Expected objective", [.. Objectives.Select(row => row.Value)])]),
    ];
}
