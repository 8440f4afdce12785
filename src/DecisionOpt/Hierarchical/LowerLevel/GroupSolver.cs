using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>Solves a group's lower-level problem: (24) of Shimizu and Aiyoshi for one unit, (2) for more.</summary>
/// <remarks>
///   minimise Σ lowₙ·fₙ + (highₙ − lowₙ)·eₙ   subject to   fₙ ≤ εₙ + eₙ,  e ≥ 0,  and the group's limits.
/// By the envelope theorem, the slope of that minimum in an allocation is the slope of the Lagrangian in it.
/// </remarks>
internal sealed class GroupSolver(Organization organization, SolveContext context)
{
    /// <summary>The search compares answers that differ by less than its gap, so they must be far more exact.</summary>
    private const double Accuracy = 1e-9;

    /// <summary>The variables that ran away in some answer, if one had no optimum.</summary>
    public string[]? UnboundedVariables { get; private set; }

    /// <summary>
    /// Answers a point's allocations and levels, and writes the plan and the values into it; null if there is no
    /// answer.
    /// </summary>
    public GroupResponse? Solve(UnitGroup group, ParetoSelection selection, double[] point) =>
        Attempt(group, selection, point, Math.Min(Accuracy, context.Options.Gap), ease: 0)
        ?? Attempt(group, selection, point, context.Options.Gap, ease: context.Options.FeasibilityTolerance / 20);

    private GroupResponse? Attempt(UnitGroup group, ParetoSelection selection, double[] point, double gap, double ease)
    {
        if (context.ShouldStop || GroupProgram.At(organization, group, point, ease) is not { } program)
        {
            return null;
        }

        Expression cost = program.Costs.Dot(selection.Low);
        var levelRows = new int?[group.Members.Length];
        foreach (var (n, member) in group.Members.Index().Where(m => selection.High[m.Index] > selection.Low[m.Index]))
        {
            // The excess is measured in what it costs, which keeps the program well scaled in any units.
            Variable excess = program.Add(0, double.PositiveInfinity, 0);
            double level = member.Sign * point[member.Value.Index];
            levelRows[n] = program.Require(program.Costs[n] - excess / selection.High[n] <= level);
            cost += (1 - selection.Low[n] / selection.High[n]) * excess;
        }

        SolverResult result = program.Minimize(cost, point, context.WithGap(gap));
        if (result.Status == SolveStatus.Unbounded)
        {
            UnboundedVariables = Outcome.RunawayNames(result.Ray, group.Plan);
        }

        double[] duals = result.RowDuals;
        bool isSolved = result.Status is SolveStatus.Optimal or SolveStatus.LocallyOptimal;
        if (!isSolved || duals.Length < group.Limits.Length || !group.Evaluate(point))
        {
            return null;
        }

        double[] rates = [.. selection.Low.Zip(levelRows, (low, row) => low + (row is { } i ? Math.Abs(duals[i]) : 0))];
        var terms = group.ObjectiveTangents.Select((f, n) => group.Members[n].Sign * rates[n] * f.At(point))
            .Concat(group.LimitTangents.Select((g, i) => -duals[i] * g.At(point)));
        var lagrangian = terms.SelectMany(term => term.Columns.Zip(term.Coefficients))
            .ToLookup(entry => entry.First, entry => entry.Second);
        double[] slopes = Array.ConvertAll(group.Allocations, share => lagrangian[share.Index].Sum());
        return new GroupResponse(rates, slopes, result.Status == SolveStatus.Optimal);
    }
}
