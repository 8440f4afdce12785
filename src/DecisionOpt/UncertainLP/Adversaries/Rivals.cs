namespace DecisionOpt.UncertainLP;

/// <summary>The plans that are best under some distribution. They do not depend on the target, so they serve every challenge.</summary>
internal sealed class Rivals(TwoStageProgram program, IPlanner planner, double gap)
{
    /// <summary>How many known rivals a local search starts from.</summary>
    private const int Starts = 4;

    private readonly Dictionary<double[], (PlanCosts Plan, double Bound)> _bestByOdds = new(SequenceComparer<double>.Instance);
    private readonly OrderedDictionary<double[], PlanCosts> _plans = new(SequenceComparer<double>.Instance);

    /// <summary>The best plan under a distribution, and a lower bound on z*(f).</summary>
    public (PlanCosts Plan, double Bound) BestUnder(double[][] distribution)
    {
        double[] odds = [.. distribution.SelectMany(probabilities => probabilities)];
        if (!_bestByOdds.TryGetValue(odds, out var known))
        {
            var best = new Incumbent(program, gap);
            planner.MinimizeExpectation(distribution, best);
            _bestByOdds[odds] = known = (Keep(best.Costs!), best.Bound);
        }

        return known;
    }

    public PlanCosts Keep(PlanCosts rival) => _plans.TryAdd(rival.Plan, rival) ? rival : _plans[rival.Plan];

    /// <summary>Offers every known rival, and returns them from the one that exposes most to the one that exposes least.</summary>
    public List<(PlanCosts Rival, double Regret)> Rank(Challenge challenge) =>
        [.. _plans.Values.Select(rival => (Rival: rival, Regret: challenge.Offer(rival))).OrderByDescending(entry => entry.Regret)];

    /// <summary>Offers every known rival, and unless that beats the challenge's floor, climbs from the few that expose most.</summary>
    public void Harass(Challenge challenge)
    {
        foreach (var (rival, regret) in Rank(challenge).Take(Starts).TakeWhile(_ => !challenge.ExceedsFloor))
        {
            Climb(challenge, rival, regret);
        }
    }

    /// <summary>Alternates between the best distribution for a rival and the best rival for a distribution, until neither gains.</summary>
    /// <remarks>This is (19) of Thipwiwatpotjana and Lodwick (2014). It ends at a local maximum, and so proves nothing.</remarks>
    public void Climb(Challenge challenge, PlanCosts rival, double regret)
    {
        for (double before = double.NegativeInfinity; regret > before + 1e-12 * Math.Abs(regret);)
        {
            rival = BestUnder(challenge.Favouring(rival.Cells)).Plan;
            (before, regret) = (regret, challenge.Offer(rival));
        }
    }
}
