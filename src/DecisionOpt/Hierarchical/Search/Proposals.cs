using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>
/// Turns any wished-for allocation into a response, by moving it to the nearest one that the centre and the units can accept.
/// </summary>
internal sealed class Proposals(SearchState state)
{
    private const int MaxRefusals = 200;

    private readonly Organization _organization = state.Organization;

    /// <summary>Whether the last attempt proved that no allocation at all is feasible.</summary>
    public bool IsImpossible { get; private set; }

    /// <summary>The member whose cost a group minimises while the others are held to levels.</summary>
    /// <remarks>
    /// It is the one with the highest rate, which is nearest its own optimum. A level for it would barely move the answer.
    /// </remarks>
    public int PrincipalOf(UnitGroup group, Response response) => !group.Interacts ? 0 : Enumerable.Range(0, group.Members.Length)
        .MaxBy(n => response.Groups[group.Index].Rates[n] * _organization.ScaleOf(group.Members[n].Value));

    /// <summary>The last member with no starting level, if the user gave others one.</summary>
    public int? FirstPrincipalOf(UnitGroup group) =>
        Array.Exists(group.Members, HasStart) && Array.FindLastIndex(group.Members, unit => !HasStart(unit)) is var n and >= 0 ? n : null;

    /// <summary>The response to the user's start, with equal shares wherever it is silent.</summary>
    public Response? Start()
    {
        double[] point = [.. _organization.FairShares];
        Array.ForEach([.. _organization.Groups.SelectMany(group => group.Plan)], variable => point[variable.Index] = double.NaN);
        foreach (var (variable, value) in _organization.Model.Start)
        {
            point[variable.Index] = value;
        }

        return Respond(point, FirstCompromise, MaxRefusals);
    }

    /// <summary>
    /// The response to a proposal, or to the nearest feasible one. Each refusal by a private unit narrows what is feasible.
    /// </summary>
    public Response? Respond(double[] proposal, Func<UnitGroup, Compromise> choose, int refusals = 2)
    {
        // A search would learn to live off any tolerance that it was given, so it gets next to none.
        bool admissible = _organization.AllocationViolation(proposal) <= state.Context.Options.FeasibilityTolerance / 1000;
        Response? response = admissible ? state.Responder.Respond(proposal, choose) : null;
        for (int cuts = -1; !(response?.Violation <= state.Context.Options.FeasibilityTolerance / 1000) && refusals > 0; refusals--)
        {
            if (cuts == state.Inquiry.Cuts.Count || state.MustStop)
            {
                break;
            }

            cuts = state.Inquiry.Cuts.Count;
            Response? moved = Project(proposal) is { } nearest ? state.Responder.Respond(nearest, choose) : null;
            response = response is null || moved?.Violation < response.Violation / 2 ? moved : response;
        }

        return response;
    }

    private bool HasStart(Unit unit) => _organization.Model.Start.ContainsKey(unit.Value);

    private Compromise FirstCompromise(UnitGroup group)
    {
        double[] scales = state.Responder.ScalesOf(group);
        var held = Compromise.AtLevels(scales, principal: -1);
        return new Compromise(
            [.. group.Members.Select((unit, n) => HasStart(unit) ? held.Low[n] : 1 / scales[n])],
            [.. group.Members.Select((unit, n) => HasStart(unit) ? held.High[n] : 1 / scales[n])]);
    }

    private double[]? Project(double[] proposal)
    {
        SolverResult nearest = state.Relaxation.Nearest(proposal, state.Context.WithGap(1e-8));
        nearest = nearest.Status == SolveStatus.Limit && nearest.Point is null
            ? state.Relaxation.Nearest(proposal, state.Context.WithGap(1e-4))
            : nearest;
        IsImpossible = nearest.Status == SolveStatus.Infeasible;
        if (nearest.Point is null)
        {
            return null;
        }

        double[] point = [.. proposal];
        Array.ForEach(_organization.Allocations, allocation => point[allocation.Index] = nearest.Point[allocation.Index]);
        return point;
    }
}
