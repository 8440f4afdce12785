namespace DecisionOpt.Solvers;

/// <summary>
/// A managed primal-dual interior-point method for convex quadratic and second-order cone programs with no integer columns.
/// </summary>
/// <remarks>
/// It needs no starting point, and tells infeasible from unbounded by proof. An optimum is rechecked on the problem as given, and its
/// bound comes from multipliers that are feasible there. Where several points are optimal it returns one in the middle of them.
/// </remarks>
public sealed class InteriorPointSolver : IConicSolver
{
    /// <summary>What each attempt adds to the pivots, and whether it takes its units from where the one before it got to.</summary>
    private static readonly (double Regularization, bool Rescale)[] Attempts =
        [(1e-8, false), (1e-8, true), (1e-11, false), (1e-6, false)];

    /// <inheritdoc/>
    public SolverResult Solve(ConicProblem problem, SolveOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        problem.Validate();
        if (problem.Linear.IntegerColumns is [int column, ..])
        {
            throw ModelException.Of(
                $"Column {column} must be a whole number, which an interior-point method cannot ensure. Use outer approximation.");
        }

        var context = new SolveContext(options, cancellationToken);
        try
        {
            Checkpoint();
            if (problem.Quadratic is { } quadratic)
            {
                QuadraticCheck.Require(quadratic, Checkpoint);
            }

            var result = problem.Linear.HasCrossedBounds ? SolverResult.Infeasible : SolveWithRetries(problem, context, Checkpoint);
            return result.Status == SolveStatus.Unbounded ? ConfirmUnbounded(problem, result, context, Checkpoint) : result;
        }
        catch (TimeoutException) when (context.ShouldStop)
        {
            return SolverResult.Stopped(context.StopReason);
        }
        catch (InsufficientMemoryException)
        {
            return SolverResult.Stopped(LimitReason.Iterations);
        }

        // Unwinds from the depths of an ordering or a factorisation.
        void Checkpoint()
        {
            if (context.ShouldStop)
            {
                throw new TimeoutException();
            }
        }
    }

    private static SolverResult SolveWithRetries(ConicProblem problem, SolveContext context, Action checkpoint)
    {
        var scaling = new Equilibration(problem);
        SolverResult? best = null;
        Units? units = null;
        long iterations = 0;
        foreach (var (regularization, rescale) in Attempts)
        {
            var run = new InteriorPointRun(problem, new StandardForm(problem, scaling, rescale ? units : null), context);
            var result = run.Solve(regularization, checkpoint);
            iterations += run.Iterations;
            if (result.Status != SolveStatus.Limit)
            {
                return result with { Iterations = iterations };
            }

            double bound = Math.Max(result.Bound, best?.Bound ?? double.NegativeInfinity);
            best = best?.Objective <= result.Objective ? best : result;
            best = best with { Limit = result.Limit, Bound = Math.Min(bound, best.Objective), Iterations = iterations };
            if (result.Limit is LimitReason.Time or LimitReason.Stopped)
            {
                break;
            }

            units = run.ObservedUnits;
        }

        return best!;
    }

    /// <summary>A ray shows only that there is no optimum. The problem is unbounded if it also has a feasible point.</summary>
    private static SolverResult ConfirmUnbounded(ConicProblem problem, SolverResult ray, SolveContext context, Action checkpoint)
    {
        var anyPoint = problem with { Quadratic = null, Linear = problem.Linear with { Cost = new double[problem.Linear.ColumnCount] } };
        var found = SolveWithRetries(anyPoint, new SolveContext(context.Remaining, context.Token), checkpoint);
        return found.Point is { } point
            ? ray with { Point = point, Objective = problem.ObjectiveAt(point), Iterations = ray.Iterations + found.Iterations }
            : found with { Bound = double.NegativeInfinity };
    }
}
