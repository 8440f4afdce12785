using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>The solvers of one statement. It chooses each by its estimated work, and makes it on demand.</summary>
internal sealed class SolverFactory : IDisposable
{
    /// <summary>A warm extensive form makes up for this much more work when many distributions will be tried.</summary>
    private const double WarmAdvantage = 2;

    /// <summary>So do an integer engine's cuts and heuristics, which need to see the whole problem.</summary>
    private const double IntegerAdvantage = 8;

    private readonly List<IDisposable?> _owned = [];
    private IAdversary? _adversary;

    public SolverFactory(Statement statement, RecourseRoute route, SolveContext context)
    {
        Context = context;
        Original = new TwoStageProgram(statement);
        Original.CheckListable();
        if (route == RecourseRoute.Decomposition && !Original.CanDecompose)
        {
            throw new ModelException("The route is Decomposition, but with integer recourse that needs every decision "
                + "that reaches the recourse to be 0 or 1. Choose Automatic.");
        }

        Program = statement.HasIntegers ? new(BigMPresolve.Tighten(statement), Original.Scaling) : Original;
        bool decomposes =
            route == RecourseRoute.Automatic ? PrefersDecomposition() : route == RecourseRoute.Decomposition;
        Decomposes = decomposes && Program.Pieces.Length > 0;
    }

    private SolverFactory(TwoStageProgram program, bool decomposes, SolveContext context)
    {
        Original = Program = program;
        Decomposes = decomposes;
        Context = context;
    }

    public SolveContext Context { get; }

    /// <summary>The statement as it was given, compiled. A plan from elsewhere is evaluated in this.</summary>
    public TwoStageProgram Original { get; }

    /// <summary>The same after presolve, with the same scaling and cells. Plans are sought in this.</summary>
    public TwoStageProgram Program { get; }

    public bool Decomposes { get; }

    /// <summary>A plan for decomposition to start from, by the model's variables and in the user's units.</summary>
    public double[]? Start { get; init; }

    /// <summary>The user's gap, for costs in the program's units.</summary>
    public GapRule Gap => Context.Gap.ForSize(1 / Program.CostUnit);

    /// <summary>The methods that have been chosen so far, in the words of the field.</summary>
    public string Route =>
        (!Decomposes ? "extensive form" : Program.HasIntegerRecourse ? "integer L-shaped method" : "L-shaped method")
        + (Decomposes && HasBigM ? " under branching on big Ms" : "");

    public string? AdversaryName => _adversary?.Name;

    public RecourseEvaluator Evaluator => field ??= Own(RecourseEvaluator.Balanced(Program, Context, manyPlans: true));

    public RecourseEvaluator OriginalEvaluator =>
        field ??= Original == Program ? Evaluator : Own(RecourseEvaluator.Balanced(Original, Context, false));

    public UpperExpectation Upper => field ??= new UpperExpectation(Program, Context);

    /// <summary>A regret can be thousands of times smaller than rivals' costs, so those need a finer gap.</summary>
    public Rivals Rivals => field ??= new Rivals(Program, Minimize, GapBudget.Evaluation * GapBudget.Evaluation * Gap);

    private bool HasBigM => Program.Statement.Indicators.Count > 0;

    private IPlanner Planner => field ??= Decomposes
        ? new DecompositionPlanner(Program, Evaluator, Context) { Start = Start is null ? null : Program.ToPlan(Start) }
        : Own(new ExtensivePlanner(Program, Evaluator, Context));

    /// <summary>The solvers of a node of a <see cref="BigMSearch"/>.</summary>
    public SolverFactory ForRelaxation(Statement relaxed) =>
        new(new TwoStageProgram(relaxed with { Indicators = [] }, Program.Scaling), Decomposes, Context);

    /// <inheritdoc cref="IPlanner.Minimize"/>
    public PlanVerdict? Minimize(PlanObjective objective, Incumbent<Candidate> best) => Decomposes && HasBigM
        ? new BigMSearch(this, (node, found) => node.Minimize(objective, found), Offer(objective, best)).Run(best)
        : Planner.Minimize(objective, best);

