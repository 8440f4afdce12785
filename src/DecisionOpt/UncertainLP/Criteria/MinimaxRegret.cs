using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Minimises the largest regret by constraint generation.</summary>
/// <remarks>
/// With z(f, x) the expected cost of plan x under distribution f:
///   master       min R  subject to  R ≥ z(f, x) − z(f, x′) for each regret cut (f, x′)       (a lower bound)
///   separation   max over f and x′ of  z(f, x̄) − z(f, x′)                                    (an upper bound)
/// A local search supplies cuts while it can, and an exact adversary is asked only when it cannot.
/// It stops when the bounds meet. Thipwiwatpotjana and Lodwick (2014), Algorithm 2.
/// </remarks>
internal sealed class MinimaxRegret(SolverFactory solvers)
{
    /// <summary>The master's latest plan and the largest regret found for it, which may not be its largest.</summary>
    public Incumbent<Candidate> Latest { get; } = new(solvers.Gap);

    /// <summary>A gap for the regret of a plan, which cannot be known more finely than its costs are.</summary>
    public static GapRule GapFor(PlanCosts target, GapRule gap)
    {
        double size = Math.Abs(target.FirstStage) + target.Cells.Sum(Math.Abs);
        return gap with { Absolute = gap.Absolute + Tolerance.Residue / 10 * size };
    }

    /// <summary>The proven cap on the regret. One that is only rounding away from the regret found is that.</summary>
    public static double CapOf(PlanCosts target, Incumbent<Candidate> rival) =>
        Math.Max(0, -(GapFor(target, default).IsMet(rival.Value, rival.Bound) ? rival.Value : rival.Bound));

    /// <inheritdoc cref="IPlanner.Minimize"/>
    public PlanVerdict? Minimize(Incumbent<Candidate> best)
    {
        best.RaiseBound(0);
        var first = solvers.Rivals.BestUnder(solvers.Program.EqualSplit);
        if (first.Plan is null)
        {
            return first.Verdict;
        }

        List<RegretCut> cuts = [CutOf(new Candidate(first.Plan, solvers.Program.EqualSplit))];
        var objective = PlanObjective.Largest(cuts);
        while (true)
        {
            var master = new Incumbent<Candidate>(GapBudget.Subproblem * best.Gap)
            {
                Improved = progress => best.RaiseBound(progress.Bound),
            };
            var verdict = solvers.Minimize(objective, master);
            if (verdict is not null || best.IsProven)
            {
                return verdict;
            }

            var separation = SeparationOf(master.Solution!.Costs, master.Value, best);
            verdict = solvers.Separate(separation);
            if (verdict is not null || best.IsProven || !separation.HasViolatedCut)
            {
                return verdict;
            }

            cuts.Add(CutOf(separation.Best.Solution!));
        }
    }

    private SeparationProblem SeparationOf(PlanCosts target, double masterValue, Incumbent<Candidate> best)
    {
        var rival = new Incumbent<Candidate>(GapFor(target, GapBudget.Search * best.Gap))
        {
            Improved = found =>
            {
                var candidate = found.Solution! with { Costs = target };
                Latest.Replace(Math.Max(0, -found.Value), candidate);
                double cap = CapOf(target, found);
                if (cap < best.Value || (ReferenceEquals(target, best.Solution?.Costs) && double.IsFinite(cap)))
                {
                    best.Replace(cap, candidate);
                }
            },
        };
        return new SeparationProblem(target, solvers.Upper, rival, masterValue);
    }

    private RegretCut CutOf(Candidate rival)
    {
        double[] weights = solvers.Program.CellWeights(rival.Distribution);
        return new RegretCut(rival.Distribution, weights, rival.Costs.Expected(weights));
    }
}
