using DecisionOpt.Hierarchical;

namespace DecisionOpt.Cli;

/// <summary>The compromises open to the units of a hierarchical model at one allocation.</summary>
internal sealed class NoninferiorFrontierAnswer(HierarchicalModel model, HierarchicalFrontierResult frontier)
    : Answer(frontier, "frontier")
{
    public override string? Recommendation => frontier.Points.Count switch
    {
        0 => null,
        1 => "At this allocation the units do not conflict: one plan is best for all of them.",
        var count => $"Of these {count} compromises, "
            + "none of which can be bettered for one unit without harm to another, "
            + $"the centre does best with number {BestNumber}.",
    };

    private int BestNumber => 1 + frontier.Points.Index().MinBy(entry => CostOf(entry.Item)).Index;

    /// <summary>
    /// The frontier at the file's start if that gives an allocation, and otherwise at the best allocation.
    /// </summary>
    public static Answer Solve(HierarchicalModel model, int points, SolveOptions options)
    {
        IReadOnlyDictionary<string, double> allocation =
            model.Start.ToDictionary(entry => entry.Key.Name, entry => entry.Value);
        if (!model.Units.SelectMany(unit => unit.Allocations.Values).Any(model.Start.ContainsKey))
        {
            HierarchicalResult best = model.Solve(options);
            if (best.Status is not (SolveStatus.Optimal or SolveStatus.LocallyOptimal))
            {
                return new HierarchicalAnswer(model, best, "frontier");
            }

            allocation = best.Values;
            options = options.After(best.Elapsed);
        }

        return new NoninferiorFrontierAnswer(model, model.SolveFrontier(allocation, points, options));
    }

    public override IEnumerable<Table> Tables() =>
    [
        new(
            "Noninferior responses",
            ["Number", .. frontier.Units.Select(unit => unit.Name), "The centre's objective"],
            frontier.Points.Select(Cell[] (point, k) =>
                [k + 1.0, .. frontier.Units.Select(unit => (Cell)point[unit.Value]), point.Objective])),
    ];

    public override IEnumerable<Chart> Charts() => frontier is { Units: [var first, var second, ..], Points.Count: > 0 }
        ? [new LineChart("The noninferior frontier", first.Name, second.Name, [Series(first, second)])]
        : [];

    private LineSeries Series(Unit across, Unit up) => new(
        "Responses",
        [.. frontier.Points.Select(point => (point[across.Value], point[up.Value]))],
        Joined: frontier.Units.Count == 2);

    /// <summary>The centre's objective as one to minimise. A point where it has no value is the worst.</summary>
    private double CostOf(NoninferiorPoint point)
    {
        double sign = model.Objective!.Sense == ObjectiveSense.Minimize ? 1 : -1;
        return double.IsNaN(point.Objective) ? double.PositiveInfinity : sign * point.Objective;
    }
}