    /// <summary>The pessimistic criterion, min over x of max over f of z(f, x), which is convex in x.</summary>
    public PlanVerdict? MinimizeWorstExpectation(Incumbent<Candidate> best) => Minimize(
        Program.Statement.IsPrecise
            ? PlanObjective.Expectation(Program, Program.EqualSplit)
            : PlanObjective.WorstExpectation(Program, Upper),
        best);

    /// <summary>Solves a separation problem: by local search if that finds a violated cut, and else exactly.</summary>
    public PlanVerdict? Separate(SeparationProblem problem)
    {
        Rivals.SearchLocally(problem);
        if (problem.HasViolatedCut || problem.IsFinished)
        {
            return problem.Verdict;
        }

        try
        {
            (_adversary ??= ChooseAdversary(problem.Best.Solution!.Costs.Plan)).Search(problem);
        }
        catch (SolveStoppedException stop)
            when (stop.Reason == LimitReason.Numerical && _adversary is not EnumeratingAdversary)
        {
            // Geometry cannot tell a budget from a dollar more, but the planner can.
            var extremes = EnumeratingAdversary.ExtremesOf(Program, EnumeratingAdversary.MaxCombinations);
            if (extremes is null)
            {
                throw;
            }

            (_adversary = new EnumeratingAdversary(Program, extremes, Rivals, Context)).Search(problem);
        }

        return problem.Verdict;
    }

    public void Dispose() => _owned.ForEach(solver => solver?.Dispose());

    private static Func<PlanCosts, double> Offer(PlanObjective objective, Incumbent<Candidate> best) =>
        costs => objective.Offer(costs, best).ValueAt(costs);

    private T Own<T>(T solver)
        where T : IDisposable?
    {
        _owned.Add(solver);
        return solver;
    }

    private bool PrefersDecomposition()
    {
        bool fits = ExtensiveForm.EntriesOf(Program) <= ExtensiveForm.MaxEntries;
        double decomposed = LShapedMethod.EstimatedWork(Program) * (Program.Statement.IsPrecise ? 1 : WarmAdvantage);
        decomposed *= Program.Statement.HasIntegers ? IntegerAdvantage : 1;
        return Program.CanDecompose && (!fits || decomposed < ExtensivePlanner.EstimatedWork(Program));
    }

    /// <summary>The adversary with the least estimated work that can be made. Enumeration's work is its list.</summary>
    private IAdversary ChooseAdversary(double[] feasiblePlan)
    {
        (double Solves, Func<IAdversary?> Create)[] searches =
        [
            (SpatialAdversary.EstimatedSolves(this), () => Own(new SpatialAdversary(this))),
            (HullAdversary.EstimatedSolves(this), () => Own(HullAdversary.TryCreate(this, feasiblePlan))),
        ];
        foreach (var (solves, create) in searches.Where(s => double.IsFinite(s.Solves)).OrderBy(s => s.Solves))
        {
            // A search must branch on big Ms itself, which the extensive form's planner does at less cost.
            double nodes = Decomposes ? 1 : Math.Pow(2, Program.Statement.Indicators.Count);
            if (EnumeratingAdversary.ExtremesOf(Program, nodes * solves) is { } few)
            {
                return new EnumeratingAdversary(Program, few, Rivals, Context);
            }

            if ((HasBigM ? new BigMAdversary(this) : create()) is { } adversary)
            {
                return adversary;
            }
        }

        var all = EnumeratingAdversary.ExtremesOf(Program, EnumeratingAdversary.MaxCombinations);
        return new EnumeratingAdversary(Program, all, Rivals, Context);
    }

    /// <summary>Leaves each node of a <see cref="BigMSearch"/> to an adversary of its own.</summary>
    private sealed class BigMAdversary(SolverFactory root) : IAdversary
    {
        public string Name => "branching on big Ms";

        public void Search(SeparationProblem problem) => problem.Verdict ??= new BigMSearch(
            root,
            (node, found) => node.Separate(new SeparationProblem(problem.Target, node.Upper, found)),
            rival => -problem.Offer(root.Rivals.Keep(rival))).Run(problem.Best);
    }
}
