namespace DecisionOpt.UncertainLP;

/// <summary>The value of perfect information and of the stochastic solution (Birge and Louveaux, 1997, chapter 4).</summary>
/// <remarks>
/// With RP the least expected cost, WS the expected cost when each scenario has its own best plan, and EEV the expected cost of
/// the plan that is best for the mean scenario: WS ≤ RP ≤ EEV, and the two values are RP − WS and EEV − RP.
/// </remarks>
internal static class Information
{
    public static InformationResult Assess(Study study)
    {
        var model = study.Model;
        if (Array.Find(model.Uncertainties, source => !model.Statement.Sources[source.Index].IsPrecise) is { } vague)
        {
            throw new ModelException($"The value of information needs known probabilities, and those of '{vague.Name}' are not. "
                + "Give it its EqualSplit, or compare the criteria.");
        }

        var bench = study.BenchFor(model.Statement);
        using var foresight =
            new Workbench(model.Statement.WithForesight(), RecourseRoute.Automatic, study.Context) { IsForOnePlan = true };
        var (outcome, _) = new CriterionRun(model, PlanCriterion.ExpectedValue, bench).Solve();
        double? waitAndSee = null, meanPlan = null;
        try
        {
            if (outcome.Status == SolveStatus.Optimal)
            {
                waitAndSee = model.Sign * CostOf(foresight, []);
                meanPlan = BestForTheMean(bench) is { } plan ? model.Sign * CostOf(bench, plan) : null;
            }
        }
        catch (EarlyEnd end)
        {
            outcome = outcome with { Status = SolveStatus.Limit, Limit = end.Limit };
        }

        return new InformationResult(model, outcome, waitAndSee, meanPlan, study.Context);
    }

    private static double[]? BestForTheMean(Workbench bench)
    {
        using var mean =
            new Workbench(bench.Program.Statement.AtMeans(bench.Program.EqualSplit), RecourseRoute.ExtensiveForm, bench.Context);
        var best = new Incumbent(mean.Program, bench.Context.Options.Gap);
        try
        {
            Criteria.Pessimistic(mean, best);
            return best.Costs is null ? null : mean.Program.ByVariable(best.Costs.Plan, double.NaN);
        }
        catch (EarlyEnd end) when (end.Status != SolveStatus.Limit)
        {
            return null;
        }
    }

    private static double CostOf(Workbench bench, double[] point)
    {
        try
        {
            return bench.ExpectedCost(point) ?? double.PositiveInfinity;
        }
        catch (EarlyEnd end) when (end.Status == SolveStatus.Unbounded)
        {
            return double.NegativeInfinity;
        }
    }
}
