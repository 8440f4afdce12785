using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>Minimises a criterion over a program: by one convex solve, or else by multistart local search.</summary>
/// <remarks>
/// Two things break convexity: risk that is shared among sides, and levels under 0.5. Giving each side the whole risk
/// and dropping the concave rows leaves a convex relaxation. If that is infeasible, so is the program; and if no
/// objective is concave its minimum is a bound, which proves a local optimum that reaches it.
/// </remarks>
internal static class PlanSearch
{
    private const int Starts = 12;

    /// <summary>Explaining an infeasible model asks many times for any plan, and must stay quick.</summary>
    private const int StartsForAnyPlan = 3;

    /// <summary>How far a start may lie along a variable that has no bound.</summary>
    private const double OpenRange = 1e3;

    /// <summary>Finds a plan and rechecks it.</summary>
    /// <param name="program">The program.</param>
    /// <param name="criterion">What to minimise.</param>
    /// <param name="context">The running solve.</param>
    /// <param name="start">The only plan to search from, if a local search is needed.</param>
    /// <param name="reportedSign">If progress is to be shown, the factor that gives the user's objective.</param>
    public static Plan Minimize(
        ChanceProgram program, Criterion criterion, SolveContext context, Plan? start = null,
        double? reportedSign = null)
    {
        if (context.ShouldStop)
        {
            return Plan.Stopped(context.StopReason);
        }

        bool concaveLevels = criterion.Levels.Any(level => level.IsConcave);
        bool convex = program.IsConvex && !concaveLevels;
        var relaxation = Relaxation(program, concaveLevels ? Criterion.None : criterion, context);
        Plan relaxed = relaxation.Solve(convex ? reportedSign : null);
        if (convex || relaxed.Status == SolveStatus.Infeasible)
        {
            return PlanCheck.Verify(program, criterion, relaxed, context);
        }

        bool concave = concaveLevels || program.Requirements.Any(requirement => requirement.IsConcave);
        int count = criterion == Criterion.None ? StartsForAnyPlan : Starts;
        double[] evenShares = program.Factors(splitRisk: true);
        Convexification[] starts = start is null
            ? [.. Centers(program, concave ? count : 1, context).Select(at => new Convexification(evenShares, at))]
            : [new(start.Factors, start.Point)];
        Plan best = SearchFrom(starts, program, criterion, context) with
        {
            Bound = concaveLevels ? double.NegativeInfinity : relaxed.Bound,
            Route = concave ? "convex-concave procedure" : "Bonferroni approximation with risk allocation",
        };
        bool proven = best.IsSolved && best.Value - best.Bound <= best.ToleranceIn(context);
        best = proven ? best with { Status = SolveStatus.Optimal } : best;
        return PlanCheck.Verify(program, criterion, best, context);
    }

    /// <summary>The convex relaxation, which is the program itself if that is convex.</summary>
    public static DeterministicEquivalent Relaxation(ChanceProgram program, Criterion criterion, SolveContext context)
    {
        var convex = program with { Requirements = [.. program.Requirements.Where(r => !r.IsConcave)] };
        return new(convex, criterion, new Convexification(program.Factors(splitRisk: false)), context);
    }

    private static Plan SearchFrom(
        Convexification[] starts, ChanceProgram program, Criterion criterion, SolveContext context)
    {
        var found = new Plan[starts.Length];
        ParallelLoop.For(starts.Length, context.Options.Threads, k =>
            found[k] = new LocalSearch(program, context).Run(criterion, starts[k]));
        Plan best = found.MinBy(plan => plan.Status == SolveStatus.Unbounded ? double.NegativeInfinity : plan.Value)!;

        // A search that was cut short might have won, and the answer must not depend on the clock unless it says so.
        Plan? cut = Array.Find(found, plan => plan.Limit is LimitReason.Time or LimitReason.Stopped);
        return best.IsSolved && cut is not null ? best with { Status = SolveStatus.Limit, Limit = cut.Limit } : best;
    }

    /// <summary>Points for the first tangents. Only their directions matter, so they need not be feasible.</summary>
    /// <remarks>A plan that seeks risk tends to stake all on one variable, so most point along one.</remarks>
    private static IEnumerable<double[]?> Centers(ChanceProgram program, int count, SolveContext context)
    {
        yield return null;
        var random = new Random(context.Options.Seed);
        var variables = program.Model.Variables;
        int[] order = [.. Enumerable.Range(0, variables.Count)];
        random.Shuffle(order);
        for (int k = 1, next = 0; k < count; k++)
        {
            int only = k % 4 != 1 && next < order.Length ? order[next++] : -1;
            yield return [.. variables.Select(x =>
            {
                double lower = double.IsFinite(x.Lower) ? x.Lower : Math.Min(0, x.Upper) - OpenRange;
                double upper = double.IsFinite(x.Upper) ? x.Upper : Math.Max(0, x.Lower) + OpenRange;
                return only < 0 || only == x.Index ? lower + random.NextDouble() * (upper - lower) : 0;
            })];
        }
    }
}
