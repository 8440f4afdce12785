using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>Takes a <see cref="HierarchicalModel"/> along one route, and turns whatever that found into a rechecked result.</summary>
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
    private Dictionary<Resource, double> _shortages = [];

    public HierarchicalSolver(HierarchicalModel model, SolveContext context)
    {
        (_organization, _context) = (new Organization(model), context);
        _state = new SearchState(_organization, context);
        _proposals = new Proposals(_state);
    }

    private bool IsInfeasible =>
        _state.Best is null && (_proposals.IsImpossible || _state.Relaxed?.Result.Status == SolveStatus.Infeasible);

    /// <summary>
    /// Planes alone can leave the relaxation unbounded, and so can a centre that would like a unit to fail without limit.
    /// </summary>
    private bool IsUnbounded =>
        _state.Relaxed?.Result.Status == SolveStatus.Unbounded && _state.Relaxation.IsExact && !_organization.HasPrivateUnits;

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
        if (!settled && !_state.IsFinished && !IsInfeasible && !IsUnbounded && (start ?? _proposals.Start()) is { } first)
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

        if (!IsInfeasible && !IsUnbounded && _proposals.Start() is { } start)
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
        try
        {
            route();
            return IsInfeasible ? Result(Infeasible(), null, null) : Conclude(null);
        }
        catch (UnitFailedException failure)
        {
            return Conclude(failure);
        }
    }

    private Outcome Infeasible()
    {
        _shortages = Shortage.Find(_state);
        return new Outcome
        {
            Status = SolveStatus.Infeasible,
            Conflict = Shortage.Conflict(_state, _shortages),
            Notes = [.. _shortages.Select(shortage => Describe(shortage.Key, shortage.Value))],
        };

        string Describe(Resource resource, double amount) =>
            $"'{resource.Name}' is short by {Wording.Number(amount)}: there is {Wording.Number(resource.Total)}, and "
            + $"{Wording.Number(resource.Total + amount)} would do{(_shortages.Count > 1 ? ", with the other shortages made up" : "")}.";
    }

    private HierarchicalResult Conclude(UnitFailedException? failure)
    {
        if (failure is null && (IsUnbounded || (_state.Best is null && _state.Responder.Runaways is not null)))
        {
            string[] runaways = IsUnbounded
                ? Outcome.RunawayNames(_state.Relaxed!.Result.Ray, _organization.Variables)
                : _state.Responder.Runaways!;
            return Result(new Outcome { Status = SolveStatus.Unbounded, UnboundedVariables = runaways }, null, null);
        }

        // A stationary point is preferred to one that is cheaper only by living off the tolerances.
        Response? best = _state.Stationary is var (still, _) && !_state.IsProven && _context.IsProven(still.Cost, _state.Best!.Cost)
            ? still
            : _state.Best;
        Response? confirmed = best is null ? null : _state.Responder.Confirm(best);
        Response? answer = (confirmed ?? best) is { } response && Passes(response) ? response : null;
        double sign = _organization.Center.Objective.Sign, bound = failure is { VoidsBound: true } ? double.NegativeInfinity : _state.Bound;
        SolveStatus status = failure is not null || answer is null || confirmed is null ? SolveStatus.Limit : StatusOf(answer, best!);
        var outcome = new Outcome
        {
            Status = status,
            Limit = failure is not null ? LimitReason.CallbackFailed : _context.ReasonOr(LimitReason.Numerical),
            Objective = sign * answer?.Cost,
            Bound = sign * Math.Min(bound, answer?.Cost ?? bound),
            Point = answer?.Point,
            Notes = failure is not null ? [failure.Message] : [.. Notes(status, answer), .. IdleStarts()],
        };
        return Result(outcome, answer, status == SolveStatus.Optimal ? _state.Relaxed?.Margins : _state.Stationary?.Margins, failure);
    }

    private SolveStatus StatusOf(Response answer, Response unconfirmed)
    {
        // A response well below the bound shows that the bound is wrong, as it is if a function vouched falsely for its convexity.
        SolveOptions options = _context.Options;
        bool credible = Tolerance.Gap(answer.Cost, _state.Bound) <= Math.Max(options.Gap, 10 * options.FeasibilityTolerance);

        // At the very end of a frontier the second solve can shift a stationary point a little, and it is still that point.
        bool stationary = _state.Stationary?.Response == unconfirmed
            && Tolerance.Gap(answer.Cost, unconfirmed.Cost) <= Math.Max(options.Gap, 1e-3);
        return answer.IsProven && credible && _context.IsProven(answer.Cost, _state.Bound) ? SolveStatus.Optimal
            : stationary && !_context.ShouldStop ? SolveStatus.LocallyOptimal
            : SolveStatus.Limit;
    }

    private IEnumerable<string> IdleStarts() => _organization.Units
        .Where(unit => _organization.Model.Start.ContainsKey(unit.Value) && !_organization.GroupOf[unit.Index].Interacts)
        .Select(unit => $"The start of '{unit.Name}' had no effect: a unit that stands alone always answers with its optimum.");

    private string[] Notes(SolveStatus status, Response? answer) =>
        answer is { IsProven: false } ? ["Some unit's own problem is not proven convex, so its answer is only known to be locally best."]
        : status == SolveStatus.LocallyOptimal && _state.Relaxed?.Result.Status is SolveStatus.Optimal or SolveStatus.Unbounded
        && !_organization.HasPrivateUnits
            ? ["The centre would prefer plans that the units do not choose, so a better allocation cannot be ruled out."]
        : answer is null && !_context.ShouldStop ? ["No allocation was found whose response meets every constraint."]
        : [];

    /// <summary>The recheck, on the user's own expressions.</summary>
    private bool Passes(Response response)
    {
        var constraints = _organization.Groups.SelectMany(group => group.Limits).Concat(_organization.Center.OutcomeRules);
        double violation = Math.Max(Organization.Violation(constraints, response.Point), _organization.AllocationViolation(response.Point));
        return Math.Max(violation, Recheck.Violation(_organization.Variables, response.Point)) <= _context.Options.FeasibilityTolerance;
    }

    private HierarchicalResult Result(Outcome outcome, Response? response, Margins? margins, UnitFailedException? failure = null) =>
        new(_state, outcome, response, margins, _shortages, failure);
}
