using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>Turns any allocation into a response, by projecting it onto those that can be accepted.</summary>
internal sealed class Proposals(SearchState state)
{
    private const int MaxRefusals = 200;

    /// <summary>The gap of a projection, and the one that will do when round-off denies it.</summary>
    private const double ProjectionGap = 1e-8, RoughProjectionGap = 1e-4;

    private readonly Organization _organization = state.Organization;

    /// <summary>A search would learn to exploit any tolerance that it was given, so it gets next to none.</summary>
    private readonly double _tolerance = state.Context.Options.FeasibilityTolerance / 1000;

    /// <summary>Whether the last attempt proved that no allocation at all is feasible.</summary>
    public bool IsImpossible { get; private set; }

    /// <summary>The member whose cost a group minimises while the others are held to levels.</summary>
    /// <remarks>It has the highest rate, so it is nearest its own optimum, where a level would do little.</remarks>
    public int PrincipalOf(UnitGroup group, Response response) => !group.Interacts ? 0 : group.Members.Index()
        .MaxBy(m => response.Groups[group.Index].Rates[m.Index] * _organization.ScaleOf(m.Item.Value)).Index;

    /// <summary>The last member with no starting level, if the user gave others one.</summary>
    public int? FirstPrincipalOf(UnitGroup group)
    {
        int last = Array.FindLastIndex(group.Members, unit => !HasStart(unit));
        return last >= 0 && Array.Exists(group.Members, HasStart) ? last : null;
    }

    /// <summary>The response to the user's start, with equal shares wherever it is silent.</summary>
    public Response? Start()
    {
        double[] point = [.. _organization.FairShares];
        Array.ForEach(_organization.Groups, group => Array.ForEach(group.Plan, own => point[own.Index] = double.NaN));
        foreach (var (variable, value) in _organization.Model.Start)
        {
            point[variable.Index] = value;
        }

        return Respond(point, FirstSelection, MaxRefusals);
    }

    /// <summary>
    /// The response to a proposal, or to the nearest feasible one. Each refusal by a private unit narrows what is
    /// feasible.
    /// </summary>
    public Response? Respond(double[] proposal, Func<UnitGroup, ParetoSelection> choose, int refusals = 2)
    {
        bool admissible = _organization.AllocationViolation(proposal) <= _tolerance;
        Response? response = admissible ? state.Responder.Respond(proposal, choose) : null;
        for (int cuts = -1; !(response?.Violation <= _tolerance) && refusals > 0; refusals--)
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

    private ParetoSelection FirstSelection(UnitGroup group)
    {
        double[] scales = state.Responder.ScalesOf(group);
        var held = ParetoSelection.AtLevels(scales, principal: -1);
        return new ParetoSelection(
            [.. group.Members.Select((unit, n) => HasStart(unit) ? held.Low[n] : 1 / scales[n])],
            [.. group.Members.Select((unit, n) => HasStart(unit) ? held.High[n] : 1 / scales[n])]);
    }

    private double[]? Project(double[] proposal)
    {
        SolverResult nearest = state.Relaxation.Nearest(proposal, state.Context.WithGap(ProjectionGap));
        nearest = nearest.Status == SolveStatus.Limit && nearest.Point is null
            ? state.Relaxation.Nearest(proposal, state.Context.WithGap(RoughProjectionGap))
            : nearest;
        IsImpossible = nearest.Status == SolveStatus.Infeasible;
        if (nearest.Point is null)
        {
            return null;
        }

        double[] point = [.. proposal];
        Array.ForEach(_organization.Allocations, share => point[share.Index] = nearest.Point[share.Index]);
        return point;
    }
}
