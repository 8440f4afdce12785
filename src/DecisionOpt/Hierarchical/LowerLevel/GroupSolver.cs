using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>Finds one group's answer to an allocation: problem (24) of Shimizu and Aiyoshi for one unit, and (2) for several.</summary>
/// <remarks>
///   minimise Σ lowₙ·fₙ + (highₙ − lowₙ)·eₙ   subject to   fₙ ≤ εₙ + eₙ,  e ≥ 0,  and the group's limits.
/// By the envelope theorem, the slope of that minimum in an allocation is the slope of the Lagrangian in it.
/// </remarks>
internal sealed class GroupSolver(Organization organization, SolveContext context)
{
    /// <summary>The search compares answers that differ by less than its own gap, so they are asked to be far more exact.</summary>
    private const double Accuracy = 1e-9;

    /// <summary>The variables that ran away in some answer, if one had no optimum.</summary>
    public string[]? Runaways { get; private set; }

    /// <summary>
    /// Answers a point's allocations and levels, and writes the plan and the values into it; null if the group has no answer.
    /// </summary>
    public GroupResponse? Solve(UnitGroup group, Compromise compromise, double[] point) =>
        Attempt(group, compromise, point, Math.Min(Accuracy, context.Options.Gap), ease: 0)
        ?? Attempt(group, compromise, point, context.Options.Gap, context.Options.FeasibilityTolerance / 20);

    private GroupResponse? Attempt(UnitGroup group, Compromise compromise, double[] point, double gap, double ease)
    {
        if (context.ShouldStop || GroupProgram.At(organization, group, point, ease) is not { } program)
        {
            return null;
        }

        var (cost, levelRows) = (program.Costs.Dot(compromise.Low), new int?[group.Members.Length]);
        foreach (var (n, member) in group.Members.Index().Where(entry => compromise.High[entry.Index] > compromise.Low[entry.Index]))
        {
            // The excess is measured in what it costs, which keeps the program well scaled whatever the member's units.
            Variable excess = program.Add(0, double.PositiveInfinity, 0);
            levelRows[n] = program.Require(program.Costs[n] - excess / compromise.High[n] <= member.Sign * point[member.Value.Index]);
            cost += (1 - compromise.Low[n] / compromise.High[n]) * excess;
        }

        SolverResult result = program.Minimize(cost, point, context.WithGap(gap));
        if (result.Status == SolveStatus.Unbounded)
        {
            Runaways = Outcome.RunawayNames(result.Ray, group.Plan);
        }

        if (result.Status is not (SolveStatus.Optimal or SolveStatus.LocallyOptimal) || result.RowDuals.Length < group.Limits.Length
            || !group.Evaluate(point))
        {
            return null;
        }

        double[] rates = [.. compromise.Low.Zip(levelRows, (low, row) => low + (row is { } i ? Math.Abs(result.RowDuals[i]) : 0))];
        return new GroupResponse(rates, Slopes(group, rates, result.RowDuals, point), result.Status == SolveStatus.Optimal);
    }

    private static double[] Slopes(UnitGroup group, double[] rates, double[] duals, double[] point)
    {
        var slopes = group.Allocations.ToDictionary(allocation => allocation.Index, _ => 0.0);
        var objectives = group.ObjectiveTangents.Select((tangents, n) => (Tangents: tangents, Weight: group.Members[n].Sign * rates[n]));
        foreach (var (tangents, weight) in objectives.Concat(group.LimitTangents.Select((tangents, i) => (tangents, -duals[i]))))
        {
            var (columns, changes, _) = tangents.At(point);
            foreach (var (column, change) in columns.Zip(changes).Where(entry => slopes.ContainsKey(entry.First)))
            {
                slopes[column] += weight * change;
            }
        }

        return [.. group.Allocations.Select(allocation => slopes[allocation.Index])];
    }
}
