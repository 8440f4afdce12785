using Google.OrTools.LinearSolver;

namespace DecisionOpt.Solvers;

/// <summary>Solves linear programs with GLOP, trying ever more careful settings until a verdict can be certified.</summary>
/// <remarks>
/// GLOP's own status is only a hint: with presolve it calls many unbounded programs infeasible, and without scaling it can
/// stop short. An optimum must pass <see cref="LinearCertificate"/>, and any other verdict <see cref="LinearDiagnosis"/>.
/// </remarks>
internal sealed class GlopSimplex : IDisposable
{
    private const string Tight = "primal_feasibility_tolerance:1e-9 dual_feasibility_tolerance:1e-9 ";
    private const string Tighter = "primal_feasibility_tolerance:1e-11 dual_feasibility_tolerance:1e-13 change_status_to_imprecise:false ";
    private const string Warm = Tight + "use_preprocessing:false use_dual_simplex:true use_scaling:false";

    private static readonly string[] ColdSettings =
    [
        Tight,
        Tight + "use_preprocessing:false use_dual_simplex:true change_status_to_imprecise:false",
        Tighter + "use_preprocessing:false",
        Tighter + "use_preprocessing:false use_scaling:false",
    ];

    private static readonly string[] WarmSettings = [Warm, .. ColdSettings];

    /// <summary>The solver of the last attempt, which holds its basis; null before the first.</summary>
    public NativeModel? Native { get; private set; }

    public static SolverResult SolveOnce(LinearProblem problem, SolveContext context, bool diagnose = true)
    {
        using var simplex = new GlopSimplex();
        return simplex.Solve(problem, ColdSettings, context, diagnose);
    }

    /// <summary>Solves from the last basis. <see cref="Native"/> must already mirror the problem's rows and bounds.</summary>
    public SolverResult SolveWarm(LinearProblem problem, SolveContext context) => Solve(problem, WarmSettings, context, diagnose: true);

    public void Dispose()
    {
        Native?.Dispose();
        Native = null;
    }

    /// <summary>A proof that a problem is infeasible or unbounded, or null if neither can be shown.</summary>
    public static SolverResult? Diagnose(LinearProblem problem, SolveContext context)
    {
        var elastic = SolveOnce(LinearDiagnosis.Elastic(problem), context.WithGap(1e-6), diagnose: false);
        if (elastic.Point is null)
        {
            return null;
        }

        if (elastic.Bound > LinearDiagnosis.InfeasibilityThreshold)
        {
            return SolverResult.Infeasible with { RowDuals = elastic.RowDuals };
        }

        var recession = SolveOnce(LinearDiagnosis.Recession(problem), context.WithGap(1e-6), diagnose: false);
        return recession.Point is { } ray && LinearDiagnosis.IsRay(problem, ray)
            ? new SolverResult { Status = SolveStatus.Unbounded, Ray = ray }
            : null;
    }

    /// <summary>
    /// GLOP can cycle for ever, and the next settings then get their turn. A power of two seldom changes between warm solves.
    /// </summary>
    private static ulong MostPivots(LinearProblem problem) =>
        System.Numerics.BitOperations.RoundUpToPowerOf2(100 * (ulong)(20L + problem.RowCount + problem.ColumnCount));

    private SolverResult Solve(LinearProblem problem, string[] attempts, SolveContext context, bool diagnose)
    {
        if (problem.HasCrossedBounds)
        {
            return SolverResult.Infeasible;
        }

        var best = SolverResult.Stopped(LimitReason.Numerical);
        for (int attempt = 0; attempt < attempts.Length && !context.ShouldStop; attempt++)
        {
            if (attempt > 0)
            {
                Dispose();
            }

            Native ??= new NativeModel("GLOP", problem);
            Native.SetObjective(problem.Cost, 0);
            var status = Native.Solve($"{attempts[attempt]} max_number_of_iterations:{MostPivots(problem)}", context);
            if (status is Solver.ResultStatus.OPTIMAL or Solver.ResultStatus.FEASIBLE)
            {
                double[] point = Native.ReadPoint();
                if (LinearCertificate.Certify(problem, point, Native.ReadRowDuals(), context) is { } optimum)
                {
                    return optimum with { Iterations = Native.ReadIterations() };
                }

                if (problem.ViolationAt(point) <= context.Options.FeasibilityTolerance && problem.ObjectiveAt(point) < best.Objective)
                {
                    best = best with { Point = point, Objective = problem.ObjectiveAt(point) };
                }
            }
            else if (diagnose && status is Solver.ResultStatus.INFEASIBLE or Solver.ResultStatus.UNBOUNDED)
            {
                if (Diagnose(problem, context) is { } verdict)
                {
                    return verdict;
                }

                diagnose = false;
            }
        }

        return (diagnose ? Diagnose(problem, context) : null) ?? best with { Limit = context.ReasonOr(LimitReason.Numerical) };
    }
}
