namespace DecisionOpt;

/// <summary>
/// A function that a user's delegate computes, with differences in place of the derivatives that were not given.
/// </summary>
internal sealed class UserFunction(
    string name, Func<double[], double> value, Func<double[], double[]>? gradient, Curvature curvature)
{
    /// <summary>∛ε balances the truncation error of a central difference against rounding.</summary>
    private const double Step = 6e-6;

    /// <summary>∜ε does the same for a difference of differences.</summary>
    private const double NestedStep = 1.2e-4;

    public string Name { get; } = name;

    public Curvature Curvature { get; } = curvature;

    // The delegates get copies, so that nothing they do to an array can disturb a solve.
    public double Value(double[] at) => value([.. at]);

    public double[] Gradient(double[] at)
    {
        if (gradient is null)
        {
            return [.. at.Select((_, k) => Difference(point => [Value(point)], at, k, Step)[0])];
        }

        double[]? slopes = gradient([.. at]);
        return slopes?.Length == at.Length
            ? [.. slopes]
            : throw new ModelException($"The gradient of '{Name}' has {slopes?.Length ?? 0} entries, "
                + $"but it needs one for each of {at.Length} arguments.");
    }

    public double[][] Hessian(double[] at) =>
        [.. at.Select((_, k) => Difference(Gradient, at, k, gradient is null ? NestedStep : Step))];

    /// <summary>
    /// A central difference, or a one-sided one where the other side lies outside the function's domain.
    /// </summary>
    private static double[] Difference(
        Func<double[], double[]> function, double[] at, int argument, double relativeStep)
    {
        double step = relativeStep * Math.Max(1, Math.Abs(at[argument]));
        var (high, above) = Probe(at[argument] + step);
        var (low, below) = Probe(at[argument] - step);
        return [.. above.Zip(below, (a, b) => (a - b) / (high - low))];

        (double Place, double[] Values) Probe(double place)
        {
            double[] point = [.. at];
            point[argument] = place;
            double[] values = function(point);
            return Array.TrueForAll(values, double.IsFinite) ? (place, values) : (at[argument], function(at));
        }
    }
}
