using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Solves one criterion, rechecks the answer, and states it in the model's own sense and units.</summary>
internal sealed class CriterionRun(Snapshot model, PlanCriterion criterion, SolverFactory solvers)
{
    /// <summary>After a stop, the recheck may take this share of the time so far, and at least this long.</summary>
    private const double GraceShare = 0.1, LeastGraceSeconds = 0.25;

    /// <summary>An extensive form of up to this many entries is worth making just to prove a model unbounded.</summary>
    private const double SmallForm = ExtensiveForm.MaxEntries / 10;

    private const string NotRechecked = "The recheck found no recourse for the best plan, so it is left out.";
    private const string PartlyRechecked =
        "The search found recourse for this plan in every scenario, but there was time to recheck only some.";

    private const string RegretIsUnproven =
        "The objective is the largest regret found for this plan. Its true largest regret may be higher.";

    private readonly SolveContext _context = solvers.Context;
    private readonly TwoStageProgram _program = solvers.Original;

    /// <summary>What one scaled unit is worth. A regret is a loss, whichever way the objective points.</summary>
    private readonly double _unit =
        solvers.Program.CostUnit * (criterion == PlanCriterion.MinimaxRegret ? 1 : model.Sign);

    private long _improvements;

    private bool Separates =>
        criterion == PlanCriterion.MinimaxRegret
            || (criterion == PlanCriterion.Optimistic && !_program.Statement.IsPrecise);

    private string Route => !Separates ? solvers.Route
        : $"{solvers.Route}, with separation by {solvers.AdversaryName ?? "local search"}";

    public (Outcome Outcome, double[][]? Distribution) Solve()
    {
        var best = new Incumbent<Candidate>(GapBudget.Proof * solvers.Gap) { Improved = Report };
        var regret = new MinimaxRegret(solvers);
        Outcome outcome;
        try
        {
            var verdict = Minimize(best, regret);
            if (verdict?.Status == SolveStatus.Limit && ExtensiveForm.EntriesOf(_program) <= SmallForm)
            {
                // Decomposition only sees plans grow. The extensive form can prove that they do so without end.
                using var whole = new SolverFactory(_program.Statement, RecourseRoute.ExtensiveForm, _context);
                return new CriterionRun(model, criterion, whole).Solve();
            }

            outcome = verdict is null
                ? Rechecked(best, solvers.OriginalEvaluator)
                : Diagnosis.Explain(verdict, model, solvers);
        }
        catch (SolveStoppedException stop)
        {
            bool isUnproven = best.Solution is null && regret.Latest.Solution is not null;
            best = isUnproven ? regret.Latest : best;
            outcome = RecheckedAfterStop(best) with { Status = SolveStatus.Limit, Limit = stop.Reason };
            outcome = !isUnproven ? outcome : WithNote(outcome, RegretIsUnproven);
        }

        if (criterion == PlanCriterion.ExpectedValue && !model.Statement.IsPrecise && outcome.Point is not null)
        {
            outcome = WithNote(outcome,
                "The evidence allows other distributions than the equal split that this plan assumes.");
        }

        return (outcome with { Route = Route }, best.Solution?.Distribution);
    }

    private static Outcome WithNote(Outcome outcome, string note) => outcome with { Notes = [.. outcome.Notes, note] };

    private PlanVerdict? Minimize(Incumbent<Candidate> best, MinimaxRegret regret)
    {
        // The optimistic plan is the rival that gains most over a plan that costs nothing.
        var free = new PlanCosts([], 0, new double[_program.CellCount]);
        return criterion == PlanCriterion.MinimaxRegret ? regret.Minimize(best)
            : Separates ? solvers.Separate(new SeparationProblem(free, solvers.Upper, best))
            : solvers.MinimizeWorstExpectation(best);
    }

    /// <summary>Solves every scenario of the final plan once more, and measures it on the user's expressions.</summary>
    private Outcome Rechecked(Incumbent<Candidate> best, RecourseEvaluator evaluator, Recheck? recheck = null)
    {
        if (best.Solution is not var (claimed, distribution))
        {
            return Stated(best, null, 0);
        }

        recheck ??= new Recheck(_context);
        if (evaluator.Recheck(model, claimed.Plan, recheck).Costs is not { } measured)
        {
            return WithNote(Stated(best, null, 0), NotRechecked);
        }

        // A maximum over distributions rises by no more than the largest expectation of the changes.
        double[] weights = _program.CellWeights(distribution);
        double[] changes = [.. measured.Cells.Zip(claimed.Cells, (after, before) => after - before)];
        double rounding = Tolerance.Residue * (Math.Abs(claimed.FirstStage) + Dense.MaxNorm(claimed.Cells));
        bool isMaximum = criterion != PlanCriterion.Optimistic && Dense.MaxNorm(changes) > rounding;
        double change = measured.FirstStage - claimed.FirstStage
            + (isMaximum ? solvers.Upper.Of(changes) : Dense.Dot(changes, weights));
        bool isRounding = Math.Abs(change) <= Tolerance.Residue * Math.Abs(claimed.Expected(weights));
        return Stated(best, recheck, isRounding ? 0 : change);
    }

    private Outcome RecheckedAfterStop(Incumbent<Candidate> best)
    {
        var time = TimeSpan.FromSeconds(Math.Max(LeastGraceSeconds, GraceShare * _context.Elapsed.TotalSeconds));
        var options = _context.Remaining with { TimeLimit = time, StopToken = default };
        var grace = _context.ShouldStop ? new SolveContext(options, _context.Token) : _context;
        var recheck = new Recheck(_context);
        try
        {
            using var evaluator = RecourseEvaluator.Balanced(_program, grace, manyPlans: false);
            return Rechecked(best, evaluator, recheck);
        }
        catch (SolveStoppedException stop) when (stop.Reason != LimitReason.Numerical)
        {
            return WithNote(Stated(best, recheck, 0), PartlyRechecked);
        }
        catch (SolveStoppedException)
        {
            return WithNote(Stated(best, null, 0), NotRechecked);
        }
    }

    /// <summary>The claim, with a plan only if there is a recheck, and the change that it made to the cost.</summary>
    private Outcome Stated(Incumbent<Candidate> best, Recheck? recheck, double change)
    {
        double least = criterion == PlanCriterion.MinimaxRegret ? 0 : double.NegativeInfinity;
        double objective = Math.Max(least, best.Value + change);
        bool crossesByRounding = best.Bound > objective && best.Gap.IsMet(best.Bound, objective);
        return new Outcome
        {
            Status = SolveStatus.Optimal,
            Objective = recheck is null ? null : _unit * objective,
            Bound = _unit * (crossesByRounding ? objective : best.Bound),
            Point = recheck is null ? null : _program.ByVariable(best.Solution!.Costs.Plan, double.NaN),
            Recheck = recheck,
        };
    }

    private void Report(Incumbent<Candidate> best) => _context.Report(
        criterion switch
        {
            PlanCriterion.ExpectedValue => "expected value",
            PlanCriterion.Optimistic => "optimistic",
            PlanCriterion.Pessimistic => "pessimistic",
            _ => "minimax regret",
        },
        ++_improvements,
        _unit * best.Value,
        _unit * best.Bound);
}
