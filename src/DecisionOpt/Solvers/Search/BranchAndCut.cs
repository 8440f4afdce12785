namespace DecisionOpt.Solvers;

/// <summary>The continuous relaxation that a <see cref="BranchAndCut"/> solves at each node.</summary>
internal interface INodeRelaxation
{
    /// <summary>The point of the last solve.</summary>
    ReadOnlySpan<double> Point { get; }

    /// <summary>The change of the last bound per unit of each column's bound; empty if that is not known.</summary>
    ReadOnlySpan<double> ReducedCosts { get; }

    /// <summary>Returns a node's bound: +∞ if it is infeasible. An integral point is offered or cut off.</summary>
    /// <param name="node">The node.</param>
    /// <param name="best">The incumbent.</param>
    /// <param name="isTrial">Whether this is strong branching, which wants a quick bound and no point.</param>
    /// <exception cref="SolveStoppedException">There is no point to branch on.</exception>
    double Solve(IntegerNode node, Incumbent<double[]> best, bool isTrial);
}

/// <summary>Branches on integer columns by reliability pseudocosts, with reduced-cost fixing.</summary>
/// <param name="problem">The root's bounds and integer columns.</param>
/// <param name="relaxation">The relaxation, which adds any cuts.</param>
/// <param name="context">The solve.</param>
internal sealed class BranchAndCut(LinearProblem problem, INodeRelaxation relaxation, SolveContext context)
    : INodeSolver<IntegerNode, double[]>
{
    private const int DiveLength = 120;

    /// <summary>From here on, doubles are too sparse for an integer to have a neighbour to branch to.</summary>
    private const double LargestInteger = 1e15;

    private readonly IntegerNode _root = new([.. problem.Lower], [.. problem.Upper]);
    private readonly PseudoCosts _pseudoCosts = new(problem.ColumnCount);

    /// <summary>A search on a warm LP. Its integer columns' bounds are restored at the end of a run.</summary>
    /// <param name="lp">The relaxation.</param>
    /// <param name="separate">Supplies the constraints that the LP lacks; null if it lacks none.</param>
    public BranchAndCut(WarmLp lp, Separator? separate = null)
        : this(lp.Problem, new LinearRelaxation(lp, separate), lp.Context)
    {
    }

    public long NodeLimit { get; init; } = long.MaxValue;

    /// <inheritdoc cref="BranchAndBound{TNode, TSolution}.AfterRound"/>
    public Func<long, bool>? AfterRound { get; init; }

    /// <summary>Solves a mixed-integer linear problem. Unbounded speaks only of its relaxation.</summary>
    public static SolverResult Solve(LinearProblem problem, SolveContext context, long nodeLimit)
    {
        using var lp = context.OpenWarm(problem.WithIntegerBounds());
        if (lp.Solve() == SolveStatus.Unbounded)
        {
            return new SolverResult { Status = SolveStatus.Unbounded, Ray = lp.Ray };
        }

        var best = new Incumbent<double[]>(context.Gap);
        return SolverResult.Of(best, new BranchAndCut(lp) { NodeLimit = nodeLimit }.Run(best), context);
    }

    /// <inheritdoc cref="BranchAndBound{TNode, TSolution}.Run"/>
    public LimitReason Run(Incumbent<double[]> best)
    {
        var tree = new BranchAndBound<IntegerNode, double[]>(() => this, context)
        {
            DiveLength = DiveLength,
            NodeLimit = NodeLimit,
            AfterRound = AfterRound,
        };
        var limit = tree.Run(_root, double.NegativeInfinity, best);
        (relaxation as LinearRelaxation)?.Load(_root);
        return limit;
    }

    public void Expand(IntegerNode node, double bound, Incumbent<double[]> best, Stack<(IntegerNode, double)> children)
    {
        double relaxed = Solve(node, bound, best, isTrial: false);
        bound = Math.Max(bound, relaxed);
        if (best.TryPrune(bound))
        {
            return;
        }

        double[] point = [.. relaxation.Point];
        node = FixByReducedCosts(node, relaxed, best);
        if (ChooseColumn(node, point, bound, best) is var column and >= 0)
        {
            double value = point[column];
            double GainOf(bool up) => _pseudoCosts.Estimate(column, value, up);
            bool prefersUp = GainOf(up: true) < GainOf(up: false);
            node.Branch(column, value, prefersUp, bound, children);
        }
        else
        {
            best.Prune(bound);
        }
    }

    private double Solve(IntegerNode node, double parentBound, Incumbent<double[]> best, bool isTrial)
    {
        double bound = relaxation.Solve(node, best, isTrial);
        if (node.Origin is var (column, value, isUp))
        {
            _pseudoCosts.Record(column, value, isUp, Math.Min(bound, best.Cutoff) - parentBound);
        }

        return bound;
    }

    /// <summary>Drops the integers whose reduced cost alone would lift the bound above the incumbent.</summary>
    private IntegerNode FixByReducedCosts(IntegerNode node, double bound, Incumbent<double[]> best)
    {
        IntegerNode narrowed = node;
        ReadOnlySpan<double> reducedCosts = relaxation.ReducedCosts;
        foreach (int j in reducedCosts.IsEmpty ? [] : problem.IntegerColumns)
        {
            bool isAtLower = reducedCosts[j] > 0;
            double end = isAtLower ? node.Lower[j] : node.Upper[j];
            double steps = Math.Floor((best.Value - bound) / Math.Abs(reducedCosts[j]));
            if (steps < node.Upper[j] - node.Lower[j] && Math.Abs(relaxation.Point[j] - end) <= Tolerance.Integrality)
            {
                narrowed = ReferenceEquals(narrowed, node) ? new([.. node.Lower], [.. node.Upper]) : narrowed;
                (isAtLower ? narrowed.Upper : narrowed.Lower)[j] = isAtLower ? end + steps : end - steps;
            }
        }

        return narrowed;
    }

    /// <summary>The fractional column with the best product score; else any that is not fixed; else −1.</summary>
    private int ChooseColumn(IntegerNode node, double[] point, double bound, Incumbent<double[]> best)
    {
        // Strong branching, until a column's pseudocosts can be trusted.
        bool TrialPrunes(int column, bool isUp) => !_pseudoCosts.IsReliable(column, isUp) && !context.ShouldStop
            && Solve(node.Child(column, point[column], isUp), bound, best, isTrial: true) >= best.Cutoff;

        int chosen = -1;
        double bestScore = double.NegativeInfinity;
        foreach (int j in problem.IntegerColumns)
        {
            double value = point[j], score = Math.Abs(value - Math.Round(value)) - 1;
            if (node.Lower[j] == node.Upper[j] || !(Math.Abs(value) < LargestInteger))
            {
                continue;
            }

            if (!Tolerance.IsIntegral(value))
            {
                if (TrialPrunes(j, isUp: false) || TrialPrunes(j, isUp: true))
                {
                    return j;
                }

                score = _pseudoCosts.Estimate(j, value, up: false) * _pseudoCosts.Estimate(j, value, up: true);
            }

            if (score > bestScore)
            {
                chosen = j;
                bestScore = score;
            }
        }

        return chosen;
    }
}
