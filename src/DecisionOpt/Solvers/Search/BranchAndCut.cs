namespace DecisionOpt.Solvers;

/// <summary>Looks at a node's point, and says whether it added cuts to the LP. It may offer solutions too.</summary>
/// <param name="point">The point of the node's relaxation.</param>
/// <param name="isIntegral">Whether its integer columns are integers. Such a point must be offered or cut off.</param>
/// <param name="best">The incumbent.</param>
internal delegate bool Separator(double[] point, bool isIntegral, Incumbent<double[]> best);

/// <summary>Branches on the integer columns of a warm LP, by reliability pseudocosts, with cuts that are valid everywhere.</summary>
/// <param name="lp">The relaxation. Its integer columns' bounds are restored at the end of a run.</param>
/// <param name="separate">Supplies the constraints that the LP lacks; null if it lacks none.</param>
internal sealed class BranchAndCut(WarmLp lp, Separator? separate = null) : INodeSolver<IntegerNode, double[]>
{
    private const int DiveLength = 60;

    /// <summary>A node that will be split anyway gets only this many rounds of cuts.</summary>
    private const int FractionalRounds = 1;

    /// <summary>From here on, doubles are too sparse for an integer to have a neighbour to branch to.</summary>
    private const double LargestInteger = 1e15;

    private readonly int[] _integers = lp.Problem.IntegerColumns;
    private readonly PseudoCosts _pseudoCosts = new(lp.ColumnCount);

    public long NodeLimit { get; init; } = long.MaxValue;

    /// <summary>Solves a mixed-integer problem. Unbounded speaks only of its relaxation.</summary>
    public static SolverResult Solve(LinearProblem problem, SolveContext context)
    {
        using var lp = context.OpenWarm(problem.WithIntegerBounds());
        if (lp.Solve() == SolveStatus.Unbounded)
        {
            return new SolverResult { Status = SolveStatus.Unbounded, Ray = lp.Ray };
        }

        var best = new Incumbent<double[]>(context.Gap);
        return SolverResult.Of(best, new BranchAndCut(lp).Run(best), context);
    }

    /// <inheritdoc cref="BranchAndBound{TNode, TSolution}.Run"/>
    public LimitReason Run(Incumbent<double[]> best)
    {
        var root = new IntegerNode([.. lp.Problem.Lower], [.. lp.Problem.Upper]);
        var tree = new BranchAndBound<IntegerNode, double[]>(() => this, lp.Context)
        {
            DiveLength = DiveLength,
            NodeLimit = NodeLimit,
        };
        var limit = tree.Run(root, double.NegativeInfinity, best);
        Load(root);
        return limit;
    }

    public void Expand(IntegerNode node, double bound, Incumbent<double[]> best, Stack<(IntegerNode, double)> children)
    {
        Load(node);
        double[] point;
        for (int round = 0; ; round++)
        {
            if (lp.SolveOrStop() == SolveStatus.Unbounded)
            {
                throw lp.Context.GaveUp();
            }

            if (round == 0 && node.Origin is var (column, value, isUp))
            {
                _pseudoCosts.Record(column, value, isUp, Math.Min(lp.Bound, best.Cutoff) - bound);
            }

            bound = Math.Max(bound, lp.Bound);
            if (best.TryPrune(bound))
            {
                return;
            }

            point = lp.Point.ToArray();
            bool isIntegral = _integers.All(j => Tolerance.IsIntegral(point[j]));
            if (!(isIntegral || round < FractionalRounds) || !(separate ?? OfferIfFeasible)(point, isIntegral, best))
            {
                break;
            }

            lp.Context.Checkpoint();
        }

        if (bound < best.Cutoff && ChooseColumn(node, point, bound, best) is var chosen and >= 0)
        {
            bool prefersUp = _pseudoCosts.Estimate(chosen, point[chosen], up: true)
                < _pseudoCosts.Estimate(chosen, point[chosen], up: false);
            node.Branch(chosen, point[chosen], prefersUp, bound, children);
        }
        else
        {
            best.Prune(bound);
        }
    }

    private bool OfferIfFeasible(double[] point, bool isIntegral, Incumbent<double[]> best)
    {
        if (isIntegral)
        {
            double[] rounded = [.. point];
            lp.Problem.Snap(rounded);
            if (lp.Problem.IsFeasible(rounded, lp.Context.Options.FeasibilityTolerance))
            {
                best.Offer(lp.Problem.ObjectiveAt(rounded), rounded);
            }
        }

        return false;
    }

    private void Load(IntegerNode node)
    {
        foreach (int j in _integers)
        {
            lp.SetBounds(j, node.Lower[j], node.Upper[j]);
        }
    }

    /// <summary>The fractional column with the best gains both ways; else the least integral one that is not fixed; else −1.</summary>
    private int ChooseColumn(IntegerNode node, double[] point, double bound, Incumbent<double[]> best)
    {
        int chosen = -1;
        double bestScore = double.NegativeInfinity;
        foreach (int j in _integers)
        {
            double value = point[j], score = Math.Abs(value - Math.Round(value)) - 1;
            if (!Tolerance.IsIntegral(value))
            {
                if (TrialPrunes(j, isUp: false) || TrialPrunes(j, isUp: true))
                {
                    return j;
                }

                score = _pseudoCosts.Estimate(j, value, up: false) * _pseudoCosts.Estimate(j, value, up: true);
            }

            if (score > bestScore && node.Lower[j] < node.Upper[j] && Math.Abs(value) < LargestInteger)
            {
                chosen = j;
                bestScore = score;
            }
        }

        return chosen;

        // Strong branching, until a column's pseudocosts can be trusted.
        bool TrialPrunes(int column, bool isUp)
        {
            if (_pseudoCosts.IsReliable(column, isUp) || lp.Context.ShouldStop)
            {
                return false;
            }

            Load(node.Child(column, point[column], isUp));
            lp.Solve();
            _pseudoCosts.Record(column, point[column], isUp, Math.Min(lp.Bound, best.Cutoff) - bound);
            return lp.Bound >= best.Cutoff;
        }
    }
}
