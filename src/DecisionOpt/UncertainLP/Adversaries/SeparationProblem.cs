using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>An exact method for a <see cref="SeparationProblem"/>.</summary>
internal interface IAdversary
{
    /// <summary>Its name, for the statistics.</summary>
    string Name { get; }

    /// <summary>Searches until the problem is proven or has a verdict, or a cut is found that is good enough.</summary>
    /// <exception cref="SolveStoppedException">A limit was met first.</exception>
    void Search(SeparationProblem problem);
}

/// <summary>The search for the largest regret of a target plan x̄: max over f and x′ of z(f, x̄) − z(f, x′).</summary>
/// <remarks>
/// Its incumbent minimises minus the regret. Against a target that costs nothing in every cell, that is the optimistic
/// cost, so that criterion is a separation problem too.
/// </remarks>
/// <param name="target">The costs of x̄.</param>
/// <param name="upper">Finds the best f for a given rival x′.</param>
/// <param name="best">Receives the best rival and the bound.</param>
/// <param name="masterValue">The regret that the master's cuts already give x̄; +∞ if there is no master.</param>
internal sealed class SeparationProblem(
    PlanCosts target, UpperExpectation upper, Incumbent<Candidate> best, double masterValue = double.PositiveInfinity)
{
    private readonly double[] _differences = new double[target.Cells.Length];

    public PlanCosts Target => target;

    public Incumbent<Candidate> Best => best;

    /// <summary>Set once some distribution turns out to have no best plan, which ends the search.</summary>
    public PlanVerdict? Verdict { get; set; }

    /// <summary>The largest regret found.</summary>
    public double Regret => -best.Value;

    public bool IsFinished => best.IsProven || Verdict is not null;

    /// <summary>Whether the best rival gives a cut that the master's solution violates.</summary>
    public bool HasViolatedCut => Regret > masterValue + best.Gap.ToleranceAt(masterValue);

    /// <summary>Whether that cut is at least half as violated as any can be.</summary>
    public bool HasDeepCut => HasViolatedCut && Regret - masterValue >= best.Value - best.Bound;

    /// <summary>The regret against one rival, under the distribution that favours it most.</summary>
    public double RegretAgainst(double firstStage, ReadOnlySpan<double> cells) =>
        target.FirstStage - firstStage + upper.Of(DifferencesFrom(cells));

    /// <summary>The distribution that favours a rival most: (19) of Thipwiwatpotjana and Lodwick (2014).</summary>
    public double[][] Favouring(ReadOnlySpan<double> cells) => upper.Maximizer(DifferencesFrom(cells));

    /// <summary>Keeps a rival if it causes more regret than any before, and returns its regret.</summary>
    public double Offer(PlanCosts rival)
    {
        double regret = RegretAgainst(rival.FirstStage, rival.Cells);
        if (regret > Regret)
        {
            best.Offer(-regret, new Candidate(rival, Favouring(rival.Cells)));
        }

        return regret;
    }

    /// <summary>Records that no rival causes more regret than this.</summary>
    public void Cap(double regret) => best.RaiseBound(Math.Min(-regret, best.Value));

    /// <summary>Passes on the limit that ended a tree, unless the tree had done what was asked of it.</summary>
    public void StopUnlessSeparated(LimitReason limit)
    {
        bool isSeparated = HasViolatedCut && limit is LimitReason.Iterations or LimitReason.Numerical;
        if (limit != LimitReason.None && Verdict is null && !isSeparated)
        {
            throw new SolveStoppedException(limit);
        }
    }

    private double[] DifferencesFrom(ReadOnlySpan<double> cells)
    {
        for (int j = 0; j < _differences.Length; j++)
        {
            _differences[j] = target.Cells[j] - cells[j];
        }

        return _differences;
    }
}
