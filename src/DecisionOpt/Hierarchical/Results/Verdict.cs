using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>
/// Judges what a search found: it confirms the best response, rechecks it on the user's model, and decides what may be claimed.
/// </summary>
internal sealed class Verdict(SearchState state, IReadOnlyList<string> trustNotes)
{
    private readonly Organization _organization = state.Organization;
    private readonly SolveContext _context = state.Context;

    /// <summary>The result of a search that ran its course, or met a time limit.</summary>
    public HierarchicalResult Reach()
    {
        if (Runaways() is { } runaways)
        {
            return new(state, new Outcome { Status = SolveStatus.Unbounded, UnboundedVariables = runaways }, null, null, []);
        }

        var (best, confirmed, answer) = Choose();
        SolveStatus status = answer is null || confirmed is null ? SolveStatus.Limit : StatusOf(answer, best!);
        var outcome = Claim(answer, state.Bound) with { Status = status, Notes = [.. Notes(status, answer), .. trustNotes] };
        return new(state, outcome, answer, status == SolveStatus.Optimal ? state.Relaxed?.Margins : state.Stationary?.Margins, []);
    }

    /// <summary>The best answer from before a private unit failed.</summary>
    public HierarchicalResult CutShort(UnitFailure failure)
    {
        Response? answer = Choose().Answer;
        Outcome outcome = Claim(answer, double.NegativeInfinity);
        return new(state, outcome with { Limit = LimitReason.CallbackFailed, Notes = [failure.Message] }, answer, null, []);
    }

    public HierarchicalResult Infeasible()
    {
        var shortages = Shortage.Find(state);
        if (state.Inquiry.Failure is { } failure)
        {
            return CutShort(failure);
        }

        var outcome = new Outcome
        {
            Status = SolveStatus.Infeasible,
            Conflict = Shortage.Conflict(state, shortages),
            Notes = [.. shortages.Select(shortage => Describe(shortage.Key, shortage.Value)), .. trustNotes],
        };
        return new(state, outcome, null, null, shortages);

        string Describe(Resource resource, double amount) =>
            $"'{resource.Name}' is short by {Wording.Number(amount)}: there is {Wording.Number(resource.Total)}, and "
            + $"{Wording.Number(resource.Total + amount)} would do{(shortages.Count > 1 ? ", with the other shortages made up" : "")}.";
    }

    private string[]? Runaways() => state.IsUnbounded
        ? Outcome.RunawayNames(state.Relaxed!.Result.Ray, _organization.Variables)
        : state.Best is null ? state.Responder.Runaways : null;

    /// <summary>
    /// The best response; the same after its second solve, if that could be made; and whichever of them passes the recheck.
    /// </summary>
    private (Response? Best, Response? Confirmed, Response? Answer) Choose()
    {
        // A stationary point is preferred to one that is cheaper only by living off the tolerances.
        Response? best = state.Stationary is var (still, _) && !state.IsProven && _context.IsProven(still.Cost, state.Best!.Cost)
            ? still
            : state.Best;
        Response? confirmed = best is null ? null : state.Responder.Confirm(best);
        return (best, confirmed, (confirmed ?? best) is { } response && Passes(response) ? response : null);
    }

    private Outcome Claim(Response? answer, double bound)
    {
        double sign = _organization.Center.Objective.Sign;
        return new Outcome
        {
            Status = SolveStatus.Limit,
            Objective = sign * answer?.Cost,
            Bound = answer is null ? sign * bound : Refutes(answer, bound) ? null : sign * Math.Min(bound, answer.Cost),
            Point = answer?.Point,
        };
    }

    /// <summary>
    /// A response well below the bound shows that the bound is wrong, as it is if a function vouched falsely for its convexity.
    /// </summary>
    private bool Refutes(Response answer, double bound) =>
        answer.Cost < bound
            && Tolerance.Gap(answer.Cost, bound) > Math.Max(_context.Options.Gap, 10 * _context.Options.FeasibilityTolerance);

    private SolveStatus StatusOf(Response answer, Response unconfirmed)
    {
        if (answer.IsProven && _context.IsProven(answer.Cost, state.Bound) && !Refutes(answer, state.Bound))
        {
            return SolveStatus.Optimal;
        }

        // At the very end of a frontier the second solve can shift a stationary point a little, and it is still that point.
        bool stationary = state.Stationary?.Response == unconfirmed
            && Tolerance.Gap(answer.Cost, unconfirmed.Cost) <= Math.Max(_context.Options.Gap, 1e-3);
        return stationary && !_context.ShouldStop ? SolveStatus.LocallyOptimal : SolveStatus.Limit;
    }

    private IEnumerable<string> Notes(SolveStatus status, Response? answer)
    {
        bool relaxed = state.Relaxed?.Result.Status is SolveStatus.Optimal or SolveStatus.Unbounded && !_organization.HasPrivateUnits;
        if (answer is { IsProven: false })
        {
            yield return "Some unit's own problem is not proven convex, so its answer is only known to be locally best.";
        }
        else if (status == SolveStatus.LocallyOptimal && relaxed)
        {
            yield return "The centre would prefer plans that the units do not choose, so a better allocation cannot be ruled out.";
        }
        else if (answer is null && !_context.ShouldStop)
        {
            yield return "No allocation was found whose response meets every constraint.";
        }

        foreach (Unit unit in _organization.Units)
        {
            if (!_organization.GroupOf[unit.Index].Interacts && _organization.Model.Start.ContainsKey(unit.Value))
            {
                yield return $"The start of '{unit.Name}' had no effect: a unit that stands alone always answers with its optimum.";
            }
        }
    }

    private bool Passes(Response response)
    {
        var constraints = _organization.Groups.SelectMany(group => group.Limits).Concat(_organization.Center.OutcomeRules);
        double violation = Math.Max(Organization.Violation(constraints, response.Point), _organization.AllocationViolation(response.Point));
        return Math.Max(violation, Recheck.Violation(_organization.Variables, response.Point)) <= _context.Options.FeasibilityTolerance;
    }
}
