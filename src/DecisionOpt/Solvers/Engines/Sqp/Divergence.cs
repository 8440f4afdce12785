using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Tells iterates that prove a problem unbounded from those that only approach a finite infimum.</summary>
/// <remarks>
/// −∇f·x is the fall of f when x grows by a factor of e. It holds steady for −log x and fades for 1/x. If it has not
/// faded by the time that x is too large to have a bound, the problem is unbounded. An objective such as −eˣ overflows
/// long before that, so once it is huge, one far point along the last step is tried instead.
/// </remarks>
internal sealed class Divergence(SmoothSystem program, SolveContext context)
{
    /// <summary>The size from which a column is watched, and the factor by which it must then grow.</summary>
    private const double Far = 1e10, Growth = 1e8;

    /// <summary>The share of its first rate of fall that the objective must keep.</summary>
    private const double SteadyFall = 0.9;

    private const int MaxProjections = 8;

    private readonly double _tolerance = context.Options.FeasibilityTolerance;
    private (double Size, double Fall, double Objective)? _first;

    /// <summary>The verdict, with a feasible point and a ray, if this step shows the problem unbounded.</summary>
    public SolverResult? Judge(Linearization from, Linearization to)
    {
        bool isHuge = to.Objective <= -Tolerance.Infinity;
        if ((Dense.MaxNorm(to.Point) < Far && !isHuge) || Feasible(to) is not { } at)
        {
            return null;
        }

        double[] ray = Direction(from, to);
        return KeepsFalling(at) || (isHuge && Overflows(at, ray))
            ? new() { Status = SolveStatus.Unbounded, Ray = ray, Point = at.Point, Objective = at.Objective }
            : null;
    }

    /// <summary>
    /// Iterates can chase a curved row outward and never quite meet it, so shortest steps onto the tangents find a
    /// point that does.
    /// </summary>
    private Linearization? Feasible(Linearization? at)
    {
        for (int round = 0; round < MaxProjections && at?.Violation > _tolerance; round++)
        {
            int n = at.Point.Length;
            var identity = SymmetricMatrix.FromTriangle(n, [.. Enumerable.Range(0, n).Select(j => (j, j, 1.0))]);
            var projection = new QuadraticSubproblem(program, at with { Gradient = new double[n] }, identity);
            SqpStep? step = projection.Solve(1, at.Rows, context);
            at = step is null ? null : program.Evaluate(Dense.Along(at.Point, 1, step.Direction));
        }

        return at?.Violation <= _tolerance ? at : null;
    }

    /// <summary>Only far, unbounded columns count, and the fall must be real as well as predicted.</summary>
    private bool KeepsFalling(Linearization at)
    {
        double size = Dense.MaxNorm(at.Point);
        double fall = 0;
        for (int j = 0; j < at.Point.Length; j++)
        {
            bool free = double.IsInfinity(at.Point[j] > 0 ? program.Upper[j] : program.Lower[j]);
            fall -= free && Math.Abs(at.Point[j]) >= Far ? at.Gradient[j] * at.Point[j] : 0;
        }

        _first ??= fall > 0 ? (size, fall, at.Objective) : null;
        return _first is { } first && size >= Math.Max(Tolerance.Infinity, Growth * first.Size)
            && fall >= SteadyFall * first.Fall && first.Objective - at.Objective >= 10 * first.Fall;
    }

    private double[] Direction(Linearization from, Linearization to)
    {
        double[] ray = [.. to.Point.Zip(from.Point, (now, before) => now - before)];
        double largest = Dense.MaxNorm(ray);
        for (int j = 0; j < ray.Length; j++)
        {
            bool stopped = double.IsFinite(ray[j] > 0 ? program.Upper[j] : program.Lower[j]);
            ray[j] = stopped || Math.Abs(ray[j]) <= Tolerance.Noise * largest ? 0 : ray[j] / largest;
        }

        return ray;
    }

    private bool Overflows(Linearization from, double[] ray)
    {
        double[] far = Dense.Along(from.Point, Tolerance.Infinity, ray);
        NonlinearProblem problem = program.Problem;
        return double.IsNegativeInfinity(problem.ObjectiveAt(far)) && problem.Linear.ViolationAt(far) <= _tolerance
            && problem.Constraints.All(
                row => Tolerance.Violation(row.Function.Evaluate(far), row.Lower, row.Upper) <= _tolerance);
    }
}
