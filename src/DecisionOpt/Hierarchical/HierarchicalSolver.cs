using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>Takes a <see cref="HierarchicalModel"/> along one route, to a <see cref="Verdict"/>.</summary>
/// <remarks>
/// The relaxation gives the bound, and every candidate is a real response of the units. So an answer is optimal just when the two
/// meet, whichever route found it, and no assumption about the centre can make a wrong one pass.
/// </remarks>
internal sealed class HierarchicalSolver
{
    private readonly Organization _organization;
    private readonly SolveContext _context;
    private readonly SearchState _state;
    private readonly Proposals _proposals;

    public HierarchicalSolver(HierarchicalModel model, SolveContext context)
    {
        (_organization, _context) = (new Organization(model), context);
        _state = new SearchState(_organization, context);
        _proposals = new Proposals(_state);
    }

    private bool IsInfeasible =>
        _state.Best is null && (_proposals.IsImpossible || _state.Relaxed?.Result.Status == SolveStatus.Infeasible);

    public HierarchicalResult SolveAutomatically() => Guard(() =>
    {
        Response? start = _organization.HasPrivateUnits ? _proposals.Start() : null;
        if (start is not null)
        {
            new Coordination(_state).Run(start);
        }
        else if (!_organization.HasPrivateUnits)
        {
            AdoptRelaxation();
        }

        // An exact relaxation leaves nothing to search for, and a large model would take long to show it.
        bool settled = _state.Best is not null && (_state.Stationary is not null || _state.Relaxation.IsExact)
            && (_state.Relaxed?.Result.Status == SolveStatus.Optimal || _organization.Allocations.Length > PatternSearch.MostVariables);
        bool open = !settled && !_state.IsFinished && !IsInfeasible && !_state.IsUnbounded;
        if (open && (start ?? _proposals.Start()) is { } first)
        {
            new TwoLevelSearch(_state, _proposals, first).FromManyStarts();
        }
    });

    public HierarchicalResult SolveByFeasibleDirections() => Guard(() =>
    {
        if (!_organization.HasPrivateUnits)
        {
            _state.Relax();
        }

        if (!IsInfeasible && !_state.IsUnbounded && _proposals.Start() is { } start)
        {
            new TwoLevelSearch(_state, _proposals, start).FromOneStart();
        }

        if (_organization.HasPrivateUnits && !IsInfeasible)
        {
            _state.Relax();
        }
    });

    private void AdoptRelaxation()
    {
        if (_state.Relax() is { Point: not null } plan && _state.Responder.Adopt(plan) is { } response)
        {
            _state.Record("Relaxation", response);
            if (plan.Result.Status == SolveStatus.LocallyOptimal && _context.IsProven(response.Cost, plan.Result.Objective))
            {
                _state.MarkStationary(response, plan.Margins);
            }
        }
    }

    private HierarchicalResult Guard(Action route)
    {
        var verdict = new Verdict(_state);
        try
        {
            route();
            return IsInfeasible ? verdict.Infeasible() : verdict.Reach();
        }
        catch (UnitFailedException failure)
        {
            return verdict.CutShort(failure);
        }
    }
}
