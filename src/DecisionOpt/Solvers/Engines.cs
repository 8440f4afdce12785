namespace DecisionOpt.Solvers;

/// <summary>Sends a subproblem to the engine that the options name, or else to the one that fits it, with the time that is left.</summary>
internal static class Engines
{
    private static readonly OrToolsSolver OrTools = new();
    private static readonly InteriorPointSolver InteriorPoint = new();
    private static readonly SqpSolver Sqp = new();
    private static readonly OuterApproximationSolver OuterApproximation = new();

    public static ILinearSession Open(this SolveContext context, LinearProblem problem) =>
        (context.Options.LinearSolver ?? OrTools).Open(problem);

    public static SolverResult Solve(this ILinearSession session, SolveContext context) => session.Solve(context.Remaining, context.Token);

    public static SolverResult Solve(this SolveContext context, LinearProblem problem) =>
        (context.Options.LinearSolver ?? OrTools).Solve(problem, context.Remaining, context.Token);

    public static SolverResult Solve(this SolveContext context, ConicProblem problem) =>
        For(problem, context.Options).Solve(problem, context.Remaining, context.Token);

    public static IConicSolver For(ConicProblem problem, SolveOptions options) =>
        options.ConicSolver ?? (problem.Linear.IntegerColumns is [] ? InteriorPoint : OuterApproximation);

    public static SolverResult Solve(this SolveContext context, NonlinearProblem problem) =>
        (context.Options.NonlinearSolver ?? (problem.Linear.IntegerColumns is [] ? Sqp : OuterApproximation))
            .Solve(problem, context.Remaining, context.Token);
}
