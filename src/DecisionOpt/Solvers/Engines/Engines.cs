namespace DecisionOpt.Solvers;

/// <summary>The one place that chooses an engine: the one that the options name, or else the quickest.</summary>
/// <remarks>
/// A managed pivot costs up to rows × min(rows, columns) operations on a dense inverse, and nothing else. GLOP's sparse
/// factors cost less on large problems, but every call has an overhead. The crossovers are measured by the
/// <c>engines/</c> benchmarks.
/// </remarks>
internal static class Engines
{
    /// <summary>The entries of the inverse up to which the managed method is quicker when it is kept warm.</summary>
    /// <remarks>It is lower if the inverse fills in, and higher if most rows are idle cuts.</remarks>
    private const long WarmCrossover = 1000 * 1000;

    /// <summary>The same for a single solve, in which GLOP gains by its presolve and its bound flips.</summary>
    private const long ColdCrossover = 100 * 100;

    /// <summary>About as many managed nodes of a small problem as take the time of SCIP's presolve and root.</summary>
    private const int NodesBeforeScip = 1000;

    private static readonly OrToolsSolver OrTools = new();
    private static readonly SimplexSolver Simplex = new();
    private static readonly InteriorPointSolver InteriorPoint = new();
    private static readonly SqpSolver Sqp = new();
    private static readonly OuterApproximationSolver OuterApproximation = new();

    public static bool PrefersManaged(int rows, int columns) => (long)rows * Math.Min(rows, columns) <= WarmCrossover;

    /// <summary>Opens a linear program that will be solved many times.</summary>
    /// <param name="context">The solve.</param>
    /// <param name="problem">The problem, which is copied.</param>
    /// <param name="columnUnits">The typical size of each column's values, if the caller knows them.</param>
    public static WarmLp OpenWarm(this SolveContext context, LinearProblem problem, double[]? columnUnits = null) =>
        context.Options.LinearSolver switch
        {
            null => new WarmLp(problem, context, OrTools, isManaged: true, columnUnits),
            SimplexSolver => new WarmLp(problem, context, engine: null, isManaged: true, columnUnits),
            var named => new WarmLp(problem, context, named, isManaged: false),
        };

    public static SolverResult Solve(this SolveContext context, LinearProblem problem)
    {
        if (context.Options.LinearSolver is { } named)
        {
            return context.Solve(named, problem);
        }

        if (problem.IntegerColumns is not [])
        {
            var silent = new SolveContext(context.Remaining, context.Token);
            return new MixedIntegerSearch(LinearProblem.Checked(problem), SolveWellScaled, silent).Run();
        }

        return IsSmall(problem) && context.Solve(Simplex, problem) is { Status: not SolveStatus.Limit } verdict
            ? verdict
            : context.Solve(OrTools, problem);
    }

    public static SolverResult Solve(
        this SolveContext context, ConicProblem problem, IProgress<SolveProgress>? progress = null)
    {
        IConicSolver engine = For(problem, context.Options);
        SolveOptions options = progress is null ? context.Remaining : context.Remaining with { Progress = progress };
        return context.Count(engine, engine.Solve(problem, options, context.Token));
    }

    /// <summary>The optimum of a continuous program of many blocks; null if another engine should solve it.</summary>
    public static SolverResult? TrySolveByBlocks(this SolveContext context, ConicProblem problem)
    {
        bool isFree = context.Options is { LinearSolver: null, ConicSolver: null, NonlinearSolver: null };
        SolverResult? optimum = isFree ? BlockAngularSolver.TrySolve(problem, context) : null;
        if (optimum is not null)
        {
            context.Tally.AddEngine("block-angular interior point");
            context.Tally.AddIterations(optimum.Iterations);
        }

        return optimum;
    }

    public static IConicSolver For(ConicProblem problem, SolveOptions options) =>
        options.ConicSolver ?? (problem.Linear.IntegerColumns is [] ? InteriorPoint : OuterApproximation);

    public static SolverResult Solve(this SolveContext context, NonlinearProblem problem)
    {
        INonlinearSolver engine =
            context.Options.NonlinearSolver ?? (problem.Linear.IntegerColumns is [] ? Sqp : OuterApproximation);
        return context.Count(engine, engine.Solve(problem, context.Remaining, context.Token));
    }

    /// <summary>For outer approximation, which may itself be the engine that the options name.</summary>
    public static SolverResult SolveBuiltIn(this SolveContext context, ConicProblem continuous) =>
        context.Count(InteriorPoint, InteriorPoint.Solve(continuous, context.Remaining, context.Token));

    /// <inheritdoc cref="SolveBuiltIn(SolveContext, ConicProblem)"/>
    public static SolverResult SolveBuiltIn(this SolveContext context, NonlinearProblem continuous) =>
        context.Count(Sqp, Sqp.Solve(continuous, context.Remaining with { ConicSolver = null }, context.Token));

    public static SolverResult Solve(this SolveContext context, ILinearSolver engine, LinearProblem problem) =>
        context.Count(engine, engine.Solve(problem, context.Remaining, context.Token));

    public static ILinearSession Open(this SolveContext context, ILinearSolver engine, LinearProblem problem)
    {
        context.Name(engine);
        return engine.Open(problem);
    }

    public static SolverResult Solve(this ILinearSession session, SolveContext context) =>
        session.Solve(context.Remaining, context.Token);

    private static bool IsSmall(LinearProblem problem) => (long)problem.RowCount * problem.ColumnCount <= ColdCrossover;

    /// <summary>A small integer program is often finished by the managed tree before SCIP would have started.</summary>
    private static SolverResult SolveWellScaled(LinearProblem problem, SolveContext context)
    {
        if (!IsSmall(problem))
        {
            return ScipSearch.Solve(problem, context);
        }

        SolverResult tried = BranchAndCut.Solve(problem, context, NodesBeforeScip);
        SolverResult result = tried.Status != SolveStatus.Limit ? tried : ScipSearch.Solve(problem, context);
        return result.Status != SolveStatus.Limit ? result
            : (tried.Objective < result.Objective ? tried : result) with
            {
                Bound = Math.Max(tried.Bound, result.Bound),
            };
    }

    /// <summary>Counts an engine's work. Our linear engines count their own.</summary>
    private static SolverResult Count(this SolveContext context, object engine, SolverResult result)
    {
        context.Name(engine);
        context.Tally.AddIterations(engine is InteriorPointSolver or SqpSolver ? result.Iterations : 0);
        return result;
    }

    /// <summary>Lists an engine in the statistics. Our linear engines list the back end that ran.</summary>
    private static void Name(this SolveContext context, object engine)
    {
        if (engine is not (OrToolsSolver or SimplexSolver))
        {
            context.Tally.AddEngine(engine switch
            {
                InteriorPointSolver => "interior point",
                SqpSolver => "SQP",
                OuterApproximationSolver => "outer approximation",
                _ => engine.GetType().Name,
            });
        }
    }
}
