namespace DecisionOpt.Solvers;

/// <summary>Solves a small cone program with integer columns in one tree, drawing tangent planes at every node.</summary>
/// <remarks>
/// <see cref="OuterSearch"/> grows a new tree for each set of planes. Here a node takes over its parent's vertex and needs a few
/// dense pivots (after Quesada and Grossmann, 1992). Short depth-first dives start from the open node with the least bound.
/// There is no presolve and there are no integer cuts, so the search gives up when its work is far ahead of its progress.
/// </remarks>
internal sealed class ConeTree
{
    private const int MaxColumns = 150, MaxEntries = 100_000, MaxOpenNodes = 100_000, NodesPerDive = 60;

    /// <summary>The multiplications allowed before there is a solution, and after; and what closing the whole gap would earn.</summary>
    private const double WorkWithNoSolution = 2e8, FirstWork = 3e9, EarnedWork = 4e11;

    private readonly SolveContext _context;
    private readonly NodeRelaxation _relaxation;
    private readonly int[] _integers;
    private readonly PseudoCosts _history;
    private readonly List<TangentSimplex> _path = [];
    private readonly PriorityQueue<(double[] Lower, double[] Upper), double> _open = new();
    private readonly LinearProblem _linear;

    /// <summary>The least bound of the nodes that could be neither closed nor split.</summary>
    private double _unsettled = double.PositiveInfinity;
    private long _nodes, _endOfDive;

    private ConeTree(ConicProblem problem, SolveContext context)
    {
        (_linear, _context, _integers) = (problem.Linear, context, problem.Linear.IntegerColumns);
        (_relaxation, _history) = (new NodeRelaxation(problem, context), new PseudoCosts(_linear.ColumnCount));
    }

    private double Cutoff => _relaxation.Cutoff;

    private double Bound => Math.Min(Math.Min(Cutoff, _unsettled), _open.TryPeek(out _, out double least) ? least : Cutoff);

    public static bool Suits(ConicProblem problem) =>
        problem.Linear is { IntegerColumns.Length: > 0, ColumnCount: <= MaxColumns }
        && (problem.Quadratic is not null || problem.ConeSizes.Length > 0)
        && problem.Linear.Matrix.Values.Length + (problem.ConeMatrix?.Values.Length ?? 0) <= MaxEntries;

    /// <summary>An optimum, a proof that there is no point, or a limit with the best point and bound so far.</summary>
    /// <remarks>The objective must be linear: <see cref="QuadraticEpigraph"/> makes it so.</remarks>
    public static SolverResult Solve(ConicProblem problem, SolveContext context) =>
        new ConeTree(problem with { Linear = problem.Linear.WithIntegerBounds() }, context).Run();

    private SolverResult Run()
    {
        var root = new TangentSimplex(_linear);
        double first = _relaxation.RelaxAfresh(root);
        _open.Enqueue((root.Lower, root.Upper), first);
        while (Bound < Cutoff && IsWorthGoingOn(first) && _open.TryDequeue(out var box, out double bound))
        {
            TangentSimplex node = NodeAt(0);
            node.CopyFrom(root);
            box.Lower.CopyTo(node.Lower, 0);
            box.Upper.CopyTo(node.Upper, 0);
            _endOfDive = _nodes + NodesPerDive;
            Dive(0, Math.Max(bound, _relaxation.Relax(node)));
            _context.Report("Branch and cut", _nodes, _relaxation.Best.Objective, Bound);
        }

        var result = _relaxation.Best with { Bound = Bound, Iterations = _nodes };
        return double.IsPositiveInfinity(Bound) ? SolverResult.Infeasible
            : _context.IsProven(result.Objective, Bound) ? result with { Status = SolveStatus.Optimal, Limit = LimitReason.None }
            : result;
    }

    private bool IsWorthGoingOn(double firstBound)
    {
        double closed = (Bound - firstBound) / (Cutoff - firstBound);
        double allowed = _relaxation.Best.Point is null ? WorkWithNoSolution : FirstWork + EarnedWork * Math.Pow(closed, 4);
        return !_relaxation.HasFailed && !_context.ShouldStop && _unsettled >= Cutoff && _open.Count <= MaxOpenNodes
            && _relaxation.Work <= allowed;
    }

    /// <summary>The working node of a depth in the dive.</summary>
    private TangentSimplex NodeAt(int depth)
    {
        if (depth == _path.Count)
        {
            _path.Add(new TangentSimplex(_linear));
        }

        return _path[depth];
    }

    /// <summary>Searches below a node that has been relaxed. What the dive does not reach is left open.</summary>
    private void Dive(int depth, double bound)
    {
        TangentSimplex node = _path[depth];
        if (bound >= Cutoff)
        {
            return;
        }

        // Until there is a solution, a dive may go deep enough to find one.
        bool isSpent = _nodes >= _endOfDive + (_relaxation.Best.Point is null ? 3 * _integers.Length : 0);
        if (isSpent || _relaxation.HasFailed || _context.ShouldStop)
        {
            _open.Enqueue(([.. node.Lower], [.. node.Upper]), bound);
            return;
        }

        _nodes++;
        if (ChooseColumn(depth, bound) is not (>= 0 and var column))
        {
            _unsettled = Math.Min(_unsettled, bound);
            return;
        }

        double value = node.Point[column];
        bool upFirst = _history.Estimate(column, value, up: true) < _history.Estimate(column, value, up: false);
        Dive(depth + 1, Branch(depth, bound, column, upFirst));
        Dive(depth + 1, Branch(depth, bound, column, !upFirst));
    }

    /// <summary>The fractional column with the best gains both ways; or else any that is not fixed; or −1.</summary>
    private int ChooseColumn(int depth, double bound)
    {
        TangentSimplex node = _path[depth];
        var (chosen, best) = (-1, -1.0);
        foreach (int j in _integers)
        {
            double value = node.Point[j], score = 0;
            if (NodeRelaxation.IsFractional(value) && value > node.Lower[j] && value < node.Upper[j])
            {
                if (TrialCloses(j, up: false) || TrialCloses(j, up: true))
                {
                    return j;
                }

                score = _history.Estimate(j, value, up: false) * _history.Estimate(j, value, up: true);
            }

            (chosen, best) = node.Lower[j] < node.Upper[j] && score > best ? (j, score) : (chosen, best);
        }

        return chosen;

        bool TrialCloses(int column, bool up) =>
            !_history.IsReliable(column, up) && !_context.ShouldStop && Branch(depth, bound, column, up) >= Cutoff;
    }

    /// <summary>Makes one child of a node the working node of the next depth, and returns its bound.</summary>
    private double Branch(int depth, double bound, int column, bool up)
    {
        TangentSimplex node = _path[depth], child = NodeAt(depth + 1);
        child.CopyFrom(node);
        double value = node.Point[column], split = Math.Max(node.Lower[column], Math.Min(Math.Floor(value), node.Upper[column] - 1));
        (up ? child.Lower : child.Upper)[column] = up ? split + 1 : split;
        double raised = Math.Max(bound, _relaxation.Relax(child));
        _history.Record(column, value, up, Math.Min(raised, Cutoff) - bound);
        return raised;
    }
}
