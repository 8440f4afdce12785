using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Solves one criterion on a workbench, rechecks the answer, and states it in the model's own sense and units.</summary>
internal sealed class CriterionRun(Snapshot model, PlanCriterion criterion, Workbench bench)
{
    private readonly SolveContext _context = bench.Context;
    private readonly TwoStageProgram _program = bench.Program;

    /// <summary>What one scaled unit of the criterion is worth. A regret is a loss, whichever way the objective points.</summary>
    private readonly double _unit = bench.Program.CostUnit * (criterion == PlanCriterion.MinimaxRegret ? 1 : model.Sign);

    private long _improvements;

    public (Outcome Outcome, double[][]? Distribution) Solve()
    {
        // The margin leaves room for what the recheck moves.
        var best = new Incumbent(_program, 0.9 * _context.Options.Gap) { Improved = Report };
        var regret = new MinimaxRegret(bench);
        try
        {
            Minimize(best, regret);
            return (Verified(best), best.Distribution);
        }
        catch (EarlyEnd end) when (end.Status != SolveStatus.Limit)
        {
            return (Diagnosis.Explain(end, model, bench), null);
        }
        catch (EarlyEnd end) when (end.Ray.Length > 0)
        {
            return SettleRunaway(end);
        }
        catch (EarlyEnd end) when (best.Costs is null && regret.Latest is { } latest)
        {
            best = new Incumbent(_program, best.Gap);
            best.Offer(latest.Target, Math.Max(0, latest.Value), latest.Distribution!);
            string[] notes = ["The objective is the largest regret found for this plan. Its true largest regret may be higher."];
            return (State(best, best.Objective, end.Limit) with { Notes = notes }, best.Distribution);
        }
        catch (EarlyEnd end)
        {
            return (State(best, best.Objective, end.Limit), best.Distribution);
        }
    }

    private void Minimize(Incumbent best, MinimaxRegret regret)
    {
        switch (criterion)
        {
            case PlanCriterion.MinimaxRegret:
                regret.Minimize(best);
                break;
            case PlanCriterion.Optimistic:
                Criteria.Optimistic(bench, best);
                break;
            default:
                Criteria.Pessimistic(bench, best);
                break;
        }
    }

    /// <summary>
    /// Solves every scenario of the final plan once more, checking each against its rows. An engine has checked integer recourse.
    /// </summary>
    private Outcome Verified(Incumbent best)
    {
        if (best.Costs is null || _program.HasIntegerRecourse)
        {
            return State(best, best.Objective, LimitReason.None);
        }

        double[] weights = _program.CellWeights(best.Distribution!);
        double before = best.Costs.Expected(weights), after = bench.Pricer.Price(best.Costs.Plan, recheck: true).Expected(weights);
        return State(best, best.Objective + (Math.Abs(after - before) <= 1e-12 * Math.Abs(before) ? 0 : after - before), LimitReason.None);
    }

    private Outcome State(Incumbent best, double objective, LimitReason limit)
    {
        bool hasPlan = best.Costs is not null && model.Breaches(_program, best.Costs.Plan, _context) is null;
        bool crossesByRounding = best.Bound > objective && best.Bound - objective <= best.ToleranceAt(objective);
        return new Outcome
        {
            Status = limit == LimitReason.None ? SolveStatus.Optimal : SolveStatus.Limit,
            Limit = limit,
            Objective = hasPlan ? _unit * objective : null,
            Bound = _unit * (crossesByRounding ? objective : best.Bound),
            Point = hasPlan ? _program.ByVariable(best.Costs!.Plan, double.NaN) : null,
            Notes = criterion == PlanCriterion.ExpectedValue && !model.Statement.IsPrecise
                ? ["The evidence allows other distributions than the equal split that this plan assumes."]
                : [],
        };
    }

    /// <summary>Decomposition only sees plans grow. The extensive form can prove that they do so without end, if it fits.</summary>
    private (Outcome, double[][]?) SettleRunaway(EarlyEnd end)
    {
        if (bench.Decomposes && ExtensiveForm.EntriesOf(_program) <= ExtensiveForm.MaxEntries / 10)
        {
            using var whole = new Workbench(_program.Statement, RecourseRoute.ExtensiveForm, _context);
            return new CriterionRun(model, criterion, whole).Solve();
        }

        string names = Wording.List(Outcome.RunawayNames(end.Ray, model.Variables));
        string[] notes = [$"The model seems unbounded: the objective kept improving as {names} grew ten billion times."];
        return (new Outcome { Status = SolveStatus.Limit, Limit = end.Limit, Notes = notes }, null);
    }

    private void Report(Incumbent best) => _context.Report(
        criterion switch
        {
            PlanCriterion.ExpectedValue => "expected value",
            PlanCriterion.Optimistic => "optimistic",
            PlanCriterion.Pessimistic => "pessimistic",
            _ => "minimax regret",
        },
        ++_improvements,
        _unit * best.Objective,
        _unit * best.Bound);
}
