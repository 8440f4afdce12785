using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>The smooth functions of a convex <see cref="NonlinearProblem"/>, approximated by gradient cuts.</summary>
/// <remarks>
/// Every side of a constraint, and the objective under an epigraph column, is a convex g(x) ≤ 0 with the cuts
/// g(x̄) + ∇g(x̄)·(x − x̄) ≤ 0. Where g has no usable cut, as log x at 0, x̄ is drawn toward a point where it has one.
/// </remarks>
internal sealed class SmoothCuts : IConvexCuts
{
    /// <summary>How many times steeper than at the anchor, or than 1, a cut may be and still be of use.</summary>
    private const double SteepestSlope = 1 / Tolerance.Noise;

    private readonly NonlinearProblem _problem;
    private readonly double[] _anchor;
    private readonly OuterMaster _master;
    private readonly List<Side> _sides = [];

    /// <param name="problem">The problem.</param>
    /// <param name="anchor">A point at which every function has a gradient.</param>
    /// <param name="master">The master, to which this adds its column and first cuts.</param>
    public SmoothCuts(NonlinearProblem problem, double[] anchor, OuterMaster master)
    {
        _problem = problem;
        _anchor = anchor;
        _master = master;
        if (problem.Objective is { } objective)
        {
            _sides.Add(new Side(objective, 1, 0, Constraint: -1, [master.AddColumn(double.NegativeInfinity, cost: 1)]));
        }

        foreach (var (index, (function, lower, upper)) in problem.Constraints.Index())
        {
            Side[] sides = [new(function, 1, upper, index, []), new(function, -1, -lower, index, [])];
            _sides.AddRange(sides.Where(side => side.Limit < Tolerance.Infinity));
        }

        AddCutsAt(anchor);
    }

    public double ObjectiveAt(double[] point) => _problem.ObjectiveAt(point);

    public IEnumerable<Tangent> TangentsAt(double[] point) => Tangent.OfConstraints(_problem, point);

    public SolverResult SolveContinuous(LinearProblem linear, double[]? start, SolveContext context) =>
        context.SolveBuiltIn(_problem with { Linear = linear, Start = start ?? _problem.Start });

    public void Support(SolverResult optimum) => AddCutsAt(optimum.Point!);

    public bool Separate(double[] point, double share) =>
        _sides.Aggregate(false, (found, side) => found | Separate(side, point, share));

    public SolverResult WithDuals(SolverResult result, double[] masterDuals)
    {
        var duals = new double[_problem.Constraints.Count];
        foreach (Side side in _sides.Where(side => side.Constraint >= 0))
        {
            duals[side.Constraint] += side.Sign * side.Cuts.Sum(cut => masterDuals[cut.Row] * cut.Factor);
        }

        return result with { ConstraintDuals = duals };
    }

    /// <summary>The cut at x, as slopes·x ≤ limit over the side's columns; null if no engine could use it.</summary>
    private static (double[] Slopes, double Limit)? CutAt(Side side, double[] x)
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

        double steepness = Dense.MaxNorm(slopes);
        side.FirstSteepness ??= Math.Clamp(steepness, 1, SteepestSlope);
        return double.IsFinite(limit) && steepness <= SteepestSlope * side.FirstSteepness ? (slopes, limit) : null;
    }

    private void AddCutsAt(double[] x)
    {
        foreach (Side side in _sides)
        {
            if (CutAt(side, x) is var (slopes, limit))
            {
                side.Cuts.Add(_master.AddCut(side.Columns, slopes, limit));
            }
        }
    }

    /// <summary>Tries the cut at the point itself, and failing that bisects toward the anchor.</summary>
    private bool Separate(Side side, double[] point, double share)
    {
        double[] x = point[.._anchor.Length];
        LinearProblem box = _problem.Linear;
        double usable = 0, unusable = 1;
        for (double weight = 1; unusable - usable > Tolerance.Rounding; weight = (usable + unusable) / 2)
        {
            foreach (int j in side.Function.Columns)
            {
                x[j] = Math.Clamp(weight * point[j] + (1 - weight) * _anchor[j], box.Lower[j], box.Upper[j]);
            }

            if (CutAt(side, x) is not var (slopes, limit))
            {
                unusable = weight;
                continue;
            }

            double[] terms = [.. side.Columns.Select((j, k) => slopes[k] * point[j])];
            if (terms.Sum() - limit > share * Dense.MaxNorm(terms))
            {
                side.Cuts.Add(_master.AddCut(side.Columns, slopes, limit));
                return true;
            }

            usable = weight;
        }

        return false;
    }

    /// <summary>sign·function(x) − the epigraph column, if there is one, ≤ limit.</summary>
    private sealed record Side(ISmoothFunction Function, double Sign, double Limit, int Constraint, int[] Epigraph)
    {
        public int[] Columns { get; } = [.. Function.Columns, .. Epigraph];

        public double? FirstSteepness { get; set; }

        public List<(int Row, double Factor)> Cuts { get; } = [];
    }
}
