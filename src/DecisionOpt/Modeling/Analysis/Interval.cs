namespace DecisionOpt;

/// <summary>
/// A closed range of numbers whose ends may be infinite, with the arithmetic that encloses every possible result.
/// </summary>
internal readonly record struct Interval(double Lower, double Upper)
{
    public static Interval Everything { get; } = new(double.NegativeInfinity, double.PositiveInfinity);

    public static Interval operator +(Interval a, Interval b) => Enclose(a.Lower + b.Lower, a.Upper + b.Upper);

    public static Interval operator *(double factor, Interval a) => new Interval(factor, factor) * a;

    public static Interval operator *(Interval a, Interval b)
    {
        double p = Times(a.Lower, b.Lower), q = Times(a.Lower, b.Upper);
        double r = Times(a.Upper, b.Lower), s = Times(a.Upper, b.Upper);
        return new(Math.Min(Math.Min(p, q), Math.Min(r, s)), Math.Max(Math.Max(p, q), Math.Max(r, s)));

        // An infinite end is never attained, so zero times it is zero.
        static double Times(double x, double y) => x == 0 || y == 0 ? 0 : x * y;
    }

    public Interval Exp() => new(Math.Exp(Lower), Math.Exp(Upper));

    /// <summary>The logarithm over the part of the range where it is defined.</summary>
    public Interval Log() => Enclose(Math.Log(Math.Max(Lower, 0)), Math.Log(Upper));

    /// <summary>The power over the part of the range where it is defined.</summary>
    public Interval Pow(double exponent)
    {
        if (Lower >= 0 || !double.IsInteger(exponent))
        {
            double a = Math.Pow(Math.Max(Lower, 0) + 0.0, exponent), b = Math.Pow(Upper + 0.0, exponent);
            return exponent > 0 ? Enclose(a, b) : Enclose(b, a);
        }

        double sign = double.IsEvenInteger(exponent) ? 1 : -1;
        var negative = sign * new Interval(Math.Max(-Upper, 0), -Lower).Pow(exponent);
        var positive = Upper > 0 ? new Interval(0, Upper).Pow(exponent) : negative;
        return new(Math.Min(negative.Lower, positive.Lower), Math.Max(negative.Upper, positive.Upper));
    }

    private static Interval Enclose(double lower, double upper) => new(
        double.IsNaN(lower) ? double.NegativeInfinity : lower,
        double.IsNaN(upper) ? double.PositiveInfinity : upper);
}
