namespace DecisionOpt.Solvers;

/// <summary>Solves a mixed-integer program, with an integer engine that is believed only when well scaled.</summary>
/// <remarks>
/// An engine takes 1e-7 for an integer, so x ≤ 1e9·y lets x be 100 with y "zero", and its bounds on such rows can be
/// false. This search stands above it, and for most problems has one node. At each node:
///   1. bound propagation, with the incumbent as a cutoff, tightens the big Ms;
///   2. while some remain, a certified LP gives the bound, and the search branches on one that its point exploits;
///   3. otherwise the engine solves the node, scaled, and with any remaining big Ms relaxed;
///   4. its point is rechecked with the integers made exact, and if it fails it is cut off or branched on.
/// </remarks>
/// <param name="problem">The problem, with every missing bound an infinity.</param>
/// <param name="integerEngine">Solves a well-scaled problem. Unbounded from it speaks only of the relaxation.</param>
/// <param name="context">The solve.</param>
internal sealed class MixedIntegerSearch(
    LinearProblem problem, Func<LinearProblem, SolveContext, SolverResult> integerEngine, SolveContext context)
    : INodeSolver<IntegerNode, double[]>
{
    private const int DiveLength = 100;

    /// <summary>Past this ratio a big M adds nothing to an LP's bound, and may keep it from being certified.</summary>
    private const double UselessRatio = 1 / Tolerance.Noise;

    /// <summary>A first solution only has to supply a cutoff.</summary>
    private const double RoughGap = 0.5, HeuristicGap = 0.01;

    /// <summary>How often to branch where no row is missed but the engine's bound falls short.</summary>
    private const int MaxBlindBranchings = 100;

    private LinearProblem _problem = ChoiceShift.Apply(problem.WithIntegerBounds());
    private int _blindBranchings;
    private bool? _needsWholeRows;
    private double[]? _ray;

    public SolverResult Run()
    {
        if (_problem.HasCrossedBounds)
        {
            return SolverResult.Infeasible;
        }

        var best = new Incumbent<double[]>(GapBudget.Proof * context.Gap);
        var tree = new BranchAndBound<IntegerNode, double[]>(() => this, context)
        {
            DiveLength = DiveLength,
            AfterRound = _ => _ray is null,
        };
        FindCutoff(best);
        var limit = tree.Run(new IntegerNode(_problem.Lower, _problem.Upper), double.NegativeInfinity, best);
        if (_ray is null)
        {
            return SolverResult.Of(best, limit, context) with { Iterations = tree.Nodes };
        }

        // With rational data, a feasible program is unbounded just when its relaxation is (Meyer, 1974).
        var feasibility = _problem with { Cost = new double[_problem.ColumnCount] };
        var found = new MixedIntegerSearch(feasibility, integerEngine, context).Run();
        return found.Point is null
            ? found with { Bound = double.NegativeInfinity }
            : new SolverResult { Status = SolveStatus.Unbounded, Ray = _ray };
    }

    public void Expand(IntegerNode node, double bound, Incumbent<double[]> best, Stack<(IntegerNode, double)> children)
    {
        context.Checkpoint();
        if (_ray is not null || Presolved(node, best) is not { } presolved)
        {
            return;
        }

        node = new IntegerNode(presolved.Lower, presolved.Upper);
        var scaled = new ScaledProblem(presolved);
        double[]? point = null;
        if (scaled.HasBigM || presolved.IntegerColumns is [])
        {
            point = Learn(SolveRelaxation(scaled), scaled, ref bound, best);
            if (best.TryPrune(bound) || TryBranch(node, bound, point, j => scaled.IsBigM[j], children))
            {
                return;
            }
        }

        if (presolved.IntegerColumns is not [])
        {
            var relaxation = scaled.Relaxation(ScaledProblem.BigRatio);
            point = Learn(integerEngine(relaxation, context.WithGapShare(GapBudget.Search)), scaled, ref bound, best);
        }

        if (!best.TryPrune(bound) && !TryExclude(node, bound, point, scaled, children))
        {
            best.Prune(bound);
        }
    }

    /// <summary>Solves a node's LP. The root shows whether the largest coefficients add to the bound.</summary>
    private SolverResult SolveRelaxation(ScaledProblem scaled)
    {
        SolverResult Solve(double ratio) =>
            context.WithGapShare(GapBudget.Subproblem).Solve(scaled.Relaxation(ratio) with { IntegerColumns = [] });

        if (_needsWholeRows != false && scaled.HasBigM
            && Solve(double.PositiveInfinity) is { Status: not SolveStatus.Limit } whole)
        {
            _needsWholeRows ??= whole.Point is null || !context.IsProven(whole.Objective, Solve(UselessRatio).Bound);
            return whole;
        }

        _needsWholeRows ??= false;
        return Solve(UselessRatio);
    }

    /// <summary>The node's problem; null if it has no point as good as the incumbent.</summary>
    private LinearProblem? Presolved(IntegerNode node, Incumbent<double[]> best)
    {
        var restricted = _problem with { Lower = node.Lower, Upper = node.Upper };
        return Presolve.Tighten(restricted, best.Value) is { HasCrossedBounds: false } presolved ? presolved : null;
    }

    /// <summary>If big Ms survive propagation, looks for a solution, whose cutoff bounds the costly columns.</summary>
    private void FindCutoff(Incumbent<double[]> best)
    {
        var root = new IntegerNode(_problem.Lower, _problem.Upper);
        if (Presolved(root, best) is not { } presolved || new ScaledProblem(presolved) is not { HasBigM: true } scaled)
        {
            return;
        }

        // Within a moderate box the big Ms shrink, and the engine's points are sound.
        double Reach(int j) => scaled.Units[j] * ScaledProblem.BigRatio / 100;
        double Center(int j) => Math.Clamp(0, root.Lower[j], root.Upper[j]);
        var boxed = new IntegerNode(
            [.. root.Lower.Select((lower, j) => Math.Max(lower, Center(j) - Reach(j)))],
            [.. root.Upper.Select((upper, j) => Math.Min(upper, Center(j) + Reach(j)))]);
        Guess(Presolved(boxed, best), RoughGap);

        // If they survive that too, the search may be long, and the engine's best guess is worth having.
        presolved = Presolved(root, best);
        Guess(presolved is not null && new ScaledProblem(presolved).HasBigM ? presolved : null, HeuristicGap);

        void Guess(LinearProblem? trial, double gap)
        {
            if (trial is not null && !context.ShouldStop
                && integerEngine(trial, context.WithGap(gap)).Point is { } point)
            {
                Offer(point, best);
            }
        }
    }

    /// <summary>Takes in the answer to a relaxation of the node, and returns its point, unscaled.</summary>
    private double[]? Learn(SolverResult result, ScaledProblem scaled, ref double bound, Incumbent<double[]> best)
    {
        bound = result.Status == SolveStatus.Infeasible ? double.PositiveInfinity : Math.Max(bound, result.Bound);
        if (result.Status == SolveStatus.Unbounded && LinearCertificate.IsRay(_problem, scaled.Unscale(result.Ray)))
        {
            _ray = scaled.Unscale(result.Ray);
        }

        double[]? point = result.Point is null ? null : scaled.Unscale(result.Point);
        if (point is not null && bound < best.Value && _problem.IsIntegral(point))
        {
            Offer(point, best);
        }

        return point;
    }

    /// <summary>Offers a point with its integers rounded. Unless it is then exact, the rest is solved again.</summary>
    private void Offer(double[] candidate, Incumbent<double[]> best)
    {
        double[]? point = [.. candidate];
        _problem.Snap(point);
        var rest = Presolve.FoldFixedIntegers(_problem.WithIntegersAt(point));
        if (!rest.IsFeasible(point, SolveOptions.FinestTolerance))
        {
            var result = context.WithGapShare(GapBudget.Subproblem).Solve(rest);
            point = result.Status == SolveStatus.Infeasible ? null : result.Point ?? point;
        }

        if (point is not null && _problem.IsFeasible(point, context.Options.FeasibilityTolerance))
        {
            best.Offer(_problem.ObjectiveAt(point), point);
        }
    }

    /// <summary>Goes on below a node that the engine has not settled. False if that would not help.</summary>
    private bool TryExclude(
        IntegerNode node, double bound, double[]? point, ScaledProblem scaled, Stack<(IntegerNode, double)> children)
    {
        if (_ray is not null || context.ShouldStop)
        {
            return false;
        }

        bool[] isDominant = scaled.DominantColumns();
        if (TryBranch(node, bound, point, j => isDominant[j], children))
        {
            return true;
        }

        double[] rounded = point is null ? new double[_problem.ColumnCount] : [.. point];
        (_problem with { Lower = node.Lower, Upper = node.Upper }).Snap(rounded);
        if (point is not null && CoverCut.Separate(_problem, rounded) is { } withCuts)
        {
            _problem = withCuts;
            children.Push((node, bound));
            return true;
        }

        if (TryBranch(node, bound, point, j => scaled.IsBigM[j], children)
            || TryBranch(node, bound, point, _ => true, children))
        {
            return true;
        }

        int column = _problem.IntegerColumns.Where(j => node.Lower[j] < node.Upper[j])
            .OrderByDescending(j => scaled.IsBigM[j]).FirstOrDefault(-1);
        if (column < 0 || (!scaled.IsBigM[column] && ++_blindBranchings > MaxBlindBranchings))
        {
            return false;
        }

        node.Branch(column, rounded[column], prefersUp: false, bound, children);
        return true;
    }

    /// <summary>Branches on a candidate in a violated row, preferring one with a violation in both children.</summary>
    private bool TryBranch(
        IntegerNode node, double bound, double[]? point, Predicate<int> isCandidate,
        Stack<(IntegerNode, double)> children)
    {
        if (point is null)
        {
            return false;
        }

        double[] rounded = [.. point];
        (_problem with { Lower = node.Lower, Upper = node.Upper }).Snap(rounded);
        bool[] isInteger = _problem.IntegerMask();
        double[] down = new double[rounded.Length], up = new double[rounded.Length];
        var suspects = new SortedSet<int>();
        for (int i = 0; i < _problem.RowCount; i++)
        {
            RowActivity activity = _problem.ActivityOf(i, rounded, isInteger);
            bool isMissed = activity.Against(_problem.RowLower[i], _problem.RowUpper[i]).Scaled > Tolerance.Noise;
            for (int k = _problem.Matrix.RowStarts[i]; k < _problem.Matrix.RowStarts[i + 1]; k++)
            {
                int j = _problem.Matrix.Columns[k];
                if (isInteger[j] && node.Lower[j] < node.Upper[j] && isCandidate(j))
                {
                    double step = node.SplitPoint(j, point[j]) - rounded[j];
                    down[j] += MissAfter(activity, i, _problem.Matrix.Values[k], step);
                    up[j] += MissAfter(activity, i, _problem.Matrix.Values[k], step + 1);
                    suspects.UnionWith(isMissed ? [j] : []);
                }
            }
        }

        if (suspects.Count > 0)
        {
            int column = suspects.MaxBy(j => (Math.Min(down[j], up[j]), Math.Max(down[j], up[j])));
            node.Branch(column, point[column], prefersUp: up[column] < down[column], bound, children);
        }

        return suspects.Count > 0;
    }

    private double MissAfter(RowActivity activity, int row, double coefficient, double step)
    {
        activity.Add(coefficient, step, isExact: true);
        return activity.Against(_problem.RowLower[row], _problem.RowUpper[row]).Amount;
    }
}
