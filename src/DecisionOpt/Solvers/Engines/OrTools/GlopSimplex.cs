using DecisionOpt.Numerics;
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

    /// <summary>
    /// A vertex is exact to rounding. A larger miss, even within tolerance, may be all of a variable that has tiny values.
    /// </summary>
    private const double ExactViolation = 1e-10;

    private static readonly string[] ColdSettings =
    [
        Tight,
        Tight + "use_preprocessing:false use_dual_simplex:true change_status_to_imprecise:false",
        Tighter + "use_preprocessing:false",
        Tighter + "use_preprocessing:false use_scaling:false",
    ];

    private static readonly string[] DualFirstSettings = [Tight + "use_dual_simplex:true", .. ColdSettings];
    private static readonly string[] WarmSettings = [Warm, .. ColdSettings];

    /// <summary>The solver of the last attempt, which holds its basis; null before the first.</summary>
    public NativeModel? Native { get; private set; }

    public static SolverResult SolveOnce(LinearProblem problem, SolveContext context, bool diagnose = true)
    {
        using var simplex = new GlopSimplex();
        return simplex.Solve(problem, StartsDualFeasible(problem) ? DualFirstSettings : ColdSettings, context, diagnose);
    }

    /// <summary>Solves from the last basis. <see cref="Native"/> must already mirror the problem's rows and bounds.</summary>
    public SolverResult SolveWarm(LinearProblem problem, SolveContext context) => Solve(problem, WarmSettings, context, diagnose: true);

    public void Dispose()
    {
        Native?.Dispose();
        Native = null;
    }

    /// <summary>The proven verdict on a problem for which GLOP found no optimum, or null if none can be shown.</summary>
    private static SolverResult? Diagnose(LinearProblem problem, SolveContext context)
    {
        var elastic = SolveOnce(LinearDiagnosis.Elastic(problem), context.WithGap(1e-6), diagnose: false);
        if (elastic.Point is null)
        {
            return null;
        }

        if (LinearDiagnosis.ProvesInfeasible(problem, elastic))
        {
            return SolverResult.Infeasible with { RowDuals = elastic.RowDuals };
        }

        var recession = SolveOnce(LinearDiagnosis.Recession(problem), context.WithGap(1e-6), diagnose: false);
        if (recession.Point is { } direction && LinearCertificate.CertifyRay(problem, direction) is { } ray)
        {
            return new SolverResult { Status = SolveStatus.Unbounded, Ray = ray };
        }

        // Neither: the rows may miss each other by rounding alone, which GLOP's absolute tolerance cannot forgive in large numbers.
        var widened = SolveOnce(LinearDiagnosis.WidenedAround(problem, elastic.Point), context, diagnose: false);
        return widened.Status == SolveStatus.Optimal ? LinearCertificate.Certify(problem, widened.Point!, widened.RowDuals, context) : null;
    }

    /// <summary>
    /// Whether every cost points at a bound. The dual simplex then needs no first phase, and flips many bounds in one step.
    /// </summary>
    private static bool StartsDualFeasible(LinearProblem problem) =>
        problem.Cost.Select((cost, j) => cost == 0 || double.IsFinite(cost > 0 ? problem.Lower[j] : problem.Upper[j]))
            .All(points => points);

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
            context.Tally.AddEngine("GLOP");
            Native.SetObjective(problem.Cost, 0, Magnitude.Geometric(problem.Cost));
            var status = Native.Solve($"{attempts[attempt]} max_number_of_iterations:{MostPivots(problem)}", context);
            if (Native.HasPoint)
            {
                context.Tally.AddIterations(Native.ReadIterations());
                double[] point = Native.ReadPoint();
                var optimum = LinearCertificate.Certify(problem, point, Native.ReadRowDuals(), context);
                double violation = problem.ViolationAt(point);
                if (optimum is not null && violation <= ExactViolation)
                {
                    return optimum with { Iterations = Native.ReadIterations() };
                }

                if (optimum is not null || (best.Status != SolveStatus.Optimal && problem.IsFeasible(point, context.Options.FeasibilityTolerance)))
                {
                    best = optimum ?? best with { Point = point, Objective = problem.ObjectiveAt(point) };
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

        // The last attempt need not be the one that gave the answer, so its basis must not be read.
        Dispose();
        return (diagnose ? Diagnose(problem, context) : null)
            ?? (best.Status == SolveStatus.Optimal ? best : best with { Limit = context.ReasonOr(LimitReason.Numerical) });
    }
}
