using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>
/// One solve's tools for one program. It picks the planner and the adversary that fit, and makes each when it is first needed.
/// </summary>
internal sealed class Workbench : IDisposable
{
    /// <summary>The most scenarios, over all pieces, that are gone through one by one.</summary>
    private const double MaxScenarios = 1e9;

    private readonly RecourseRoute _route;
    private LocalEvaluator? _evaluator;
    private IPlanner? _planner;
    private IAdversary? _adversary;

    public Workbench(Statement statement, RecourseRoute route, SolveContext context)
    {
        (Program, _route, Context) = (new TwoStageProgram(statement), route, context);
        if (Program.ScenarioCount > MaxScenarios)
        {
            throw ModelException.Of(
                $"The model has {Program.ScenarioCount:G3} scenarios, but at most {MaxScenarios:G3} can be listed. Solve a sample.");
        }

        if (route == RecourseRoute.Decomposition && !Program.CanDecompose)
        {
            throw new ModelException("The route is Decomposition, but with integer recourse that needs every decision that reaches the "
                + "recourse to be 0 or 1. Choose Automatic.");
        }
    }

    public TwoStageProgram Program { get; }

    public SolveContext Context { get; }

    /// <summary>Whether only one plan is to be priced.</summary>
    public bool IsForOnePlan { get; init; }

    public Pricer Pricer => field ??= new Pricer(Program, _evaluator = LocalEvaluator.Balanced(Program, Context, !IsForOnePlan), Context);

    /// <summary>A plan for decomposition to start from, by the model's variables and in the user's units.</summary>
    public double[]? Start { get; init; }

    public UpperExpectation Upper => field ??= new UpperExpectation(Program, Context);

    /// <summary>
    /// A regret can be thousands of times smaller than the costs that it is the difference of, so those need a finer gap.
    /// </summary>
    public Rivals Rivals => field ??= new Rivals(Program, Planner, Math.Max(1e-12, Context.Options.Gap * 1e-4));

    public IPlanner Planner => _planner ??= Decomposes
        ? new DecompositionPlanner(Program, Pricer, Context, Start is null ? null : Program.ToPlan(variable => Start[variable]))
        : new ExtensivePlanner(Program, Pricer, Context);

    public IAdversary Adversary => _adversary ??= ChooseAdversary();

    /// <summary>Criteria that try many distributions gain from an extensive form that stays warm, so they keep it for longer.</summary>
    public bool Decomposes => _route switch
    {
        RecourseRoute.Automatic => Program.CanDecompose && RepeatedRows > (Program.Statement.IsPrecise ? 1000 : 4000),
        _ => _route == RecourseRoute.Decomposition && Program.Pieces.Length > 0,
    };

    /// <summary>The rows of the extensive form that come from pieces with more than a few scenarios.</summary>
    private double RepeatedRows =>
        Program.Pieces.Where(piece => piece.ScenarioCount >= 8).Sum(piece => piece.ScenarioCount * piece.Problem.RowCount);

    /// <summary>
    /// With known probabilities, the expected cost of a plan that is given like <see cref="Start"/>. Null if it is not feasible.
    /// </summary>
    public double? ExpectedCost(double[] point) =>
        Pricer.Evaluate(new BatchRequest(Program.ToPlan(variable => point[variable]), Recheck: true)).Costs is { } costs
            ? Program.CostUnit * (costs.FirstStage + costs.Cells.Sum())
            : null;

    public void Dispose()
    {
        _adversary?.Dispose();
        _planner?.Dispose();
        _evaluator?.Dispose();
    }

    private IAdversary ChooseAdversary()
    {
        int decisions = Program.PlanVariables.Length;
        bool fitsSpatial = !Program.HasIntegerRecourse && Program.CellCount <= 20_000 && decisions <= 12;
        IAdversary? Spatial(int most) => fitsSpatial && decisions <= most ? new SpatialAdversary(Program, Upper, Rivals, Context) : null;
        IAdversary? Listing(int most) =>
            EnumeratingAdversary.ExtremesOf(Program, most) is { } extremes
                ? new EnumeratingAdversary(Program, extremes, Rivals, Context)
                : null;

        // The spatial search grows with the number of decisions, the hull search with that of the groups, and a listing with both.
        return Listing(Decomposes ? 200 : Math.Min(12 << Math.Clamp(decisions - 3, 0, 8), Upper.Groups.Length >= 3 ? 100 : 1000))
            ?? Spatial(Upper.Groups.Length >= 3 ? Math.Clamp(Upper.Groups.Length / 4, 3, 5) : 8)
            ?? HullAdversary.TryCreate(Program, Upper, Rivals, Pricer, Context)
            ?? Listing(5000)
            ?? Spatial(12)
            ?? new EnumeratingAdversary(Program, EnumeratingAdversary.ExtremesOf(Program, 100_000), Rivals, Context);
    }
}
