using DecisionOpt.Numerics;
using Google.OrTools.LinearSolver;

namespace DecisionOpt.Solvers;

/// <summary>Solves a well-scaled problem with SCIP, for <see cref="MixedIntegerSearch"/> to recheck.</summary>
/// <remarks>
/// SCIP's tolerances on costs are absolute, so the smallest cost is brought to 1. A penalty of 1e12 does not allow
/// that. If the objective then turns out too small for SCIP to resolve, the search is repeated on a relaxation with
/// lower penalties, whose optimum is usually the same.
/// </remarks>
internal static class ScipSearch
{
    /// <summary>The largest scaled cost whose rounding error stays below SCIP's tolerances.</summary>
    private const double LargestCost = 1e8;

    /// <summary>The least scaled objective at which SCIP's tolerances are well inside any ordinary gap.</summary>
    private const double LeastObjective = 10;

    public static SolverResult Solve(LinearProblem problem, SolveContext context)
    {
        SolverResult result = Run(problem, context);
        if (result.Point is null || Resolves(problem, result))
        {
            return result;
        }

        double cap = LargestCost * Math.Max(1, Math.Abs(result.Objective)) / LeastObjective;
        LinearProblem relaxation = WithCostsUpTo(cap / 2, problem);
        SolverResult second = Run(relaxation, context);
        return second.Point is not null && Resolves(relaxation, result)
            ? second
            : result with { Bound = double.NegativeInfinity };
    }

    /// <summary>The same through OR-Tools' own wrapper, which serves any version of SCIP but is slow to stop.</summary>
    internal static (double[]? Point, double Bound) SolveWrapped(
        LinearProblem problem, double costUnit, SolveContext context)
    {
        using var native = new NativeModel("SCIP", problem);
        native.SetObjective(problem.Cost, problem.Offset, costUnit);
        using var parameters = new MPSolverParameters();
        parameters.SetDoubleParam(MPSolverParameters.DoubleParam.RELATIVE_MIP_GAP, context.Gap.Relative);
        parameters.SetDoubleParam(MPSolverParameters.DoubleParam.PRIMAL_TOLERANCE, Tolerance.Integrality);
        double absoluteGap = context.Gap.ForSize(1 / costUnit).Absolute;
        string settings = FormattableString.Invariant($"misc/catchctrlc = FALSE\nlimits/absgap = {absoluteGap:R}\n");
        bool isInfeasible = native.Solve(settings, context, parameters) == Solver.ResultStatus.INFEASIBLE;
        return native.HasPoint ? (native.ReadPoint(), native.ReadBound())
            : (null, isInfeasible ? double.PositiveInfinity : double.NegativeInfinity);
    }

    private static SolverResult Run(LinearProblem problem, SolveContext context)
    {
        SolverResult? result = context.ShouldStop ? null : NativeThread.Run(() => Search(problem, context), context);
        if (result is null || double.IsFinite(result.Bound))
        {
            return result ?? SolverResult.Stopped(context.StopReason);
        }

        // SCIP does not always tell infeasible from unbounded.
        SolverResult relaxed = context.Solve(problem with { IntegerColumns = [] });
        return relaxed.Status is SolveStatus.Infeasible or SolveStatus.Unbounded ? relaxed
            : result.Bound > 0 && relaxed.Status == SolveStatus.Optimal ? SolverResult.Infeasible
            : result with { Bound = relaxed.Bound };
    }

    private static SolverResult Search(LinearProblem problem, SolveContext context)
    {
        context.Tally.AddEngine("SCIP");
        var (point, bound) = ScipModel.IsAvailable
            ? ScipModel.Solve(problem, CostUnit(problem), context)
            : SolveWrapped(problem, CostUnit(problem), context);
        return SolverResult.Stopped(LimitReason.Numerical) with
        {
            Point = point,
            Objective = point is null ? double.PositiveInfinity : problem.ObjectiveAt(point),
            Bound = bound,
        };
    }

    private static double CostUnit(LinearProblem problem) =>
        Magnitude.PowerOfTwo(Math.Max(SmallestCost(problem), Dense.MaxNorm(problem.Cost) / LargestCost));

    private static double SmallestCost(LinearProblem problem) =>
        problem.Cost.Where(cost => cost != 0).Select(Math.Abs).DefaultIfEmpty(1).Min();

    private static bool Resolves(LinearProblem problem, SolverResult result) =>
        CostUnit(problem) <= Math.Max(SmallestCost(problem), Math.Max(1, Math.Abs(result.Objective)) / LeastObjective);

    /// <summary>Lowers each larger cost's slope about its cheapest bound, so no point's objective rises.</summary>
    private static LinearProblem WithCostsUpTo(double cap, LinearProblem problem)
    {
        double[] costs = [.. problem.Cost];
        var offset = new CompensatedSum(problem.Offset);
        for (int j = 0; j < costs.Length; j++)
        {
            double cheapest = costs[j] > 0 ? problem.Lower[j] : problem.Upper[j];
            if (Math.Abs(costs[j]) > cap && double.IsFinite(cheapest))
            {
                offset.AddProduct(costs[j], cheapest);
                costs[j] = Math.CopySign(cap, costs[j]);
                offset.AddProduct(-costs[j], cheapest);
            }
        }

        return problem with { Cost = costs, Offset = offset.Value };
    }
}
