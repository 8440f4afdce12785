namespace DecisionOpt.Solvers;

/// <summary>The one definition of "no bound", of the gap, and of how far a point misses a row.</summary>
internal static class Tolerance
{
    /// <summary>A bound of this size or more is no bound.</summary>
    public const double Infinity = 1e20;

    public static double AsLower(double bound) => Math.Abs(bound) >= Infinity ? double.NegativeInfinity : bound;

    public static double AsUpper(double bound) => Math.Abs(bound) >= Infinity ? double.PositiveInfinity : bound;

    public static double Gap(double objective, double bound) => Math.Abs(objective - bound) / Math.Max(1, Math.Abs(objective));

    /// <summary>
    /// How far a value lies outside a range, relative to the larger of <paramref name="scale"/> and the bound that it misses.
    /// </summary>
    public static double Violation(double value, double lower, double upper, double scale = 1) =>
        !double.IsFinite(value) ? double.PositiveInfinity
        : value < lower ? (lower - value) / Math.Max(scale, Math.Abs(lower))
        : value > upper ? (value - upper) / Math.Max(scale, Math.Abs(upper))
        : 0;

    /// <summary>How far a point misses lower ≤ a·x ≤ upper, relative to the row's largest term.</summary>
    /// <remarks>
    /// Near x = 0 the terms vanish, so the scale has a floor: the number nearest to 1 within the range of the coefficients.
    /// That follows a row that is multiplied by 1e-6 or 1e6, yet does not let the M of x ≤ M·y excuse a visible miss.
    /// </remarks>
    public static double RowViolation(
        ReadOnlySpan<int> columns, ReadOnlySpan<double> coefficients, ReadOnlySpan<double> x, double lower, double upper)
    {
        double activity = 0;
        for (int k = 0; k < columns.Length; k++)
        {
            activity += coefficients[k] * x[columns[k]];
        }

        if (activity >= lower && activity <= upper)
        {
            return 0;
        }

        double largestTerm = 0, smallest = double.PositiveInfinity, largest = 0;
        for (int k = 0; k < columns.Length; k++)
        {
            double size = Math.Abs(coefficients[k]);
            largestTerm = Math.Max(largestTerm, size * Math.Abs(x[columns[k]]));
            smallest = size > 0 ? Math.Min(smallest, size) : smallest;
            largest = Math.Max(largest, size);
        }

        double floor = largest > 0 ? Math.Clamp(1, smallest, largest) : 1;
        return Violation(activity, lower, upper, Math.Max(largestTerm, floor));
    }
}
