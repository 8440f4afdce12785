using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>The smooth functions of a convex <see cref="NonlinearProblem"/>, each approximated by its tangent planes.</summary>
/// <remarks>
/// Every side of a constraint, and the objective under a column of its own, is a convex g(x) ≤ 0 with the planes
/// g(x̄) + ∇g(x̄)·(x − x̄) ≤ 0. Where g has no usable plane, as for log x at 0, x̄ is drawn toward a point where it has one.
/// </remarks>
internal sealed class SmoothShape : IConvexShape
{
    private const double SteepestSlope = 1e9;

    private readonly SmoothSystem _program;
    private readonly double[] _anchor;
    private readonly OuterMaster _master;
    private readonly List<Side> _sides = [];

    public SmoothShape(SmoothSystem program, double[] anchor, OuterMaster master)
    {
        (_program, _anchor, _master) = (program, anchor, master);
        if (program.Problem.Objective is { } objective)
        {
            _sides.Add(new Side(objective, 1, 0, Constraint: -1, [master.AddColumn(double.NegativeInfinity, cost: 1)]));
        }

        foreach (var (index, (function, lower, upper)) in program.Problem.Constraints.Index())
        {
            Side[] sides = [new(function, 1, upper, index, []), new(function, -1, -lower, index, [])];
            _sides.AddRange(sides.Where(side => side.Limit < Tolerance.Infinity));
        }

        TouchAll(anchor);
    }

    public LinearProblem Linear => _program.Problem.Linear;

    public double ValueAt(double[] point, double tolerance)
    {
        if (_program.Evaluate(point) is { } at)
        {
            return at.Violation <= tolerance ? at.Objective : double.PositiveInfinity;
        }

        // A function can have a value where it has no slope, as √x has at 0.
        double value = _program.Problem.ObjectiveAt(point);
        bool feasible = _program.Problem.Constraints.All(c => Tolerance.Violation(c.Function.Evaluate(point), c.Lower, c.Upper) == 0);
        return feasible && double.IsFinite(value) ? value : double.PositiveInfinity;
    }

    public SolverResult SolveContinuous(LinearProblem linear, double[]? start, SolveContext context) => new SqpSolver().Solve(
        _program.Problem with { Linear = linear, Start = start ?? _program.Problem.Start },
        context.Remaining with { ConicSolver = null },
        context.Token);

    public void Support(SolverResult optimum) => TouchAll(optimum.Point!);

    public bool Separate(double[] point) => _sides.Aggregate(false, (found, side) => found | Separate(side, point));

    public SolverResult WithDuals(SolverResult result, double[] masterDuals)
    {
        var duals = new double[_program.Problem.Constraints.Count];
        foreach (Side side in _sides.Where(side => side.Constraint >= 0))
        {
            duals[side.Constraint] += side.Sign * side.Cuts.Where(cut => cut.Row < masterDuals.Length)
                .Sum(cut => masterDuals[cut.Row] * cut.Factor);
        }

        return result with { ConstraintDuals = duals };
    }

    private void TouchAll(double[] x)
    {
        foreach (Side side in _sides)
        {
            if (Tangent(side, x) is var (slopes, limit))
            {
                side.Cuts.Add(_master.AddCut(side.Columns, slopes, limit));
            }
        }
    }

    /// <summary>Tries the plane at the point itself, and failing that bisects toward the anchor for one that cuts the point off.</summary>
    private bool Separate(Side side, double[] point)
    {
        double[] x = point[.._anchor.Length];
        for (double usable = 0, unusable = 1, share = 1; unusable - usable > 1e-15; share = (usable + unusable) / 2)
        {
            foreach (int j in side.Function.Columns)
            {
                x[j] = Math.Clamp(share * point[j] + (1 - share) * _anchor[j], _program.Lower[j], _program.Upper[j]);
            }

            if (Tangent(side, x) is not var (slopes, limit))
            {
                unusable = share;
                continue;
            }

            double[] terms = [.. side.Columns.Select((j, k) => slopes[k] * point[j])];
            if (terms.Sum() - limit > 1e-10 * Dense.MaxNorm(terms))
            {
                side.Cuts.Add(_master.AddCut(side.Columns, slopes, limit));
                return true;
            }

            usable = share;
        }

        return false;
    }

    /// <summary>The plane at x, as slopes·x ≤ limit over the side's columns; null if there is none that an engine could use.</summary>
    private static (double[] Slopes, double Limit)? Tangent(Side side, double[] x)
    {
        int[] columns = side.Function.Columns;
        var slopes = new double[side.Columns.Length];
        Array.Fill(slopes, -1);
        double limit = side.Limit - side.Sign * side.Function.Gradient(x, slopes.AsSpan(0, columns.Length));
        for (int k = 0; k < columns.Length; k++)
        {
            slopes[k] *= side.Sign;
            limit += slopes[k] * x[columns[k]];
        }

        return double.IsFinite(limit) && Dense.MaxNorm(slopes) <= SteepestSlope ? (slopes, limit) : null;
    }

    /// <summary>sign·function(x) − the epigraph column, if there is one, ≤ limit.</summary>
    private sealed record Side(ISmoothFunction Function, double Sign, double Limit, int Constraint, int[] Epigraph)
    {
        public int[] Columns { get; } = [.. Function.Columns, .. Epigraph];

        public List<(int Row, double Factor)> Cuts { get; } = [];
    }
}
