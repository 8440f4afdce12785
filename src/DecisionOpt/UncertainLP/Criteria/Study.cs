using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>One call's work on one model: reformulate for a criterion, solve, verify, and word the result.</summary>
/// <remarks>The criteria of a comparison share a workbench where they can, and with it the rival plans already found.</remarks>
internal sealed class Study(Snapshot model, SolveContext context) : IDisposable
{
    private readonly List<Workbench> _benches = [];
    private (Outcome, double[][]?)? _underKnownOdds;

    public Snapshot Model => model;

    public SolveContext Context => context;

    public static T Of<T>(RecourseModel model, SolveContext context, Func<Study, T> work)
    {
        using var study = new Study(new Snapshot(model, context), context);
        return work(study);
    }

    /// <summary>
    /// The statement that a criterion needs to solve, with every source settled whose distribution does not depend on the plan.
    /// </summary>
    public static Statement Reformulate(Statement statement, PlanCriterion criterion) => statement.IsPrecise ? statement : criterion switch
    {
        PlanCriterion.ExpectedValue => statement.AtEqualSplit(),
        PlanCriterion.MinimaxRegret => statement,
        _ => Monotonicity.Settle(statement, worst: criterion == PlanCriterion.Pessimistic),
    };

    public Workbench BenchFor(Statement statement)
    {
        if (_benches.Find(bench => IsSame(bench.Program.Statement, statement)) is not { } known)
        {
            _benches.Add(known = new Workbench(statement, model.Route, context));
        }

        return known;
    }

    public RecourseResult Solve(PlanCriterion criterion)
    {
        (Outcome, double[][]?) Run() => new CriterionRun(model, criterion, BenchFor(Reformulate(model.Statement, criterion))).Solve();
        var (outcome, distribution) = model.Statement.IsPrecise && criterion != PlanCriterion.MinimaxRegret
            ? _underKnownOdds ??= Run()
            : Run();
        return new RecourseResult(model, criterion, outcome, distribution, context);
    }

    public ComparisonResult Compare()
    {
        // From the cheapest to the dearest, so that a time limit costs as few plans as it can.
        PlanCriterion[] order =
            [PlanCriterion.ExpectedValue, PlanCriterion.Pessimistic, PlanCriterion.Optimistic, PlanCriterion.MinimaxRegret];
        var plans = order.ToDictionary(criterion => criterion, Solve);
        var scores = plans.Where(plan => plan.Value.HasSolution).ToDictionary(plan => plan.Key, plan => Score(plan.Value.Values));
        return new ComparisonResult(model, plans, scores, context);
    }

    public PlanScore Score(IReadOnlyDictionary<string, double> plan) => new Scoring(this).Score(plan);

    public void Dispose() => _benches.ForEach(bench => bench.Dispose());

    private static bool IsSame(Statement first, Statement second) =>
        first.Columns == second.Columns && first.Sources.SequenceEqual(second.Sources);
}
