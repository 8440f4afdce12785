using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>
/// The whole lower level: it puts an allocation to every group, private or modelled, and judges the answers for the centre.
/// </summary>
internal sealed class Responder(Organization organization, Relaxation relaxation, PrivateInquiry inquiry, SolveContext context)
{
    /// <summary>Below this share of the others' rates, a member's cost is too faint in a compromise for rounding to be ruled out.</summary>
    private const double FaintRate = 1e-3;

    private readonly GroupSolver _solver = new(organization, context);

    public string[]? Runaways => _solver.Runaways;

    /// <summary>The answer to a point's allocations and levels; null if some unit cannot work with them.</summary>
    public Response? Respond(double[] proposal, Func<UnitGroup, Compromise> choose) =>
        Collect(proposal, (group, point) => _solver.Solve(group, group.Interacts ? choose(group) : Compromise.Alone, point));

    /// <summary>
    /// The answer to the relaxation's allocation: its own plan for each group that is proven to want it, and a fresh one for the rest.
    /// </summary>
    public Response? Adopt(RelaxedPlan plan) => Collect(plan.Point!, (group, point) =>
    {
        if (group.Evaluate(point) && Certify(group, plan.Result, point) is { } certified)
        {
            return certified;
        }

        return _solver.Solve(group, group.Interacts ? Compromise.WithoutLoss(ScalesOf(group)) : Compromise.Alone, point);
    });

    /// <summary>The same response after a second solve of each group in which a tie could hide a gain for some member.</summary>
    public Response? Confirm(Response response)
    {
        double[] point = [.. response.Point];
        GroupResponse[] groups = [.. response.Groups];
        foreach (UnitGroup group in organization.Groups.Where(group => group.Interacts))
        {
            double[] scales = ScalesOf(group), rates = [.. groups[group.Index].Rates.Zip(scales, (rate, scale) => rate * scale)];
            double[] second = [.. point];
            if (rates.Min() >= FaintRate * rates.Max())
            {
                continue;
            }

            if (_solver.Solve(group, Compromise.WithoutLoss(scales), second) is not { } better)
            {
                return null;
            }

            // At an end of the frontier the second solve trades a trace of loss for a slightly larger trace of gain. That is no tie.
            double[] gains =
                [.. group.Members.Select((unit, n) => unit.Sign * (point[unit.Value.Index] - second[unit.Value.Index]) / scales[n])];
            if (gains.Max() > Math.Max(context.Options.Gap, -1e6 * gains.Min()) || gains.Max() > FaintRate)
            {
                (point, groups[group.Index]) = (second, better);
            }
        }

        return Judge(point, groups);
    }

    public double[] ScalesOf(UnitGroup group) => Array.ConvertAll(group.Members, member => organization.ScaleOf(member.Value));

    private Response? Collect(double[] proposal, Func<UnitGroup, double[], GroupResponse?> answer)
    {
        double[] point = [.. proposal];
        var groups = new GroupResponse?[organization.Groups.Length];
        if (!inquiry.Ask(point, groups))
        {
            return null;
        }

        // Groups read only allocations and their own variables, and write only their own, so they can share the point.
        UnitGroup[] modeled = Array.FindAll(organization.Groups, group => !group.IsPrivate);
        ParallelLoop.For(modeled.Length, context.Options.Threads, k => groups[modeled[k].Index] = answer(modeled[k], point));
        return Array.Exists(groups, group => group is null) ? null : Judge(point, groups!);
    }

    private Response? Judge(double[] point, GroupResponse[] groups) =>
        Evaluation.Of(organization.Center.Cost, point) is var cost && double.IsFinite(cost)
            ? new Response(point, cost, Organization.Violation(organization.Center.OutcomeRules, point), groups)
            : null;

    /// <summary>
    /// The relaxation's multipliers are also multipliers for the group's own problem, with the members' costs weighted as the centre
    /// weighs them. Their complementarity bounds what any member could gain with no loss to the others, and so saves a solve.
    /// </summary>
    private GroupResponse? Certify(UnitGroup group, SolverResult optimum, double[] point)
    {
        if (optimum.Status != SolveStatus.Optimal || optimum.RowDuals.Length == 0 || optimum.ReducedCosts.Length < point.Length)
        {
            return null;
        }

        var (duals, weights) = relaxation.MultipliersOf(group, optimum);
        double gap = 0, allowed = double.PositiveInfinity;
        for (int i = 0; i < duals.Count; i++)
        {
            Relation limit = group.Limits[i].Relation;
            gap += duals[i] == 0 ? 0 : Math.Abs(duals[i] * (Evaluation.Of(limit.Body, point) - (duals[i] > 0 ? limit.Lower : limit.Upper)));
        }

        foreach (Variable variable in group.Plan)
        {
            double slope = optimum.ReducedCosts[variable.Index], value = point[variable.Index];
            double room = slope > 0 ? value - variable.Lower : variable.Upper - value;
            gap += Math.Abs(slope) * (double.IsFinite(room) ? room : Math.Max(1, Math.Abs(value)));
        }

        for (int n = 0; n < weights.Length; n++)
        {
            allowed = Math.Min(allowed, context.Options.Gap * weights[n] * Math.Max(1, Math.Abs(point[group.Members[n].Value.Index])));
        }

        // A weight that is lost in the rounding of the centre's cost never steered the engine, whatever the multipliers say.
        return gap < allowed && allowed > 1e-15 * Math.Abs(optimum.Objective) ? new GroupResponse(weights, null, IsProven: true) : null;
    }
}
