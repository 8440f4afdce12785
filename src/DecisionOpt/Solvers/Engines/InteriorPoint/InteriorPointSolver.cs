namespace DecisionOpt.Solvers;

/// <summary>A managed primal-dual interior-point method for continuous convex quadratic and cone programs.</summary>
/// <remarks>
/// It needs no starting point, and tells infeasible from unbounded by proof. An optimum is rechecked on the problem as
/// given, and its bound comes from multipliers that are feasible there. Where several points are optimal it returns one
/// in the middle of them.
/// </remarks>
public sealed class InteriorPointSolver : IConicSolver
{
    /// <summary>Each attempt's static regularisation, and whether it is scaled by where the last one got to.</summary>
    private static readonly (double Regularization, bool Rescale)[] Attempts =
        [(1e-8, false), (1e-8, true), (1e-11, false), (1e-6, false)];

    /// <inheritdoc/>
    public SolverResult Solve(
        ConicProblem problem, SolveOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        problem.Validate();
        problem.Linear.RequireContinuous();
        var context = new SolveContext(options, cancellationToken);
        try
        {
            context.Checkpoint();
            if (problem.Quadratic is { } quadratic)
            {
                QuadraticCheck.Require(quadratic, context.Checkpoint);
            }

            if (problem.Linear.HasCrossedBounds)
            {
                return SolverResult.Infeasible;
            }

            var change = ColumnOrthogonalization.TryFor(problem);
            var result = SolveWithRetries(change?.Problem ?? problem, context);
            result = change?.Restore(result) ?? result;
            result = result.Status == SolveStatus.Unbounded ? ConfirmUnbounded(problem, result, context) : result;

            // A model repairs the point on its own constraints, and a subproblem needs no repair.
            return context.IsSubproblem ? result : FeasibilityRepair.Apply(problem, result, context);
        }
        catch (SolveStoppedException stop)
        {
            return SolverResult.Stopped(stop.Reason);
        }
        catch (InsufficientMemoryException)
        {
            return SolverResult.Stopped(LimitReason.Iterations);
        }
    }

    private static SolverResult SolveWithRetries(ConicProblem problem, SolveContext context)
    {
        var scaling = new Equilibration(problem);
        SolverResult? best = null;
        ProblemScale? units = null;
        long iterations = 0;
        foreach (var (regularization, rescale) in Attempts)
        {
            var form = new StandardForm(problem, scaling, rescale ? units : null);
            var run = new InteriorPointRun(problem, form, context);
            var result = run.Solve(regularization);
            iterations += run.Iterations;
            if (result.Status != SolveStatus.Limit)
            {
                return result with { Iterations = iterations };
            }

            double bound = Math.Max(result.Bound, best?.Bound ?? double.NegativeInfinity);
            best = best?.Objective <= result.Objective ? best : result;
            bound = Math.Min(bound, best.Objective);
            best = best with { Limit = result.Limit, Bound = bound, Iterations = iterations };
            if (result.Limit is LimitReason.Time or LimitReason.Stopped)
            {
                break;
            }

            units = run.ObservedUnits;
        }

        return best!;
    }

    /// <summary>A ray shows only dual infeasibility. The problem is unbounded if it also has a point.</summary>
    private static SolverResult ConfirmUnbounded(ConicProblem problem, SolverResult ray, SolveContext context)
    {
        var costless = problem.Linear with { Cost = new double[problem.Linear.ColumnCount] };
        var silent = new SolveContext(context.Remaining, context.Token);
        var found = SolveWithRetries(problem with { Quadratic = null, Linear = costless }, silent);
        long iterations = ray.Iterations + found.Iterations;
        return found.Point is { } point
            ? ray with { Point = point, Objective = problem.ObjectiveAt(point), Iterations = iterations }
            : found with { Bound = double.NegativeInfinity };
    }
}
