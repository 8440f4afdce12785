using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>The whole lower level: it puts an allocation to every group, and evaluates the centre's cost.</summary>
internal sealed class Responder(
    Organization organization, Relaxation relaxation, PrivateInquiry inquiry, SolveContext context)
{
    /// <summary>Below this share of the others' rates, round-off may hide a gain for a member.</summary>
    private const double FaintRate = 1e-3;

    private readonly GroupSolver _solver = new(organization, context);

    public string[]? UnboundedVariables => _solver.UnboundedVariables;

    /// <summary>The answer to a point's allocations and levels; null if some unit cannot work with them.</summary>
    public Response? Respond(double[] proposal, Func<UnitGroup, ParetoSelection> choose) =>
        Collect(proposal, (group, point) =>
            _solver.Solve(group, group.Interacts ? choose(group) : ParetoSelection.Alone, point));

    /// <summary>
    /// The answer to the relaxation's allocation: its own plan for each group that is proven to want it, and a fresh
    /// one for the rest.
    /// </summary>
    public Response? Adopt(RelaxedPlan plan) => Collect(plan.Point!, (group, point) =>
    {
        if (group.Evaluate(point) && Certify(group, plan.Result, point) is { } certified)
        {
            return certified;
        }

        var selection = group.Interacts ? ParetoSelection.Lexicographic(ScalesOf(group)) : ParetoSelection.Alone;
        return _solver.Solve(group, selection, point);
    });

    /// <summary>The response after a lexicographic solve of each group that may be weakly Pareto optimal.</summary>
    public Response? Confirm(Response response)
    {
        double[] point = [.. response.Point];
        GroupResponse[] groups = [.. response.Groups];
        foreach (UnitGroup group in organization.Groups.Where(group => group.Interacts))
        {
            double[] scales = ScalesOf(group);
            double[] rates = [.. groups[group.Index].Rates.Zip(scales, (rate, scale) => rate * scale)];
            double[] second = [.. point];
            if (rates.Min() >= FaintRate * rates.Max())
            {
                continue;
            }

            if (_solver.Solve(group, ParetoSelection.Lexicographic(scales), second) is not { } better)
            {
                return null;
            }

            // At an end of the front the second solve trades a trace of loss for a trace of gain. That is no tie.
            double[] gains = [.. group.Members.Zip(
                scales, (unit, scale) => unit.Sign * (point[unit.Value.Index] - second[unit.Value.Index]) / scale)];
            double tie = Math.Max(context.Options.Gap, -ParetoSelection.Steepest * gains.Min());
            if (gains.Max() > Math.Min(tie, FaintRate))
            {
                point = second;
                groups[group.Index] = better;
            }
        }

        return groups.SequenceEqual(response.Groups) ? response : Judge(point, groups);
    }

    public double[] ScalesOf(UnitGroup group) => [.. group.Members.Select(unit => organization.ScaleOf(unit.Value))];

    private Response? Collect(double[] proposal, Func<UnitGroup, double[], GroupResponse?> answer)
    {
        double[] point = [.. proposal];
        var groups = new GroupResponse?[organization.Groups.Length];
        if (!inquiry.Ask(point, groups))
        {
            return null;
        }

        // Groups write only their own variables, and read no other group's, so they can share the point.
        UnitGroup[] modeled = Array.FindAll(organization.Groups, group => !group.IsPrivate);
        ParallelLoop.For(
            modeled.Length, context.Options.Threads, k => groups[modeled[k].Index] = answer(modeled[k], point));
        return Array.Exists(groups, group => group is null) ? null : Judge(point, groups!);
    }

    private Response? Judge(double[] point, GroupResponse[] groups)
    {
        double cost = Evaluation.Of(organization.Center.Cost, point);
        double violation = Organization.Violation(organization.Center.CouplingConstraints, point);
        return double.IsFinite(cost) ? new Response(point, cost, violation, groups) : null;
    }

    /// <summary>
    /// The relaxation's multipliers are also multipliers for the group's own problem, with the members' costs weighted
    /// as the centre weighs them. Their complementarity bounds what any member could gain with no loss to the others,
    /// and so saves a solve.
    /// </summary>
    private GroupResponse? Certify(UnitGroup group, SolverResult optimum, double[] point)
    {
        bool hasDuals = optimum.RowDuals.Length > 0 && optimum.ReducedCosts.Length >= point.Length;
        if (optimum.Status != SolveStatus.Optimal || !hasDuals)
        {
            return null;
        }

        var (duals, weights) = relaxation.MultipliersOf(group, optimum);
        var evaluation = Evaluation.At(point);
        double gap = 0;
        for (int i = 0; i < duals.Count; i++)
        {
            Relation limit = group.Limits[i].Relation;
            double side = duals[i] > 0 ? limit.Lower : limit.Upper;
            gap += duals[i] == 0 ? 0 : Math.Abs(duals[i] * (evaluation.Value(limit.Body) - side));
        }

        foreach (Variable variable in group.Plan)
        {
            double slope = optimum.ReducedCosts[variable.Index];
            double value = point[variable.Index];
            double room = slope > 0 ? value - variable.Lower : variable.Upper - value;
            gap += Math.Abs(slope) * (double.IsFinite(room) ? room : Math.Max(1, Math.Abs(value)));
        }

        double allowed = double.PositiveInfinity;
        for (int n = 0; n < weights.Length; n++)
        {
            allowed = Math.Min(allowed, weights[n] * context.Gap.ToleranceAt(point[group.Members[n].Value.Index]));
        }

        // A weight that is lost in the round-off of the centre's cost never steered the engine.
        bool isProven = gap < allowed && allowed > Tolerance.Rounding * Math.Abs(optimum.Objective);
        return isProven ? new GroupResponse(weights, null, IsProven: true) : null;
    }
}
