using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>One call's work on one model: reformulate for a criterion, solve, verify, and word the result.</summary>
/// <remarks>The criteria of a comparison share their solvers where they can, and so their rival plans.</remarks>
internal sealed class Study(Snapshot model, SolveContext context) : IDisposable
{
    private readonly List<SolverFactory> _factories = [];
    private (Outcome, double[][]?)? _underKnownOdds;

    public static T Of<T>(RecourseModel model, SolveContext context, Func<Study, T> work)
    {
        using var study = new Study(new Snapshot(model, context), context);
        return work(study);
    }

    /// <summary>
    /// The statement that a criterion needs to solve, with every source settled whose distribution does not depend on
    /// the plan.
    /// </summary>
    public static Statement Reformulate(Statement statement, PlanCriterion criterion) => criterion switch
    {
        _ when statement.IsPrecise => statement,
        PlanCriterion.ExpectedValue => statement.AtEqualSplit(),
        PlanCriterion.MinimaxRegret => statement,
        _ => OutcomeRanking.Settle(statement, worst: criterion == PlanCriterion.Pessimistic),
    };

    public RecourseResult Solve(PlanCriterion criterion)
    {
        (Outcome, double[][]?) Run() =>
            new CriterionRun(model, criterion, SolversOf(Reformulate(model.Statement, criterion))).Solve();
        var (outcome, distribution) = model.Statement.IsPrecise && criterion != PlanCriterion.MinimaxRegret
            ? _underKnownOdds ??= Run()
            : Run();
        return new RecourseResult(model, criterion, outcome, distribution, context);
    }

    public ComparisonResult Compare()
    {
        // From the cheapest to the dearest, so that a time limit costs as few plans as it can.
        PlanCriterion[] order =
            [PlanCriterion.ExpectedValue, PlanCriterion.Pessimistic, PlanCriterion.Optimistic,
                PlanCriterion.MinimaxRegret];
        var plans = order.ToDictionary(criterion => criterion, Solve);
        var scores = plans.Where(plan => plan.Value.HasSolution)
            .ToDictionary(plan => plan.Key, plan => Score(plan.Value.Values));
        return new ComparisonResult(model, plans, scores, context);
    }

    public PlanScore Score(IReadOnlyDictionary<string, double> plan) =>
        new Scoring(model, SolversOf(model.Statement)).Score(plan);

    public void Dispose() => _factories.ForEach(factory => factory.Dispose());

    private SolverFactory SolversOf(Statement statement)
    {
        if (_factories.Find(factory => factory.Original.Sources.SequenceEqual(statement.Sources)) is not { } known)
        {
            _factories.Add(known = new SolverFactory(statement, model.Route, context));
        }

        return known;
    }
}
