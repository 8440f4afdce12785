using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Minimises a convex problem by outer approximation: a linear master, and continuous subproblems.</summary>
/// <remarks>
///   master       the problem with gradient cuts in place of everything nonlinear  (a lower bound, and integers)
///   subproblem   with those integers fixed, cuts are added until the master is exact (an upper bound)
/// With no integer columns one subproblem is the whole solve: the cutting-plane method of Kelley (1960). With them, a
/// single tree that adds cuts at its nodes goes first (Quesada and Grossmann, 1992). It has no presolve or integer
/// cuts, so when its work is far ahead of its progress, masters are solved in turn by the integer engine (Duran and
/// Grossmann, 1986).
/// </remarks>
/// <param name="linear">The problem's linear part.</param>
/// <param name="cuts">Its nonlinear part.</param>
/// <param name="master">The master, to which the cuts go.</param>
/// <param name="context">The solve.</param>
/// <param name="isGuided">Whether to ask the continuous engines where to cut.</param>
internal sealed class OuterSearch(
    LinearProblem linear, IConvexCuts cuts, OuterMaster master, SolveContext context, bool isGuided)
{
    private const int MaxRounds = 2000;

    /// <summary>The relaxation of an integer problem only supplies the first cuts, and need not be exact.</summary>
    private const int RelaxationRounds = 20;

    /// <summary>How often the master may return to the same general integers before the search gives up.</summary>
    private const int MaxRepeats = 3;

    private const double WidestBox = 1e12;

    /// <summary>The gap of the first master.</summary>
    private const double FirstGap = 0.01;

    /// <summary>A miss below this share of a cut's terms is within the linear engine's own tolerance.</summary>
    private const double Exact = ConeSeparator.Negligible;

    /// <summary>
    /// The tree's multiplications before it has a solution, and after; and what closing the gap earns.
    /// </summary>
    private const double WorkWithNoSolution = 2e8, FirstWork = 3e9, EarnedWork = 4e11;

    private readonly Incumbent<double[]> _best = new(GapBudget.Proof * context.Gap);

    /// <summary>The assignments of the integers that the tree has given to a continuous engine.</summary>
    private readonly HashSet<string> _visited = [];

    /// <summary>A solution with its multipliers, for a problem with no integers.</summary>
    private SolverResult? _priced;
    private double[]? _ray;
    private double _radius = 1;
    private long _rounds;

    private bool HasIntegers => linear.IntegerColumns.Length > 0;

    private bool IsFinished => _best.Bound >= _best.Cutoff || (_best.Solution is not null && _ray is not null);

    /// <summary>Solves the problem. One that is given as cones and squares has a faster tree.</summary>
    public SolverResult Run((ConicProblem Problem, SparseMatrix Squares)? conic = null)
    {
        // With a big M the continuous relaxation says nothing, and only the integer engine keeps such rows exact.
        bool isWellScaled = !HasIntegers || !new ScaledProblem(linear).HasBigM;
        bool dives = HasIntegers && isWellScaled && isGuided;
        if (dives && conic is var (problem, squares) && context.Options.LinearSolver is null)
        {
            SearchCones(problem with { Linear = linear }, squares);
        }

        if (isWellScaled && !IsFinished)
        {
            _best.RaiseBound(SolveSubproblem(linear, start: null, HasIntegers ? RelaxationRounds : MaxRounds));
        }

        if (dives && !IsFinished && conic is null)
        {
            WarmLp lp = master.Open(linear);
            double workPerPivot = Math.Pow(lp.ColumnCount, 2);
            SearchInOneTree(lp.Problem, new LinearRelaxation(lp, SeparateAtNode), () => lp.Iterations, workPerPivot);
            master.Dispose();
        }

        if (dives && !IsFinished && RoundingDive.Find(linear, cuts, context) is { } rounded)
        {
            Guide(linear.WithIntegersAt(rounded), rounded, _best);
        }

        if (HasIntegers)
        {
            SolveMastersInTurn();
        }

        if (_best.Solution is not null && _ray is not null)
        {
            return new SolverResult { Status = SolveStatus.Unbounded, Ray = _ray };
        }

        var reason = !HasIntegers && _rounds >= MaxRounds ? LimitReason.Iterations : LimitReason.Numerical;
        var result = SolverResult.Of(_best, reason, context) with { Iterations = _rounds };
        return _priced is null || _priced.Point != result.Point
            ? result
            : _priced with { Status = result.Status, Limit = result.Limit, Bound = result.Bound, Iterations = _rounds };
    }

    private void SolveMastersInTurn()
    {
        double finest = GapBudget.Search * context.Options.Gap;
        double gap = Math.Max(FirstGap, finest);
        var bounds = new Dictionary<string, double>();
        for (int repeats = 0; !IsFinished && repeats < MaxRepeats && !context.ShouldStop; _rounds++)
        {
            SolverResult result = context.WithGap(gap).Solve(master.Within(linear));
            _best.RaiseBoundOfSearch(result.Status == SolveStatus.Infeasible ? double.PositiveInfinity : result.Bound);
            context.Report("Outer approximation", _rounds, _best.Value, _best.Bound);
            bool isBoxed = result.Status == SolveStatus.Unbounded && (_radius *= 2) <= WidestBox;
            result = isBoxed ? context.WithGap(gap).Solve(master.Within(Boxed(linear, _best.Solution))) : result;
            if (IsFinished || result.Point is not { } point)
            {
                repeats += isBoxed ? 0 : MaxRepeats;
                continue;
            }

            Offer(point, _best);
            cuts.Separate(point, Exact);
            bool isRepeat = bounds.TryGetValue(KeyOf(point), out double bound);
            if (!isRepeat)
            {
                LinearProblem subproblem = linear.WithIntegersAt(point);
                bounds[KeyOf(point)] = SolveSubproblem(subproblem, point[..linear.ColumnCount], MaxRounds);
            }

            // An early master need only find good integers, so it is solved no more exactly than the bounds call for.
            repeats = isRepeat && !isBoxed && gap <= finest && !TryExclude(point, bound) ? repeats + 1 : 0;
            double open = _best.Solution is null ? gap : GapBudget.Subproblem * Tolerance.Gap(_best.Value, _best.Bound);
            gap = isRepeat ? finest : Math.Max(finest, Math.Min(gap, open));
        }
    }

    /// <summary>Adds a no-good cut for binaries that the master keeps returning to, and keeps their bound.</summary>
    private bool TryExclude(double[] point, double bound)
    {
        int[] integers = linear.IntegerColumns;
        if (!(bound >= _best.Cutoff) || integers.Any(j => linear.Upper[j] - linear.Lower[j] > 1))
        {
            return false;
        }

        double[] signs = [.. integers.Select(j => point[j] > linear.Lower[j] ? 1.0 : -1)];
        master.AddCut(integers, signs, integers.Zip(signs, (j, sign) => sign * point[j]).Sum() - 1);
        _best.Prune(bound);
        return true;
    }

    private void SearchCones(ConicProblem problem, SparseMatrix squares)
    {
        if (IsSmall(ConeRelaxation.WorkPerPivot(problem))
            && ConeRelaxation.WithEpigraph(problem, squares, context) is { } cones)
        {
            var relaxation = new ConeRelaxation(cones, OfferOrRepair, context);
            SearchInOneTree(cones.Linear, relaxation, () => relaxation.Pivots, ConeRelaxation.WorkPerPivot(cones));
            context.Tally.AddEngine("semi-infinite simplex");
            context.Tally.AddIterations(relaxation.Pivots);
        }
    }

    /// <summary>Whether the tree's first budget covers its first dive, at a pivot for each pair of integers.</summary>
    private bool IsSmall(double pivotWork) => Math.Pow(linear.IntegerColumns.Length, 2) * pivotWork <= FirstWork / 2;

    private void SearchInOneTree(LinearProblem root, INodeRelaxation relaxation, Func<long> pivots, double workPerPivot)
    {
        double? firstBound = null;
        bool IsWorthGoingOn(long nodes)
        {
            context.Report("Branch and cut", nodes, _best.Value, _best.Bound);
            firstBound ??= _best.Bound;
            double closed = (_best.Bound - firstBound.Value) / (_best.Value - firstBound.Value);
            double allowed = _best.Solution is null ? WorkWithNoSolution : FirstWork + EarnedWork * Math.Pow(closed, 4);
            return _best.PrunedBound >= _best.Cutoff && pivots() * workPerPivot <= allowed;
        }

        if (IsSmall(workPerPivot))
        {
            new BranchAndCut(root, relaxation, context) { AfterRound = IsWorthGoingOn }.Run(_best);
        }
    }

    private bool SeparateAtNode(double[] point, bool isIntegral, Incumbent<double[]> best)
    {
        master.RemoveIdleCuts();
        bool isCutOff = cuts.Separate(point, ConeRelaxation.RoughShare / (isIntegral ? 10 : 1));
        if (isCutOff || !isIntegral)
        {
            return isCutOff;
        }

        // The point is nearly feasible, so its integers are worth a continuous solve.
        if (_visited.Add(KeyOf(point)))
        {
            Guide(linear.WithIntegersAt(point), point[..linear.ColumnCount], best);
            return true;
        }

        Offer(point, best);
        return cuts.Separate(point, Exact);
    }

    /// <summary>Adds cuts until the master is exact within some bounds, and returns a lower bound there.</summary>
    private double SolveSubproblem(LinearProblem bounds, double[]? start, int rounds)
    {
        SolverResult? guide = isGuided ? Guide(bounds, start, _best) : null;
        WarmLp lp = master.Open(bounds);
        GapRule gap = GapBudget.Search * _best.Gap;
        double bound = double.NegativeInfinity;
        for (int round = 0; round < rounds && _ray is null && !context.ShouldStop; round++, _rounds++)
        {
            double[]? point = lp.Solve() == SolveStatus.Optimal ? lp.Point.ToArray() : null;
            bound = Math.Max(bound, lp.Bound);
            if (point is not null && Offer(point, _best) && !HasIntegers)
            {
                _priced = cuts.WithDuals(Priced(lp), [.. lp.RowDuals]);
            }

            context.Report("Outer approximation", _rounds, _best.Value, HasIntegers ? _best.Bound : bound);
            if (double.IsPositiveInfinity(bound) || gap.IsMet(_best.Value, bound)
                || !(point is null ? SeparateInBox(lp, bounds, guide?.Point ?? start) : cuts.Separate(point, Exact)))
            {
                break;
            }
        }

        master.Dispose();
        return guide?.Status == SolveStatus.Infeasible ? double.PositiveInfinity
            : HasIntegers ? Math.Max(bound, guide?.Bound ?? bound)
            : bound;
    }

    private SolverResult Priced(WarmLp lp) => SolverResult.Stopped(LimitReason.None) with
    {
        Point = _best.Solution,
        Objective = _best.Value,
        RowDuals = [.. lp.RowDuals[..linear.RowCount]],
        ReducedCosts = [.. lp.ReducedCosts[..linear.ColumnCount]],
    };

    /// <summary>Solves the problem within some bounds on a continuous engine, and takes its cuts and point.</summary>
    private SolverResult Guide(LinearProblem bounds, double[]? start, Incumbent<double[]> best)
    {
        LinearProblem relaxed = Presolve.FoldFixedIntegers(bounds) with { IntegerColumns = [] };
        SolverResult result = cuts.SolveContinuous(relaxed, start, context.WithGapShare(GapBudget.Subproblem));
        _ray ??= result.Status == SolveStatus.Unbounded ? result.Ray : null;
        if (result.Status == SolveStatus.Optimal)
        {
            cuts.Support(result);
        }

        if (result.Point is { } point && linear.IsIntegral(point))
        {
            var repair = new FeasibilityRepair(relaxed, cuts.TangentsAt, isConvex: true, context);
            result = repair.Apply(result, cuts.ObjectiveAt);
            if (result.Point is not null && Offer(result.Point, best, isExact: true) && !HasIntegers)
            {
                _priced = result with { Point = best.Solution, Objective = best.Value };
            }
        }

        return result;
    }

    /// <summary>Too few cuts leave the master unbounded. Points to cut off then come from a growing box.</summary>
    private bool SeparateInBox(WarmLp lp, LinearProblem bounds, double[]? center)
    {
        void Restrict(LinearProblem box)
        {
            for (int j = 0; j < box.ColumnCount; j++)
            {
                lp.SetBounds(j, box.Lower[j], box.Upper[j]);
            }
        }

        bool found = false;
        for (; !found && _radius <= WidestBox && !context.ShouldStop; _radius *= found ? 1.1 : 10)
        {
            Restrict(Boxed(bounds, center));
            found = lp.Solve() == SolveStatus.Optimal && cuts.Separate(lp.Point.ToArray(), Exact);
        }

        Restrict(bounds);
        return found;
    }

    /// <summary>Offers a feasible point. One of the master's must gain more than its misses could explain.</summary>
    private bool Offer(double[] candidate, Incumbent<double[]> best, bool isExact = false)
    {
        double[] point = candidate[..linear.ColumnCount];
        linear.Snap(point);
        double value = cuts.ObjectiveAt(point), tolerance = context.Options.FeasibilityTolerance;
        double allowed = isExact ? tolerance : GapBudget.Subproblem * Math.Min(tolerance, context.Options.Gap);
        return double.IsFinite(value) && linear.IsIntegral(candidate)
            && (isExact || !(GapBudget.Subproblem * context.Gap).IsMet(best.Value, value))
            && linear.IsFeasible(point, tolerance)
            && cuts.TangentsAt(point).All(tangent => tangent.Miss.Scaled <= allowed)
            && best.Offer(value, point);
    }

    /// <summary>Offers a point of the tree. If it is good but not quite feasible, the rest is solved again.</summary>
    private void OfferOrRepair(double[] point, Incumbent<double[]> best)
    {
        point = point[..linear.ColumnCount];
        if (linear.IsIntegral(point) && !Offer(point, best) && cuts.ObjectiveAt(point) < best.Cutoff
            && _visited.Add(KeyOf(point)))
        {
            Guide(linear.WithIntegersAt(point), point, best);
        }
    }

    private string KeyOf(double[] x) => string.Join(' ', linear.IntegerColumns.Select(j => (long)Math.Round(x[j])));

    private LinearProblem Boxed(LinearProblem bounds, double[]? center)
    {
        double[] middle = [.. bounds.Lower.Select((lower, j) => Math.Clamp(center?[j] ?? 0, lower, bounds.Upper[j]))];
        double reach = _radius * Math.Max(1, Dense.MaxNorm(middle));
        return bounds with
        {
            Lower = [.. bounds.Lower.Select((lower, j) => double.IsFinite(lower) ? lower : middle[j] - reach)],
            Upper = [.. bounds.Upper.Select((upper, j) => double.IsFinite(upper) ? upper : middle[j] + reach)],
        };
    }
}
