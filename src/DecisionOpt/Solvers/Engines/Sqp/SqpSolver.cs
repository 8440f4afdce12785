namespace DecisionOpt.Solvers;

/// <summary>The default engine for smooth programs with no integer columns: sequential quadratic programming.</summary>
/// <remarks>
/// It is sparse, uses exact second derivatives, and solves its subproblems on <see cref="SolveOptions.ConicSolver"/>.
/// It needs no feasible start, never leaves the column bounds, and steps back from points where a function has no
/// value. For a problem marked convex it proves a bound from the multipliers. For any other it finds a local minimum,
/// and says infeasible only if the linear rows alone are.
/// </remarks>
public sealed class SqpSolver : INonlinearSolver
{
    /// <inheritdoc/>
    public SolverResult Solve(
        NonlinearProblem problem, SolveOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        problem.Validate();
        problem.Linear.RequireContinuous();
        var context = new SolveContext(options, cancellationToken);
        var program = new SmoothSystem(problem);
        if (program.HasCrossedBounds)
        {
            return SolverResult.Infeasible;
        }

        var search = new SqpSearch(program, context);
        var result = StartingPoint.Find(program, context) is { } start
            ? search.Run(start)
            : SolverResult.Stopped(context.ReasonOr(LimitReason.Numerical));
        result = context.IsSubproblem ? result : FeasibilityRepair.Apply(problem, result, context);
        var linearRows = problem.Linear with { Cost = new double[program.ColumnCount] };
        bool infeasible = result is { Status: SolveStatus.Limit, Point: null } && !context.ShouldStop
            && context.Solve(linearRows).Status == SolveStatus.Infeasible;
        return (infeasible ? SolverResult.Infeasible : result) with { Iterations = search.Iterations };
    }
}
