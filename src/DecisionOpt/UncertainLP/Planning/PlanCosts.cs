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

/// <summary>A plan in an incumbent, with the distribution under which it has its objective.</summary>
internal sealed record Candidate(PlanCosts Costs, double[][] Distribution);
