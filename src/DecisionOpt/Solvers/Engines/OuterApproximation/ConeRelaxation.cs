namespace DecisionOpt.Solvers;

/// <summary>Bounds the nodes of a small cone program by a <see cref="SemiInfiniteSimplex"/>.</summary>
/// <remarks>
/// A node takes over its nearest ancestor's vertex and needs a few dense pivots. One that they prove nothing about goes
/// to the interior-point method. A quadratic objective ½·‖L·x‖² ≤ unit·q becomes the cone (q + 1, q − 1,
/// √(2/unit)·L·x).
/// </remarks>
internal sealed class ConeRelaxation : INodeRelaxation
{
    /// <summary>What an interior-point solve costs, in pivots.</summary>
    private const int PivotsPerSolve = 1000;

    /// <summary>A node that will be split anyway may miss a cone by this share.</summary>
    public const double RoughShare = 1e-3;

    private readonly ConicProblem _problem;
    private readonly Action<double[], Incumbent<double[]>> _offer;
    private readonly SolveContext _context;
    private readonly ConeSeparator _separator;

    /// <summary>The vertices of the last node and its ancestors, from the root down.</summary>
    private readonly List<SemiInfiniteSimplex> _path = [];
    private int _depth = -1;
    private bool _hasReducedCosts;

    /// <param name="problem">The problem, from <see cref="WithEpigraph"/>.</param>
    /// <param name="offer">Offers a point with integral columns, if it is feasible.</param>
    /// <param name="context">The solve.</param>
    public ConeRelaxation(ConicProblem problem, Action<double[], Incumbent<double[]>> offer, SolveContext context)
    {
        _problem = problem;
        _offer = offer;
        _context = context;
        _separator = new ConeSeparator(problem);
    }

    public long Pivots { get; private set; }

    public ReadOnlySpan<double> Point => _path[_depth].Point;

    public ReadOnlySpan<double> ReducedCosts => _hasReducedCosts ? _path[_depth].ReducedCosts : [];

    /// <summary>About the multiplications of one pivot.</summary>
    public static double WorkPerPivot(ConicProblem problem) => 2000 + Math.Pow(problem.Linear.ColumnCount, 2)
        + 4.0 * (problem.Linear.Matrix.Values.Length + (problem.ConeMatrix?.Values.Length ?? 0));

    public double Solve(IntegerNode node, Incumbent<double[]> best, bool isTrial)
    {
        SemiInfiniteSimplex simplex = Descend(node);
        int size = simplex.Point.Length;
        double bound = _depth == 0 ? double.NegativeInfinity : Pivot(simplex, best, RoughShare, size);
        if (double.IsFinite(bound) && bound < best.Cutoff && _problem.Linear.IsIntegral(simplex.Point))
        {
            // A vertex lies outside the cones, and must not owe its value to that.
            bound = Pivot(simplex, best, ConeSeparator.Negligible, 10 * size);
            _offer(simplex.Point, best);
        }

        _hasReducedCosts = double.IsFinite(bound) && !_problem.Linear.IsIntegral(simplex.Point);
        _depth -= isTrial ? 1 : 0;
        bool isSettled = bound >= best.Cutoff || _hasReducedCosts || isTrial;
        return isSettled ? bound : Math.Max(bound, SolveAfresh(simplex, best));
    }

    /// <summary>The problem with a linear objective; null if it has no cone or no continuous optimum.</summary>
    /// <remarks>The epigraph's cone loses digits when q is far above 1, so that optimum sets the unit.</remarks>
    public static ConicProblem? WithEpigraph(ConicProblem problem, SparseMatrix squares, SolveContext context)
    {
        if (problem.Quadratic is null)
        {
            return problem.ConeSizes is [] ? null : problem;
        }

        var continuous = problem with { Linear = problem.Linear with { IntegerColumns = [] } };
        if (context.SolveBuiltIn(continuous).Point is not { } center)
        {
            return null;
        }

        double unit = Math.Max(1, problem.ObjectiveAt(center) - problem.Linear.ObjectiveAt(center));
        var linear = new LinearProblemBuilder(problem.Linear);
        int height = linear.AddColumn(0, double.PositiveInfinity, unit);
        var cones = new SparseMatrixBuilder();
        for (int row = 0; row < problem.ConeOffsets.Length; row++)
        {
            cones.AddRow(problem.ConeMatrix!.ColumnsOf(row), problem.ConeMatrix.ValuesOf(row));
        }

        cones.AddRow([height], [1]);
        cones.AddRow([height], [1]);
        for (int k = 0; k < squares.RowCount; k++)
        {
            double[] values = Array.ConvertAll([.. squares.ValuesOf(k)], value => Math.Sqrt(2 / unit) * value);
            cones.AddRow(squares.ColumnsOf(k), values);
        }

        return new ConicProblem
        {
            Linear = linear.Build(),
            ConeMatrix = cones.Build(linear.ColumnCount),
            ConeOffsets = [.. problem.ConeOffsets, 1, -1, .. new double[squares.RowCount]],
            ConeSizes = [.. problem.ConeSizes, 2 + squares.RowCount],
        };
    }

    /// <summary>Makes the node's simplex the last of the path, at the vertex of its nearest ancestor there.</summary>
    private SemiInfiniteSimplex Descend(IntegerNode node)
    {
        while (_depth > 0 && !Contains(_path[_depth].Node, node))
        {
            _depth--;
        }

        if (++_depth == _path.Count)
        {
            _path.Add(new SemiInfiniteSimplex(_problem.Linear));
        }

        _path[_depth].CopyFrom(_path[Math.Max(0, _depth - 1)]);
        _path[_depth].Node = node;
        return _path[_depth];
    }

    private bool Contains(IntegerNode outer, IntegerNode inner)
    {
        foreach (int j in _problem.Linear.IntegerColumns)
        {
            if (inner.Lower[j] < outer.Lower[j] || inner.Upper[j] > outer.Upper[j])
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Bounds a node by the interior-point method, which needs no vertex to start from.</summary>
    private double SolveAfresh(SemiInfiniteSimplex simplex, Incumbent<double[]> best)
    {
        Pivots += PivotsPerSolve;
        var box = _problem.Linear with { Lower = simplex.Node.Lower, Upper = simplex.Node.Upper, IntegerColumns = [] };
        SolverResult relaxed = _context.WithGapShare(GapBudget.Subproblem).SolveBuiltIn(_problem with { Linear = box });
        if (relaxed is not { Status: SolveStatus.Optimal, Point: { } point })
        {
            return relaxed.Status == SolveStatus.Infeasible ? double.PositiveInfinity : throw _context.GaveUp();
        }

        _offer(point, best);
        simplex.Restart(point);
        Pivot(simplex, best, RoughShare, 3 * point.Length);
        return relaxed.Bound;
    }

    private double Pivot(SemiInfiniteSimplex simplex, Incumbent<double[]> best, double share, int cuts)
    {
        double bound = simplex.Solve(_separator, best.Cutoff, share, cuts);
        Pivots += simplex.Pivots + 2;
        return bound;
    }
}
