namespace DecisionOpt.UncertainLP;

/// <summary>The optimistic and pessimistic criteria. With known probabilities, both are the least expected cost.</summary>
internal static class Criteria
{
    /// <summary>min over x of max over f of z(f, x), which is convex in x.</summary>
    public static void Pessimistic(Workbench bench, Incumbent best)
    {
        if (bench.Program.Statement.IsPrecise)
        {
            bench.Planner.MinimizeExpectation(bench.Program.EqualSplit, best);
        }
        else
        {
            bench.Planner.MinimizeWorstExpectation(bench.Upper, best);
        }
    }

    /// <summary>min over x and f of z(f, x), which is not convex: it is the rival that gains most over a plan that costs nothing.</summary>
    public static void Optimistic(Workbench bench, Incumbent best)
    {
        if (bench.Program.Statement.IsPrecise)
        {
            Pessimistic(bench, best);
            return;
        }

        var challenge = new Challenge(new PlanCosts([], 0, new double[bench.Program.CellCount]), bench.Upper, best.ToleranceAt)
        {
            Improved = found =>
            {
                best.Offer(found.Rival!, -found.Value, found.Distribution!);
                best.Raise(-found.Bound);
            },
        };
        Settle(bench, challenge);
    }

    /// <summary>Runs a challenge to its end: a local search for a good rival, then the exact adversary.</summary>
    public static void Settle(Workbench bench, Challenge challenge)
    {
        bench.Rivals.BestUnder(bench.Program.EqualSplit);
        bench.Rivals.Harass(challenge);
        bench.Adversary.Search(challenge);
    }
}
