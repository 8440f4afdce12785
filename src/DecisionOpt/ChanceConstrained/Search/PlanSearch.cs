using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>Minimises a criterion over a program, by one convex solve where that is exact and by local searches where it is not.</summary>
/// <remarks>
/// Two things break convexity: risk that is shared among sides, and levels under 0.5. Giving each side the whole risk and dropping the
/// concave rows leaves a convex relaxation. If that is infeasible, so is the program; and if no objective is concave its minimum is a
/// bound, which proves a local optimum that reaches it.
/// </remarks>
internal static class PlanSearch
{
    private const int Starts = 12;

    /// <summary>Explaining an infeasible model asks many times whether there is any plan, and must stay quick.</summary>
    private const int StartsForAnyPlan = 3;

    /// <summary>Finds a plan and rechecks it.</summary>
    /// <param name="program">The program.</param>
    /// <param name="criterion">What to minimise.</param>
    /// <param name="context">The running solve.</param>
    /// <param name="start">The only plan to search from, if a local search is needed.</param>
    /// <param name="reportedSign">If the criterion times this is what the user asked for, so that progress on it should be shown.</param>
    public static Plan Minimize(
        ChanceProgram program, Criterion criterion, SolveContext context, Plan? start = null, double? reportedSign = null)
    {
        if (context.ShouldStop)
        {
            return Plan.Stopped(context.StopReason);
        }

        bool concaveRows = program.Requirements.Any(requirement => requirement.IsConcave);
        bool concaveLevels = criterion.Levels.Any(level => level.IsConcave);
        bool convex = !(concaveRows || concaveLevels || program.Requirements.Any(requirement => requirement.SharesRisk));
        Plan relaxed = Relaxation(program, concaveLevels ? Criterion.None : criterion, context).Solve(convex ? reportedSign : null);
        if (convex || relaxed.Status == SolveStatus.Infeasible)
        {
            return PlanCheck.Verify(program, criterion, relaxed, context);
        }

        double[] evenShares = program.Factors(splitRisk: true);
        int count = !(concaveRows || concaveLevels) ? 1 : criterion == Criterion.None ? StartsForAnyPlan : Starts;
        var centers = Centers(program, count, context.Options.Seed);
        Convexification[] starts = start is null
            ? [.. centers.Select(center => new Convexification(evenShares, center))]
            : [new(start.Factors, start.Point)];
        double bound = concaveLevels ? double.NegativeInfinity : relaxed.Bound;
        Plan best = SearchFrom(starts, program, criterion, context) with { Bound = bound };
        bool proven = best.IsSolved && best.Value - best.Bound <= context.Options.Gap * best.Scale;
        return PlanCheck.Verify(program, criterion, proven ? best with { Status = SolveStatus.Optimal } : best, context);
    }

    /// <summary>The convex relaxation, which is the program itself if that is convex.</summary>
    public static DeterministicEquivalent Relaxation(ChanceProgram program, Criterion criterion, SolveContext context) => new(
        program with { Requirements = [.. program.Requirements.Where(requirement => !requirement.IsConcave)] },
        criterion,
        new Convexification(program.Factors(splitRisk: false)),
        context);

    private static Plan SearchFrom(Convexification[] starts, ChanceProgram program, Criterion criterion, SolveContext context)
    {
        var found = new Plan[starts.Length];
        ParallelLoop.For(starts.Length, context.Options.Threads, k =>
            found[k] = new LocalSearch(program, context).Run(criterion, starts[k]));
        Plan best = Array.Find(found, plan => plan.Status == SolveStatus.Unbounded) ?? found.MinBy(plan => plan.Value)!;

        // A search that the clock cut short might have won, and the answer must not depend on the clock unless it says so.
        return best.IsSolved && Array.Find(found, plan => plan.Limit is LimitReason.Time or LimitReason.Stopped) is { } cut
            ? best with { Status = SolveStatus.Limit, Limit = cut.Limit }
            : best;
    }

    /// <summary>Points at which to take the first tangents. Only their directions matter, so they need not be feasible.</summary>
    /// <remarks>A plan that seeks risk tends to stake everything on one variable, so most of them point along one.</remarks>
    private static IEnumerable<double[]?> Centers(ChanceProgram program, int count, int seed)
    {
        yield return null;
        var (random, variables) = (new Random(seed), program.Model.Variables);
        int[] order = [.. Enumerable.Range(0, variables.Count)];
        random.Shuffle(order);
        for (int k = 1, next = 0; k < count; k++)
        {
            int only = k % 4 != 1 && next < order.Length ? order[next++] : -1;
            yield return [.. variables.Select(variable =>
            {
                double lower = double.IsFinite(variable.Lower) ? variable.Lower : Math.Min(0, variable.Upper) - 1e3;
                double upper = double.IsFinite(variable.Upper) ? variable.Upper : Math.Max(0, variable.Lower) + 1e3;
                return only < 0 || only == variable.Index ? lower + random.NextDouble() * (upper - lower) : 0;
            })];
        }
    }
}
