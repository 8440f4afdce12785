using Google.OrTools.LinearSolver;

namespace DecisionOpt.Solvers;

/// <summary>Solves mixed-integer programs with SCIP, and rechecks its point with the integers made exact.</summary>
/// <remarks>
/// SCIP takes 1e-7 for a whole number, so x ≤ 1e9·y lets x be 100 with y "zero". After rounding, a point that misses a row
/// has its continuous part solved again; if that loses the gap, the search is repeated with a tighter tolerance.
/// </remarks>
internal static class ScipSearch
{
    private static readonly double[] Tolerances = [1e-7, 1e-9];

    public static SolverResult Solve(LinearProblem problem, SolveContext context)
    {
        problem = problem.WithWholeBounds();
        if (problem.HasCrossedBounds)
        {
            return SolverResult.Infeasible;
        }

        var best = SolverResult.Stopped(LimitReason.Numerical);
        foreach (double tolerance in Tolerances.TakeWhile(_ => !context.ShouldStop))
        {
            if (NativeThread.Run(() => Search(problem, tolerance, context), context) is not { } answer)
            {
                break;
            }

            if (answer.Status is Solver.ResultStatus.INFEASIBLE or Solver.ResultStatus.UNBOUNDED && best.Point is null
                && Diagnose(problem, answer.Status, context) is { } verdict)
            {
                return verdict;
            }

            if (answer.Point is not null && Repair(problem, answer.Point, context) is { } point
                && problem.ObjectiveAt(point) < best.Objective)
            {
                best = best with { Point = point, Objective = problem.ObjectiveAt(point) };
            }

            best = best with { Bound = Math.Min(Math.Max(best.Bound, answer.Bound), best.Objective) };
            if (context.IsProven(best.Objective, best.Bound))
            {
                return best with { Status = SolveStatus.Optimal, Limit = LimitReason.None };
            }
        }

        return best with { Limit = context.ReasonOr(LimitReason.Numerical) };
    }

    private static Answer Search(LinearProblem problem, double tolerance, SolveContext context)
    {
        using var native = new NativeModel("SCIP", problem);
        native.SetObjective(problem.Cost, problem.Offset);

        // Half the gap leaves room for what rounding the integers moves.
        double gap = context.Options.Gap / 2;
        using var parameters = new MPSolverParameters();
        parameters.SetDoubleParam(MPSolverParameters.DoubleParam.RELATIVE_MIP_GAP, gap);
        parameters.SetDoubleParam(MPSolverParameters.DoubleParam.PRIMAL_TOLERANCE, tolerance);
        string settings =
            FormattableString.Invariant($"misc/catchctrlc = FALSE\nlimits/absgap = {gap * Math.Min(1, 1 / native.CostSize):R}\n");
        var status = native.Solve(settings, context, parameters);
        return native.HasPoint
            ? new Answer(status, native.ReadPoint(), native.ReadBound())
            : new Answer(status, null, double.NegativeInfinity);
    }

    /// <summary>
    /// SCIP may not tell infeasible from unbounded. With rational data, a feasible program is unbounded just when its relaxation is.
    /// </summary>
    private static SolverResult? Diagnose(LinearProblem problem, Solver.ResultStatus claim, SolveContext context)
    {
        var relaxed = GlopSimplex.SolveOnce(problem with { IntegerColumns = [] }, context);
        if (relaxed.Status != SolveStatus.Unbounded)
        {
            bool infeasible = relaxed.Status == SolveStatus.Infeasible
                || (relaxed.Status == SolveStatus.Optimal && claim == Solver.ResultStatus.INFEASIBLE);
            return infeasible ? SolverResult.Infeasible : null;
        }

        var feasibility = Solve(problem with { Cost = new double[problem.ColumnCount] }, context);
        return feasibility.Point is not null ? relaxed : feasibility.Status == SolveStatus.Infeasible ? feasibility : null;
    }

    private static double[]? Repair(LinearProblem problem, double[] point, SolveContext context)
    {
        problem.Snap(point);
        double violation = problem.ViolationAt(point);
        if (violation <= Math.Min(1e-9, context.Options.FeasibilityTolerance))
        {
            return point;
        }

        double[] lower = [.. problem.Lower], upper = [.. problem.Upper];
        foreach (int j in problem.IntegerColumns)
        {
            lower[j] = upper[j] = point[j];
        }

        return GlopSimplex.SolveOnce(problem with { Lower = lower, Upper = upper, IntegerColumns = [] }, context, diagnose: false).Point
            ?? (violation <= context.Options.FeasibilityTolerance ? point : null);
    }

    private sealed record Answer(Solver.ResultStatus Status, double[]? Point, double Bound);
}
