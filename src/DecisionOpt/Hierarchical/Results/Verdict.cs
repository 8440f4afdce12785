using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>Confirms the best response of a search, and decides what may be claimed for it.</summary>
/// <param name="state">The search.</param>
/// <param name="route">The algorithms that it used.</param>
/// <param name="trustNotes">What the user should know of a bound that rests on private units.</param>
internal sealed class Verdict(SearchState state, string route, IReadOnlyList<string> trustNotes)
{
    /// <summary>At the end of a Pareto front, the second solve can shift a stationary cost by this share.</summary>
    private const double LexicographicShift = 1e-3;

    private readonly Organization _organization = state.Organization;
    private readonly SolveContext _context = state.Context;

    /// <summary>The result of a search that ran its course, or met a limit.</summary>
    public HierarchicalResult Reach()
    {
        UnitFailure? failure = state.Inquiry.Failure;
        if (failure is null && UnboundedVariables() is { } names)
        {
            var unbounded = new Outcome { Status = SolveStatus.Unbounded, UnboundedVariables = names, Route = route };
            return new(state, unbounded, null, null, []);
        }

        // A stationary point is preferred to one that is cheaper only by exploiting the tolerances.
        Response? stationary = state.Stationary?.Response;
        bool isAsGood = stationary is not null && _context.IsProven(stationary.Cost, state.Best!.Cost);
        Response? best = isAsGood && !state.IsProven ? stationary : state.Best;
        Response? confirmed = best is null ? null : state.Responder.Confirm(best);
        Response? answer = confirmed ?? best;

        double sign = _organization.Center.Objective.Sign;
        double bound = failure is not null || IsRefutedBy(answer) ? double.NegativeInfinity : state.Bound;
        SolveStatus status = confirmed is null || failure is not null ? SolveStatus.Limit : StatusOf(confirmed, best!);
        var outcome = new Outcome
        {
            Status = status,
            Limit = failure is null ? LimitReason.None : LimitReason.CallbackFailed,
            Objective = sign * answer?.Cost,
            Bound = sign * Math.Min(bound, answer?.Cost ?? bound),
            Point = answer?.Point,
            Recheck = answer is null ? null : _organization.Check(answer.Point, _context),
            Route = route,
            Notes = failure is null ? [.. Notes(status, answer), .. trustNotes] : [failure.Message],
        };
        ShadowPrices? prices = status == SolveStatus.Optimal ? state.Relaxed?.ShadowPrices : state.Stationary?.Prices;
        return new(state, outcome, answer, prices, []);
    }

    public HierarchicalResult Infeasible()
    {
        var shortages = Shortage.Find(state);
        if (state.Inquiry.Failure is not null)
        {
            return Reach();
        }

        string others = shortages.Count > 1 ? ", with the other shortages made up" : "";
        string Describe(Resource resource, double amount) =>
            $"'{resource.Name}' is short by {Wording.Number(amount)}: there is {Wording.Number(resource.Total)}, and "
            + $"{Wording.Number(resource.Total + amount)} would do{others}.";
        var outcome = new Outcome
        {
            Status = SolveStatus.Infeasible,
            Conflict = Shortage.Conflict(state, shortages),
            Route = route,
            Notes = [.. shortages.Select(shortage => Describe(shortage.Key, shortage.Value)), .. trustNotes],
        };
        return new(state, outcome, null, null, shortages);
    }

    private string[]? UnboundedVariables() => state.IsUnbounded
        ? Outcome.RunawayNames(state.Relaxed!.Result.Ray, _organization.Variables)
        : state.Best is null ? state.Responder.UnboundedVariables : null;

    /// <summary>A response well below the bound disproves it, as when a function is not convex as claimed.</summary>
    private bool IsRefutedBy(Response? answer) => answer?.Cost < state.Bound
        && Tolerance.Gap(answer.Cost, state.Bound)
            > Math.Max(_context.Options.Gap, 10 * _context.Options.FeasibilityTolerance);

    private SolveStatus StatusOf(Response answer, Response unconfirmed)
    {
        if (answer.IsProven && _context.IsProven(answer.Cost, state.Bound) && !IsRefutedBy(answer))
        {
            return SolveStatus.Optimal;
        }

        bool isStationary = state.Stationary?.Response == unconfirmed
            && Tolerance.Gap(answer.Cost, unconfirmed.Cost) <= Math.Max(_context.Options.Gap, LexicographicShift);
        return isStationary && !_context.ShouldStop ? SolveStatus.LocallyOptimal : SolveStatus.Limit;
    }

    private IEnumerable<string> Notes(SolveStatus status, Response? answer)
    {
        bool isRelaxed = state.Relaxed?.Result.Status is SolveStatus.Optimal or SolveStatus.Unbounded;
        if (answer is { IsProven: false })
        {
            yield return "Some unit's own problem is not proven convex, so its answer is only known to be locally "
                + "best.";
        }
        else if (status == SolveStatus.LocallyOptimal && isRelaxed && !_organization.HasPrivateUnits)
        {
            yield return "The centre would prefer plans that the units do not choose, so a better allocation cannot be "
                + "ruled out.";
        }
        else if (answer is null && !_context.ShouldStop)
        {
            yield return "No allocation was found whose response meets every constraint.";
        }

        foreach (Unit unit in _organization.Units.Where(unit => _organization.Model.Start.ContainsKey(unit.Value)))
        {
            if (!_organization.GroupOf[unit.Index].Interacts)
            {
                yield return $"The start of '{unit.Name}' had no effect: a unit that stands alone always answers with "
                    + "its optimum.";
            }
        }
    }
}
