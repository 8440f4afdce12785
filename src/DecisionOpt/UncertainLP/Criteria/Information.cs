using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>The value of perfect information and of the stochastic solution (Birge and Louveaux, 1997).</summary>
/// <remarks>
/// With RP the least expected cost, WS the expected cost when each scenario has its own best plan, and EEV the expected
/// cost of the plan that is best for the mean scenario: WS ≤ RP ≤ EEV, and the two values are RP − WS and EEV − RP.
/// </remarks>
internal static class Information
{
    public static InformationResult Assess(Snapshot model, SolveContext context)
    {
        var statement = model.Statement;
        if (Array.Find(model.Uncertainties, source => !statement.Sources[source.Index].IsPrecise) is { } vague)
        {
            throw new ModelException($"The value of information needs known probabilities, and those of '{vague.Name}' "
                + "are not. Give it its EqualSplit, or compare the criteria.");
        }

        using var solvers = new SolverFactory(statement, model.Route, context);
        new TwoStageProgram(statement.WithForesight()).CheckListable();
        var (outcome, _) = new CriterionRun(model, PlanCriterion.ExpectedValue, solvers).Solve();
        double? waitAndSee = null, meanPlan = null;
        try
        {
            if (outcome.Judged(context).Status == SolveStatus.Optimal)
            {
                waitAndSee = ObjectiveOf(statement.WithForesight(), []);
                using var mean = new SolverFactory(statement.AtMeans(), RecourseRoute.ExtensiveForm, context);
                var best = new Incumbent<Candidate>(mean.Gap);
                meanPlan = mean.MinimizeWorstExpectation(best) is null
                    ? ObjectiveOf(statement, mean.Program.ByVariable(best.Solution!.Costs.Plan, double.NaN))
                    : null;
            }
        }
        catch (SolveStoppedException stop)
        {
            outcome = outcome with { Status = SolveStatus.Limit, Limit = stop.Reason };
        }

        return new InformationResult(model, outcome, waitAndSee, meanPlan, context);

        double ObjectiveOf(Statement variant, double[] plan)
        {
            var recheck = new Recheck(context);
            double cost = RecourseEvaluator.ExpectedCost(model, variant, plan, recheck, context);
            return recheck.Passes ? model.Sign * cost : throw context.GaveUp();
        }
    }
}
