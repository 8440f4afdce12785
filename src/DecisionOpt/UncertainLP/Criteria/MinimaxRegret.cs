namespace DecisionOpt.UncertainLP;

/// <summary>Minimises the largest regret by collecting the distributions that expose it.</summary>
/// <remarks>
/// With z(f, x) the expected cost of plan x under distribution f:
///   master     min R  subject to  R ≥ z(f, x) − z(f, x′) for each pair (f, x′) collected     (a lower bound)
///   adversary  max over f and x′ of  z(f, x̄) − z(f, x′)                                      (an upper bound)
/// A local search supplies pairs while it can beat the master, and the exact adversary is asked only when it cannot.
/// It stops when the bounds meet. Thipwiwatpotjana and Lodwick (2014), Algorithm 2.
/// </remarks>
internal sealed class MinimaxRegret(Workbench bench)
{
    private readonly List<Exposure> _exposures = [];

    /// <summary>The challenge to the master's latest plan: all that can be reported if no plan's regret was ever bounded.</summary>
    public Challenge? Latest { get; private set; }

    public void Minimize(Incumbent best)
    {
        best.Raise(0);
        Collect(bench.Program.EqualSplit, bench.Rivals.BestUnder(bench.Program.EqualSplit).Plan);
        while (!best.IsProven)
        {
            var master = new Incumbent(bench.Program, best.Gap / 4) { Improved = progress => best.Raise(progress.Bound) };
            bench.Planner.MinimizeExcess(_exposures, master);
            if (best.IsProven)
            {
                return;
            }

            var challenge = Confront(master, best);
            if (!challenge.ExceedsFloor)
            {
                return;
            }

            Collect(challenge.Distribution!, challenge.Rival!);
        }
    }

    private Challenge Confront(Incumbent master, Incumbent best)
    {
        var challenge = new Challenge(master.Costs!, bench.Upper, value => best.ToleranceAt(value) / 2, master.Objective)
        {
            Improved = found =>
            {
                Latest = found;
                if (found.Bound < best.Objective || (found.Target == best.Costs && double.IsFinite(found.Bound)))
                {
                    best.Replace(found.Target, Math.Max(0, found.Bound), found.Distribution!);
                }
            },
        };
        bench.Rivals.Harass(challenge);
        if (!challenge.ExceedsFloor)
        {
            bench.Adversary.Search(challenge);
        }

        return challenge;
    }

    private void Collect(double[][] distribution, PlanCosts rival)
    {
        double[] weights = bench.Program.CellWeights(distribution);
        _exposures.Add(new Exposure(distribution, weights, rival.Expected(weights)));
    }
}
