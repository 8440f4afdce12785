namespace DecisionOpt.Solvers;

/// <summary>Looks at a node's point, and says whether it added cuts to the LP. It may offer solutions too.</summary>
/// <param name="point">The point of the node's relaxation.</param>
/// <param name="isIntegral">Whether its integer columns are integers. Such a point must be offered or cut off.</param>
/// <param name="best">The incumbent.</param>
internal delegate bool Separator(double[] point, bool isIntegral, Incumbent<double[]> best);

/// <summary>Bounds nodes on a warm LP, to which a separator adds cuts that are valid everywhere.</summary>
internal sealed class LinearRelaxation(WarmLp lp, Separator? separate) : INodeRelaxation
{
    /// <summary>The most rounds of cuts at a node: few if it will be split anyway, many if it is integral.</summary>
    private const int FractionalRounds = 1, IntegralRounds = 200;

    private readonly int[] _integers = lp.Problem.IntegerColumns;

    public ReadOnlySpan<double> Point => lp.Point;

    public ReadOnlySpan<double> ReducedCosts => lp.ReducedCosts;

    public void Load(IntegerNode node)
    {
        foreach (int j in _integers)
        {
            lp.SetBounds(j, node.Lower[j], node.Upper[j]);
        }
    }

    public double Solve(IntegerNode node, Incumbent<double[]> best, bool isTrial)
    {
        Load(node);
        for (int round = 0; ; round++)
        {
            SolveStatus status = lp.Solve();
            if (isTrial || lp.Bound >= best.Cutoff)
            {
                return lp.Bound;
            }

            double[] point = status == SolveStatus.Optimal ? [.. lp.Point] : throw lp.Context.GaveUp();
            bool isIntegral = lp.Problem.IsIntegral(point);
            if (round >= (isIntegral ? IntegralRounds : FractionalRounds)
                || !(separate ?? OfferIfFeasible)(point, isIntegral, best))
            {
                return lp.Bound;
            }

            lp.Context.Checkpoint();
        }
    }

    private bool OfferIfFeasible(double[] point, bool isIntegral, Incumbent<double[]> best)
    {
        lp.Problem.Snap(point);
        if (isIntegral && lp.Problem.IsFeasible(point, lp.Context.Options.FeasibilityTolerance))
        {
            best.Offer(lp.Problem.ObjectiveAt(point), point);
        }

        return false;
    }
}
