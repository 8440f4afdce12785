using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Tells iterates that run away with a falling objective from those that only approach a finite infimum.</summary>
/// <remarks>
/// −∇f·x is the fall of f when x grows by a factor of e. It holds steady for −log x and fades for 1/x. If it has not faded by the
/// time that x is too large to have a bound, the problem is unbounded. An objective such as −eˣ overflows long before that, so
/// once it is huge, one far point along the last step is tried instead.
/// </remarks>
internal sealed class Divergence(SmoothSystem program, SolveContext context)
{
    private const double Far = 1e10;

    private readonly double _tolerance = context.Options.FeasibilityTolerance;
    private (double Size, double Fall, double Objective)? _first;

    /// <summary>The verdict, with a feasible point and the direction of escape, if this step shows that the problem is unbounded.</summary>
    public SolverResult? Judge(Linearization from, Linearization to)
    {
        bool far = Dense.MaxNorm(to.Point) >= Far, huge = to.Objective <= -Tolerance.Infinity;
        return (far || huge) && Feasible(to) is { } at && (KeepsFalling(at) || (huge && Overflows(at, Direction(from, to))))
            ? new SolverResult { Status = SolveStatus.Unbounded, Ray = Direction(from, to), Point = at.Point, Objective = at.Objective }
            : null;
    }

    /// <summary>
    /// Iterates can chase a curved row outward and never quite meet it, so shortest steps onto the tangents find a point that does.
    /// </summary>
    private Linearization? Feasible(Linearization? at)
    {
        for (int round = 0; round < 8 && at?.Violation > _tolerance; round++)
        {
            int n = at.Point.Length;
            var identity =
                new SparseMatrix(n, [.. Enumerable.Range(0, n + 1)], [.. Enumerable.Range(0, n)], [.. Enumerable.Repeat(1.0, n)]);
            Step? step = new StepProblem(program, at with { Gradient = new double[n] }, identity).Solve(1, at.Rows, context);
            at = step is null ? null : program.Evaluate([.. at.Point.Zip(step.Direction, (value, change) => value + change)]);
        }

        return at?.Violation <= _tolerance ? at : null;
    }

    /// <summary>Only far columns with nothing to stop them count, and the fall must have taken place as well as been promised.</summary>
    private bool KeepsFalling(Linearization at)
    {
        double size = Dense.MaxNorm(at.Point), fall = 0;
        for (int j = 0; j < at.Point.Length; j++)
        {
            bool free = double.IsInfinity(at.Point[j] > 0 ? program.Upper[j] : program.Lower[j]);
            fall -= free && Math.Abs(at.Point[j]) >= Far ? at.Gradient[j] * at.Point[j] : 0;
        }

        _first ??= fall > 0 ? (size, fall, at.Objective) : null;
        return _first is { } first && size >= Math.Max(Tolerance.Infinity, 1e8 * first.Size)
            && fall >= 0.9 * first.Fall && first.Objective - at.Objective >= 10 * first.Fall;
    }

    private double[] Direction(Linearization from, Linearization to)
    {
        double[] ray = [.. to.Point.Zip(from.Point, (now, before) => now - before)];
        double largest = Dense.MaxNorm(ray);
        for (int j = 0; j < ray.Length; j++)
        {
            bool stopped = double.IsFinite(ray[j] > 0 ? program.Upper[j] : program.Lower[j]);
            ray[j] = stopped || Math.Abs(ray[j]) <= 1e-9 * largest ? 0 : ray[j] / largest;
        }

        return ray;
    }

    private bool Overflows(Linearization from, double[] ray)
    {
        double[] far = [.. from.Point];
        Dense.AddScaled(far, Tolerance.Infinity, ray);
        NonlinearProblem problem = program.Problem;
        return double.IsNegativeInfinity(problem.ObjectiveAt(far)) && problem.Linear.ViolationAt(far) <= _tolerance
            && problem.Constraints.All(c => Tolerance.Violation(c.Function.Evaluate(far), c.Lower, c.Upper) <= _tolerance);
    }
}
