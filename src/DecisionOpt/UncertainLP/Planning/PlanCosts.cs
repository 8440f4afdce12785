using DecisionOpt.Numerics;

namespace DecisionOpt.UncertainLP;

/// <summary>A feasible plan x with all that its expected cost under any distribution depends on.</summary>
/// <param name="Plan">The value of each first-stage column.</param>
/// <param name="FirstStage">c·x.</param>
/// <param name="Cells">Qⱼ(x) for each cell.</param>
internal sealed record PlanCosts(double[] Plan, double FirstStage, double[] Cells)
{
    /// <summary>z(f, x), given the weights wⱼ(f).</summary>
    public double Expected(double[] cellWeights) => FirstStage + Dense.Dot(Cells, cellWeights);
}

/// <summary>
/// A distribution f with the expected cost z(f, x′) of a rival plan. Any plan x has a regret of at least z(f, x) less that.
/// </summary>
internal sealed record Exposure(double[][] Distribution, double[] CellWeights, double RivalCost)
{
    public double ExcessOf(PlanCosts costs) => costs.Expected(CellWeights) - RivalCost;
}
