using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>Takes a <see cref="HierarchicalModel"/> along one route, to a <see cref="Verdict"/>.</summary>
/// <remarks>
/// The high-point relaxation gives the bound, and every candidate is a real response of the units. So an answer is
/// optimal just when the two meet, whichever route found it, and no assumption about the centre can pass a wrong one.
/// </remarks>
internal sealed class HierarchicalSolver
{
    /// <summary>How often the search may go on because the audit eased a bound that it had only just met.</summary>
    private const int MostResumptions = 2;

    private readonly Organization _organization;
    private readonly SolveContext _context;
    private readonly SearchState _state;
    private readonly Proposals _proposals;
    private string _route = "high-point relaxation";

    public HierarchicalSolver(HierarchicalModel model, SolveContext context)
    {
        _organization = new Organization(model);
        _context = context;
        _state = new SearchState(_organization, context);
        _proposals = new Proposals(_state);
    }

    private bool IsInfeasible =>
        _state.Best is null && (_proposals.IsImpossible || _state.Relaxed?.Result.Status == SolveStatus.Infeasible);

    public HierarchicalResult SolveAutomatically() => Conclude(() =>
    {
        Response? start = _organization.HasPrivateUnits ? _proposals.Start() : null;
        if (start is not null)
        {
            _route = "stabilised cutting planes";
            new Coordination(_state).Run(start);
        }
        else if (!_organization.HasPrivateUnits)
        {
            AdoptRelaxation();
        }

        // An exact relaxation leaves nothing to search for, and a large model would take long to show it.
        bool isExact = _state.Best is not null && (_state.Stationary is not null || _state.Relaxation.IsExact);
        bool isLarge = _organization.Allocations.Length > PatternSearch.MostVariables;
        bool settled = isExact && (isLarge || _state.Relaxed?.Result.Status == SolveStatus.Optimal);
        bool open = !settled && !_state.IsFinished && !IsInfeasible && !_state.IsUnbounded;
        if (open && (start ?? _proposals.Start()) is { } first)
        {
            _route += ", then multistart feasible directions";
            new BilevelSearch(_state, _proposals, first).FromManyStarts();
        }
    });

    public HierarchicalResult SolveByFeasibleDirections() => Conclude(() =>
    {
        _route = "feasible directions";
        if (!_organization.HasPrivateUnits)
        {
            _state.Relax();
        }

        if (!IsInfeasible && !_state.IsUnbounded && _proposals.Start() is { } start)
        {
            new BilevelSearch(_state, _proposals, start).FromOneStart();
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
            bool isLocalOptimum = plan.Result.Status == SolveStatus.LocallyOptimal;
            if (isLocalOptimum && _context.IsProven(response.Cost, plan.Result.Objective))
            {
                _state.MarkStationary(response, plan.ShadowPrices);
            }
        }
    }

    private HierarchicalResult Conclude(Action search)
    {
        search();
        var verdict = new Verdict(_state, _route, _state.Inquiry.Rounds > 0 ? Audit() : []);
        return IsInfeasible && double.IsFinite(_state.Allowance) ? verdict.Infeasible() : verdict.Reach();
    }

    /// <summary>Probes the private units, eases or voids the bound, and returns the notes that say so.</summary>
    private List<string> Audit()
    {
        var audit = new BoundAudit(_state);
        double[] center = _state.Best?.Point ?? [.. _organization.FairShares.Select(
            (share, j) => Math.Max(_organization.Lower[j], Math.Min(share, _organization.Upper[j])))];
        bool probed = _state.Inquiry.Failure is null or { IsContradiction: true } && audit.Probe(center);
        Dictionary<Unit, double> allowances = [];
        for (int resumed = 0; probed && _state.Tightest is { } relaxed; resumed++)
        {
            allowances = audit.Allowances(relaxed);
            _state.Allowance = allowances.Values.Sum();
            if (_state.IsFinished || resumed == MostResumptions || _state.Best is not { } best
                || !_context.IsProven(best.Cost, relaxed.Result.Bound)
                || !_context.IsProven(best.Cost, best.Cost - _state.Allowance))
            {
                break;
            }

            new Coordination(_state).Run(best);
        }

        bool refuted = _state.Inquiry.Failure is not null;
        bool mayGain = refuted || _state.Allowance > AnswerCombination.Gap * Math.Abs(_state.Best?.Cost ?? 0);
        _state.Allowance = probed && !refuted ? _state.Allowance : double.PositiveInfinity;
        if (probed && mayGain && !_state.IsProven && AnswerCombination.Find(_state) is { } combined)
        {
            _state.Record("Combining answers", combined);
        }

        return probed ? [.. TrustNotes(allowances)] : ["There is no bound, since the private units were not probed."];
    }

    private IEnumerable<string> TrustNotes(Dictionary<Unit, double> allowances)
    {
        if (IsInfeasible || double.IsFinite(_state.Bound))
        {
            yield return $"The {(IsInfeasible ? "verdict" : "bound")} rests on trust: that the private units have "
                + "diminishing returns, and report true prices and needs. Probes at other allocations found no "
                + "contradiction, but they cannot try every allocation.";
        }

        if (_state.Best is { } best && !_state.IsProven && !_context.IsProven(best.Cost, best.Cost - _state.Allowance))
        {
            string[] names = [.. allowances.OrderByDescending(entry => entry.Value)
                .Where(entry => !_context.IsProven(best.Cost, best.Cost - allowances.Count * entry.Value))
                .Select(entry => entry.Key.Name)];
            yield return $"The answers of {Wording.List(names)} look rounded or inexact: some are better than the "
                + $"prices allow. The bound is eased by {Wording.Number(_state.Allowance)} to cover them. For a "
                + "proven optimum, have the units answer with more digits, or accept a larger gap.";
        }
    }
}
