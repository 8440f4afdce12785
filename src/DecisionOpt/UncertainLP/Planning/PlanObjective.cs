using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>The function z(f, x) − z(f, x′) of the plan x, for one distribution f and one rival plan x′.</summary>
/// <remarks>Any plan's regret is at least this. With no rival, it is the expected cost under f.</remarks>
internal sealed record RegretCut(double[][] Distribution, double[] CellWeights, double RivalCost = 0)
{
    public double ValueAt(PlanCosts costs) => costs.Expected(CellWeights) - RivalCost;

    public bool IsSameAs(RegretCut other) =>
        RivalCost == other.RivalCost && CellWeights.AsSpan().SequenceEqual(other.CellWeights);
}

/// <summary>A convex function of the plan: the largest of some regret cuts, which may be too many to list.</summary>
/// <param name="Known">Some of the cuts, the most promising last.</param>
/// <param name="WorstFor">The cut that is largest at given costs of the cells.</param>
/// <param name="GroupOf">
/// The group of a piece, if the maximum is a sum of one maximum for each group; −1 if all cuts weigh the piece alike.
/// The rival's cost goes with group 0.
/// </param>
internal sealed record PlanObjective(
    IReadOnlyList<RegretCut> Known, Func<double[], RegretCut> WorstFor, Func<Piece, int> GroupOf)
{
    /// <summary>z(f, x).</summary>
    public static PlanObjective Expectation(TwoStageProgram program, double[][] distribution)
    {
        var only = new RegretCut(distribution, program.CellWeights(distribution));
        return new PlanObjective([only], _ => only, _ => -1);
    }

    /// <summary>The maximum of z(f, x) over the ambiguity set.</summary>
    public static PlanObjective WorstExpectation(TwoStageProgram program, UpperExpectation upper)
    {
        RegretCut Under(double[][] distribution) => new(distribution, program.CellWeights(distribution));
        return new PlanObjective([Under(program.EqualSplit)], cells => Under(upper.Maximizer(cells)), upper.GroupOf);
    }

    /// <summary>The largest cut of a list, which may grow between minimisations.</summary>
    public static PlanObjective Largest(IReadOnlyList<RegretCut> cuts) => new(
        cuts,
        cells => cuts.MaxBy(cut => Dense.Dot(cells, cut.CellWeights) - cut.RivalCost)!,
        piece => piece.ImpreciseLevels > 0 ? 0 : -1);

    /// <summary>Offers a plan to an incumbent, and returns the cut that gives its value.</summary>
    public RegretCut Offer(PlanCosts costs, Incumbent<Candidate> best)
    {
        var worst = WorstFor(costs.Cells);
        best.Offer(worst.ValueAt(costs), new Candidate(costs, worst.Distribution));
        return worst;
    }
}
