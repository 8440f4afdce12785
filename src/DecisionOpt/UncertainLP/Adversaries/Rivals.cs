using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>The plans that are best under some distribution. They serve every separation problem.</summary>
internal sealed class Rivals(
    TwoStageProgram program, Func<PlanObjective, Incumbent<Candidate>, PlanVerdict?> minimize, GapRule gap)
{
    /// <summary>How many known rivals a local search starts from.</summary>
    private const int Starts = 4;

    private readonly Dictionary<double[], Optimum> _optima = new(SequenceComparer<double>.Instance);
    private readonly OrderedDictionary<double[], PlanCosts> _plans = new(SequenceComparer<double>.Instance);

    public Optimum BestUnder(double[][] distribution)
    {
        double[] odds = [.. distribution.SelectMany(probabilities => probabilities)];
        if (!_optima.TryGetValue(odds, out var known))
        {
            var best = new Incumbent<Candidate>(gap);
            var verdict = minimize(PlanObjective.Expectation(program, distribution), best);
            var plan = verdict is null ? Keep(best.Solution!.Costs) : null;
            _optima[odds] = known = new Optimum(plan, best.Bound, verdict);
        }

        return known;
    }

    /// <summary>The same for a distribution that the evidence allows, so that a verdict is the problem's.</summary>
    public Optimum BestUnder(double[][] distribution, SeparationProblem problem)
    {
        var optimum = BestUnder(distribution);
        problem.Verdict ??= optimum.Verdict;
        return optimum;
    }

    public PlanCosts Keep(PlanCosts rival) => _plans.TryAdd(rival.Plan, rival) ? rival : _plans[rival.Plan];

    /// <summary>Offers every known rival, and returns them from the one that causes most regret down.</summary>
    public List<PlanCosts> Rank(SeparationProblem problem) => [.. _plans.Values.OrderByDescending(problem.Offer)];

    /// <summary>Offers every known rival, and unless that gives a violated cut, climbs from the best few.</summary>
    public void SearchLocally(SeparationProblem problem)
    {
        if (BestUnder(program.EqualSplit, problem).Plan is { } first)
        {
            problem.Offer(first);
        }

        foreach (var rival in Rank(problem).Take(Starts).TakeWhile(_ => !problem.HasViolatedCut))
        {
            Climb(problem, rival);
        }
    }

    /// <summary>Alternates between the best distribution for a rival and the best rival for a distribution.</summary>
    /// <remarks>This is (19) of Thipwiwatpotjana and Lodwick (2014). It ends at a local maximum.</remarks>
    public void Climb(SeparationProblem problem, PlanCosts rival)
    {
        double before = double.NegativeInfinity, regret = problem.Offer(rival);
        while (regret > before + Tolerance.Residue * Math.Abs(regret)
            && BestUnder(problem.Favouring(rival.Cells), problem).Plan is { } next)
        {
            before = regret;
            regret = problem.Offer(rival = next);
        }
    }

    /// <summary>The best plan under a distribution f, and a lower bound on z*(f); or why there is none.</summary>
    internal sealed record Optimum(PlanCosts? Plan, double Bound, PlanVerdict? Verdict);
}
