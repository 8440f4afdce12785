using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>The tolerances that the library shares. The user's two are in <see cref="SolveOptions"/>.</summary>
internal static class Tolerance
{
    /// <summary>A bound of this size or more is no bound.</summary>
    public const double Infinity = 1e20;

    /// <summary>The error of one sum or product, relative to its terms: about ten units in the last place.</summary>
    public const double Rounding = 2e-15;

    /// <summary>
    /// The error that a long chain of well-conditioned steps leaves, relative to the numbers involved. Smaller
    /// entries beside larger ones are the residue of cancellation.
    /// </summary>
    public const double Residue = 1e-12;

    /// <summary>
    /// The error of solving a linear system, relative to the numbers involved. A pivot, a reduced cost or a
    /// violation below it may well be zero.
    /// </summary>
    public const double Noise = 1e-9;

    /// <summary>How near to an integer a relaxation's value must be to be rounded, not branched on.</summary>
    /// <remarks>No verdict rests on it, since the rounded point is checked.</remarks>
    public const double Integrality = 1e-7;

    public static bool IsIntegral(double value) => Math.Abs(value - Math.Round(value)) <= Integrality;

    public static double AsLower(double bound) => Math.Abs(bound) >= Infinity ? double.NegativeInfinity : bound;

    public static double AsUpper(double bound) => Math.Abs(bound) >= Infinity ? double.PositiveInfinity : bound;

    /// <summary>A bound with "no bound" written as the infinity of its sign.</summary>
    public static double Saturate(double bound) =>
        Math.Abs(bound) >= Infinity ? double.CopySign(double.PositiveInfinity, bound) : bound;

    /// <summary>The gap as results report it.</summary>
    public static double Gap(double objective, double bound) =>
        Math.Abs(objective - bound) / Math.Max(1, Math.Abs(objective));

    /// <summary>How far a value lies outside a range, relative to a scale or to the bound that it misses.</summary>
    public static double Violation(double value, double lower, double upper, double scale = 1) =>
        !double.IsFinite(value) ? double.PositiveInfinity
        : value < lower ? (lower - value) / Math.Max(scale, Math.Abs(lower))
        : value > upper ? (value - upper) / Math.Max(scale, Math.Abs(upper))
        : 0;

    /// <summary>How far a point misses lower ≤ a·x ≤ upper, relative to the row's largest term.</summary>
    /// <remarks>
    /// This measures an iteration's progress. A verdict needs the stricter test of <see cref="RowActivity"/>.
    /// Near x = 0 the terms vanish, so the scale has a floor, taken from the coefficients.
    /// </remarks>
    public static double RowViolation(
        ReadOnlySpan<int> columns, ReadOnlySpan<double> coefficients, ReadOnlySpan<double> x,
        double lower, double upper)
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

        double largestTerm = 0;
        var range = new MagnitudeRange();
        for (int k = 0; k < columns.Length; k++)
        {
            largestTerm = Math.Max(largestTerm, Math.Abs(coefficients[k] * x[columns[k]]));
            range.Include(coefficients[k]);
        }

        return Violation(activity, lower, upper, Math.Max(largestTerm, range.NearestToOne));
    }
}
