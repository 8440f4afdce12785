using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Tells iterates that run away with a falling objective from those that only approach a finite infimum.</summary>
/// <remarks>
/// −∇f·x is the fall of f when x grows by a factor of e. It holds steady for −log x and fades for 1/x. If it has not faded by the
/// time that x is too large to have a bound, the problem is unbounded. An objective such as −eˣ overflows long before that, so
/// once it is huge, one far point along the last step is tried instead.
/// </remarks>
internal sealed class Divergence(SmoothSystem program, double feasibilityTolerance)
{
    private const double Far = 1e10;

    private double? _fallWhenFar;

    /// <summary>The direction of escape, if this step shows that the problem is unbounded.</summary>
    public double[]? Ray(Linearization from, Linearization to)
    {
        double size = Dense.MaxNorm(to.Point), fall = -Dense.Dot(to.Gradient, to.Point);
        if (to.Violation > feasibilityTolerance || (size < Far && to.Objective > -Tolerance.Infinity))
        {
            return null;
        }

        _fallWhenFar ??= size >= Far ? fall : null;
        double[] ray = Direction(from, to);
        bool unbounded = size >= Tolerance.Infinity
            ? fall > 0 && fall >= 0.9 * _fallWhenFar
            : to.Objective <= -Tolerance.Infinity && Overflows(to, ray);
        return unbounded ? ray : null;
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
        return double.IsNegativeInfinity(problem.ObjectiveAt(far)) && problem.Linear.ViolationAt(far) <= feasibilityTolerance
            && problem.Constraints.All(c => Tolerance.Violation(c.Function.Evaluate(far), c.Lower, c.Upper) <= feasibilityTolerance);
    }
}
