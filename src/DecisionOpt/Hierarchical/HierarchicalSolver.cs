using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>Takes a <see cref="HierarchicalModel"/> along one route, to a <see cref="Verdict"/>.</summary>
/// <remarks>
/// The high-point relaxation gives the bound, and every candidate is a real response of the units. So an answer is
/// optimal just when the two meet, whichever route found it, and no assumption about the centre can pass a wrong one.
/// </remarks>
internal sealed class HierarchicalSolver(SearchState state)
{
    /// <summary>How often the search may go on because the audit eased a bound that it had only just met.</summary>
    private const int MostResumptions = 2;

    private readonly Organization _organization = state.Organization;
    private readonly SolveContext _context = state.Context;
    private readonly Proposals _proposals = new(state);
    private string _route = "high-point relaxation";

    private bool IsInfeasible =>
        state.Best is null && (_proposals.IsImpossible || state.Relaxed?.Result.Status == SolveStatus.Infeasible);

    public HierarchicalResult SolveAutomatically() => Conclude(() =>
    {
        Response? start = _organization.HasPrivateUnits ? _proposals.Start() : null;
        if (start is not null)
        {
            _route = "stabilised cutting planes";
            new Coordination(state).Run(start);
        }
        else if (!_organization.HasPrivateUnits)
        {
            AdoptRelaxation();
        }

        // An exact relaxation leaves nothing to search for, and a large model would take long to show it.
        bool isExact = state.Best is not null && (state.Stationary is not null || state.Relaxation.IsExact);
        bool isLarge = _organization.Allocations.Length > PatternSearch.MostVariables;
        bool settled = isExact && (isLarge || state.Relaxed?.Result.Status == SolveStatus.Optimal);
        bool open = !settled && !state.IsFinished && !IsInfeasible && !state.IsUnbounded;
        if (open && (start ?? _proposals.Start()) is { } first)
        {
            _route += ", then multistart feasible directions";
            new BilevelSearch(state, _proposals, first).FromManyStarts();
        }
    });

    public HierarchicalResult SolveByFeasibleDirections() => Conclude(() =>
    {
        _route = "feasible directions";
        if (!_organization.HasPrivateUnits)
        {
            state.Relax();
        }

        if (!IsInfeasible && !state.IsUnbounded && _proposals.Start() is { } start)
        {
            new BilevelSearch(state, _proposals, start).FromOneStart();
        }

        if (_organization.HasPrivateUnits && !IsInfeasible)
        {
            state.Relax();
        }
    });

    private void AdoptRelaxation()
    {
        if (state.Relax() is { Point: not null } plan && state.Responder.Adopt(plan) is { } response)
        {
            state.Record("Relaxation", response);
            bool isLocalOptimum = plan.Result.Status == SolveStatus.LocallyOptimal;
            if (isLocalOptimum && _context.IsProven(response.Cost, plan.Result.Objective))
            {
                state.MarkStationary(response, plan.ShadowPrices);
            }
        }
    }

    private HierarchicalResult Conclude(Action search)
    {
        search();
        var verdict = new Verdict(state, _route, state.Inquiry.Rounds > 0 ? Audit() : []);
        return IsInfeasible && double.IsFinite(state.Allowance) ? verdict.Infeasible() : verdict.Reach();
    }

    /// <summary>Probes the private units, eases or voids the bound, and returns the notes that say so.</summary>
    private List<string> Audit()
    {
        var audit = new BoundAudit(state);
        double[] center = state.Best?.Point ?? [.. _organization.FairShares.Select(
            (share, j) => Math.Max(_organization.Lower[j], Math.Min(share, _organization.Upper[j])))];
        bool probed = state.Inquiry.Failure is null or { IsContradiction: true } && audit.Probe(center);
        Dictionary<Unit, double> allowances = [];
        for (int resumed = 0; probed && state.Tightest is { } relaxed; resumed++)
        {
            allowances = audit.Allowances(relaxed);
            state.Allowance = allowances.Values.Sum();
            if (state.IsFinished || resumed == MostResumptions || state.Best is not { } best
                || !_context.IsProven(best.Cost, relaxed.Result.Bound)
                || !_context.IsProven(best.Cost, best.Cost - state.Allowance))
            {
                break;
            }

            new Coordination(state).Run(best);
        }

        bool refuted = state.Inquiry.Failure is not null;
        bool mayGain = refuted || state.Allowance > AnswerCombination.Gap * Math.Abs(state.Best?.Cost ?? 0);
        state.Allowance = probed && !refuted ? state.Allowance : double.PositiveInfinity;
        if (probed && mayGain && !state.IsProven && AnswerCombination.Find(state) is { } combined)
        {
            state.Record("Combining answers", combined);
        }

        return probed ? [.. TrustNotes(allowances)] : ["There is no bound, since the private units were not probed."];
    }

    private IEnumerable<string> TrustNotes(Dictionary<Unit, double> allowances)
    {
        if (IsInfeasible || double.IsFinite(state.Bound))
        {
            yield return $"The {(IsInfeasible ? "verdict" : "bound")} rests on trust: that the private units have "
                + "diminishing returns, and report true prices and needs. Probes at other allocations found no "
                + "contradiction, but they cannot try every allocation.";
        }

        if (state.Best is { } best && !state.IsProven && !_context.IsProven(best.Cost, best.Cost - state.Allowance))
        {
            string[] names = [.. allowances.OrderByDescending(entry => entry.Value)
                .Where(entry => !_context.IsProven(best.Cost, best.Cost - allowances.Count * entry.Value))
                .Select(entry => entry.Key.Name)];
            yield return $"The answers of {Wording.List(names)} look rounded or inexact: some are better than the "
                + $"prices allow. The bound is eased by {Wording.Number(state.Allowance)} to cover them. For a "
                + "proven optimum, have the units answer with more digits, or accept a larger gap.";
        }
    }
}
