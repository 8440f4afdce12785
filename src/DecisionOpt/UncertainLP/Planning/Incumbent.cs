namespace DecisionOpt.UncertainLP;

/// <summary>The best plan and the best bound that a minimisation has found so far, in scaled units. It survives an early end.</summary>
/// <param name="program">The program that is being solved.</param>
/// <param name="gap">The relative gap at which the minimisation counts as proven.</param>
internal sealed class Incumbent(TwoStageProgram program, double gap)
{
    /// <summary>Below this size the gap is absolute: one of the user's units of cost, or one scaled unit if that is less.</summary>
    private readonly double _floor = Math.Min(1, 1 / program.CostUnit);

    public double Gap => gap;

    /// <summary>Called after each improvement.</summary>
    public Action<Incumbent>? Improved { get; init; }

    public PlanCosts? Costs { get; private set; }

    /// <summary>The distribution under which the plan has its objective.</summary>
    public double[][]? Distribution { get; private set; }

    public double Objective { get; private set; } = double.PositiveInfinity;

    public double Bound { get; private set; } = double.NegativeInfinity;

    public bool IsProven => Costs is not null && Objective - Bound <= ToleranceAt(Objective);

    public double ToleranceAt(double value) => gap * Math.Max(_floor, Math.Abs(value));

    public void Offer(PlanCosts costs, double objective, double[][] distribution)
    {
        if (objective < Objective || Costs is null)
        {
            Replace(costs, objective, distribution);
        }
    }

    public void Replace(PlanCosts costs, double objective, double[][] distribution)
    {
        (Costs, Objective, Distribution) = (costs, objective, distribution);
        Improved?.Invoke(this);
    }

    public void Raise(double bound)
    {
        if (bound > Bound)
        {
            Bound = bound;
            Improved?.Invoke(this);
        }
    }
}
