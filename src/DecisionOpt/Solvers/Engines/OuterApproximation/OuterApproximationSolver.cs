using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>An engine for convex smooth, quadratic and second-order cone programs, with or without integer columns.</summary>
/// <remarks>
/// It replaces everything curved by tangent planes and solves the result on <see cref="SolveOptions.LinearSolver"/>, adding planes
/// until the gap closes. The continuous engines suggest where the planes should touch, but every bound comes from the linear
/// program alone, so it also serves as an independent check of them. It is the default when a problem has integer columns.
/// Unless the options name a linear engine, a small cone program with integer columns first goes to a managed branch and cut.
/// </remarks>
public sealed class OuterApproximationSolver : IConicSolver, INonlinearSolver
{
    /// <summary>
    /// Whether to ask the continuous engines where to cut. Without them, planes come only from the linear program's own points.
    /// </summary>
    internal bool IsGuided { get; init; } = true;

    /// <inheritdoc/>
    public SolverResult Solve(ConicProblem problem, SolveOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        problem.Validate();
        var context = new SolveContext(options, cancellationToken);
        if (problem.Quadratic is { } quadratic)
        {
            QuadraticCheck.Require(quadratic, cancellationToken.ThrowIfCancellationRequested);
        }

        if (problem.Linear.HasCrossedBounds)
        {
            return SolverResult.Infeasible;
        }

        // Tangents to each square apart describe the sum as well as exponentially many tangents to the whole would.
        SparseMatrix curvature = problem.Quadratic ?? SparseMatrix.Empty(0, 0);
        if (SemidefiniteFactor.Of(curvature, double.PositiveInfinity, () => context.ShouldStop)?.Rows is not { } squares)
        {
            return SolverResult.Stopped(context.StopReason);
        }

        bool inOneTree = IsGuided && context.Options.LinearSolver is null && ConeTree.Suits(problem);
        SolverResult known = !inOneTree ? SolverResult.Stopped(LimitReason.Numerical)
            : problem.Quadratic is null ? ConeTree.Solve(problem, context)
            : QuadraticEpigraph.Solve(problem, squares, context);
        if (known.Status != SolveStatus.Limit || context.ShouldStop)
        {
            return known.Status == SolveStatus.Limit ? known with { Limit = context.StopReason } : known;
        }

        using var master = new OuterMaster(problem.Linear, context);
        return new OuterSearch(new ConicShape(problem, squares, master), master, context, IsGuided).Run(known);
    }

    /// <inheritdoc/>
    public SolverResult Solve(NonlinearProblem problem, SolveOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        problem.Validate();
        if (!problem.IsConvex)
        {
            throw new ModelException(
                "The problem is not known to be convex, but outer approximation, which whole-number variables need, holds only for convex "
                + "ones. Rewrite it in a convex form, or make the variables continuous and use the default engine.");
        }

        var (context, program) = (new SolveContext(options, cancellationToken), new SmoothSystem(problem));
        if (program.HasCrossedBounds)
        {
            return SolverResult.Infeasible;
        }

        using var master = new OuterMaster(problem.Linear, context);
        if (StartingPoint.Find(program, context) is { } anchor)
        {
            return new OuterSearch(new SmoothShape(program, anchor.Point, master), master, context, IsGuided).Run();
        }

        return master.Solve().Status == SolveStatus.Infeasible
            ? SolverResult.Infeasible
            : SolverResult.Stopped(context.ReasonOr(LimitReason.Numerical));
    }
}
