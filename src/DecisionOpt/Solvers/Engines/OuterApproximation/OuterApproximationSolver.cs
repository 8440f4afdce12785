namespace DecisionOpt.Solvers;

/// <summary>An engine for convex smooth, quadratic and second-order cone programs, with or without integers.</summary>
/// <remarks>
/// It replaces everything nonlinear by gradient cuts and solves the result on <see cref="SolveOptions.LinearSolver"/>,
/// adding cuts until the gap closes. It is the default when a problem has integer columns. Without them its bound comes
/// from the linear program alone, so it also serves as an independent check of the continuous engines.
/// </remarks>
public sealed class OuterApproximationSolver : IConicSolver, INonlinearSolver
{
    /// <summary>Whether to ask the continuous engines where to cut, and not only at the master's points.</summary>
    internal bool IsGuided { get; init; } = true;

    /// <inheritdoc/>
    public SolverResult Solve(
        ConicProblem problem, SolveOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        problem.Validate();
        var context = new SolveContext(options, cancellationToken);
        if (problem.Quadratic is { } quadratic)
        {
            QuadraticCheck.Require(quadratic, cancellationToken.ThrowIfCancellationRequested);
        }

        if (Presolved(problem.Linear) is not { } linear)
        {
            return SolverResult.Infeasible;
        }

        // Cuts on each square apart describe the sum as well as exponentially many cuts on the whole would.
        SparseMatrix curvature = problem.Quadratic ?? SparseMatrix.Empty(0, 0);
        var factor = SemidefiniteFactor.Of(curvature, double.PositiveInfinity, () => context.ShouldStop);
        if (factor?.Rows is not { } squares)
        {
            return SolverResult.Stopped(context.StopReason);
        }

        using var master = new OuterMaster(linear, context);
        return new OuterSearch(linear, new ConicCuts(problem, squares, master), master, context, IsGuided)
            .Run((problem, squares));
    }

    /// <inheritdoc/>
    public SolverResult Solve(
        NonlinearProblem problem, SolveOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        problem.Validate();
        if (!problem.IsConvex)
        {
            throw new ModelException(
                "The problem is not known to be convex, but outer approximation, which whole-number variables need, "
                + "holds only for convex ones. Rewrite it in a convex form, or make the variables continuous and use "
                + "the default engine.");
        }

        var context = new SolveContext(options, cancellationToken);
        var system = new SmoothSystem(problem);
        if (system.HasCrossedBounds || Presolved(problem.Linear) is not { } linear)
        {
            return SolverResult.Infeasible;
        }

        if (StartingPoint.Find(system, context) is not { } anchor)
        {
            return context.Solve(linear with { IntegerColumns = [] }).Status == SolveStatus.Infeasible
                ? SolverResult.Infeasible
                : SolverResult.Stopped(context.ReasonOr(LimitReason.Numerical));
        }

        using var master = new OuterMaster(linear, context);
        return new OuterSearch(linear, new SmoothCuts(problem, anchor.Point, master), master, context, IsGuided).Run();
    }

    /// <summary>The linear part, with its big Ms tightened if that removes them all; null if it has no point.</summary>
    private static LinearProblem? Presolved(LinearProblem linear)
    {
        linear = linear.Normalized().WithIntegerBounds();
        if (!linear.HasCrossedBounds && linear.IntegerColumns is not [])
        {
            LinearProblem? tightened = Presolve.Tighten(linear, double.PositiveInfinity);
            return tightened is null or { HasCrossedBounds: true } ? null
                : new ScaledProblem(tightened).HasBigM ? linear
                : tightened with { IntegerColumns = linear.IntegerColumns };
        }

        return linear.HasCrossedBounds ? null : linear;
    }
}
