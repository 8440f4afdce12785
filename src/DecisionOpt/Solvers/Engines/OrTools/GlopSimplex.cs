using System.Numerics;
using DecisionOpt.Numerics;
using Google.OrTools.LinearSolver;

namespace DecisionOpt.Solvers;

/// <summary>Solves linear programs with GLOP, trying ever more careful settings until a verdict is certified.</summary>
/// <remarks>
/// GLOP's own status is only a hint: with presolve it calls many unbounded programs infeasible, and without scaling it
/// can stop short. An optimum must pass <see cref="LinearCertificate"/>, and other verdicts
/// <see cref="LinearDiagnosis"/>.
/// </remarks>
internal sealed class GlopSimplex : IDisposable
{
    private const string Tight = "primal_feasibility_tolerance:1e-9 dual_feasibility_tolerance:1e-9 ";
    private const string Tighter = "primal_feasibility_tolerance:1e-11 dual_feasibility_tolerance:1e-13 ";
    private const string Plain = "use_preprocessing:false change_status_to_imprecise:false ";
    private const string Warm = Tight + "use_preprocessing:false use_dual_simplex:true use_scaling:false";

    /// <summary>A vertex is nearly exact. A larger residual may be the whole value of a tiny variable.</summary>
    private const double VertexResidual = Tolerance.Noise / 10;

    private static readonly string[] ColdSettings =
        [Tight, Tight + Plain + "use_dual_simplex:true", Tighter + Plain, Tighter + Plain + "use_scaling:false"];

    private static readonly string[] DualFirstSettings = [Tight + "use_dual_simplex:true", .. ColdSettings];
    private static readonly string[] WarmSettings = [Warm, .. ColdSettings];

    /// <summary>The solver of the last attempt, which holds its basis; null before the first.</summary>
    public NativeModel? Native { get; private set; }

    public static SolverResult SolveOnce(LinearProblem problem, SolveContext context, bool diagnose = true)
    {
        using var simplex = new GlopSimplex();
        string[] attempts = StartsDualFeasible(problem) ? DualFirstSettings : ColdSettings;
        return simplex.Solve(problem, attempts, context, diagnose);
    }

    /// <summary>Solves from the last basis. <see cref="Native"/> must already mirror the problem.</summary>
    public SolverResult SolveWarm(LinearProblem problem, SolveContext context) =>
        Solve(problem, WarmSettings, context, diagnose: true);

    public void Dispose()
    {
        Native?.Dispose();
        Native = null;
    }

    /// <summary>Whether every cost points at a bound. The dual simplex method then needs no first phase.</summary>
    private static bool StartsDualFeasible(LinearProblem problem) =>
        problem.Cost.Select((cost, j) => DualBound.Term(cost, problem.Lower[j], problem.Upper[j])).All(double.IsFinite);

    /// <summary>GLOP can cycle for ever. As a power of two, the limit seldom changes between warm solves.</summary>
    private static ulong MostPivots(LinearProblem problem) =>
        BitOperations.RoundUpToPowerOf2(100 * (ulong)(20L + problem.RowCount + problem.ColumnCount));

    private static SolverResult? Diagnose(LinearProblem problem, SolveContext context) =>
        LinearDiagnosis.Find(
            problem, lp => SolveOnce(lp, context.WithGap(SolveOptions.Default.Gap), diagnose: false), context);

    private SolverResult Solve(LinearProblem problem, string[] attempts, SolveContext context, bool diagnose)
    {
        if (problem.HasCrossedBounds)
        {
            return SolverResult.Infeasible;
        }

        context.Tally.AddEngine("GLOP");
        var best = SolverResult.Stopped(LimitReason.Numerical);
        for (int attempt = 0; attempt < attempts.Length && !context.ShouldStop; attempt++)
        {
            Native ??= new NativeModel("GLOP", problem);
            Native.SetObjective(problem.Cost, 0, Magnitude.Geometric(problem.Cost));
            var status = Native.Solve($"{attempts[attempt]} max_number_of_iterations:{MostPivots(problem)}", context);
            if (Native.HasPoint)
            {
                long iterations = Native.ReadIterations();
                context.Tally.AddIterations(iterations);
                double[] point = Native.ReadPoint();
                var optimum = LinearCertificate.Certify(problem, point, Native.ReadRowDuals(), context);
                if (optimum is not null && problem.ViolationAt(point) <= VertexResidual)
                {
                    return optimum with { Iterations = iterations };
                }

                bool isKept = best.Status != SolveStatus.Optimal
                    && problem.IsFeasible(point, context.Options.FeasibilityTolerance);
                best = optimum ?? (isKept ? best with { Point = point, Objective = problem.ObjectiveAt(point) } : best);
            }
            else if (diagnose && status is Solver.ResultStatus.INFEASIBLE or Solver.ResultStatus.UNBOUNDED)
            {
                if (Diagnose(problem, context) is { } verdict)
                {
                    return verdict;
                }

                diagnose = false;
            }

            // The next attempt starts cold, and the basis of one that failed must not be read.
            Dispose();
        }

        return (diagnose && !context.ShouldStop ? Diagnose(problem, context) : null)
            ?? (best.Status == SolveStatus.Optimal ? best : best with { Limit = context.ReasonOr(best.Limit) });
    }
}
