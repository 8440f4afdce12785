namespace DecisionOpt.Numerics;

/// <summary>The size to divide numbers by so that they lie near 1: a power of two, so division is exact.</summary>
/// <remarks>This scales a row, column or objective. Equilibration scales a problem.</remarks>
internal static class Magnitude
{
    /// <summary>A size below this is taken for zero, since its reciprocal would overflow in products.</summary>
    public const double Tiny = 1e-100;

    /// <summary>Entries below this share of the largest are usually round-off, and do not pull the size down.</summary>
    private const double LeastShare = 1e-8;

    /// <summary>The size itself, or 1 if it is zero and so says nothing.</summary>
    public static double OrOne(double size) => size > Tiny ? size : 1;

    /// <summary>The largest power of two that is at most a size; 1 for zero.</summary>
    public static double PowerOfTwo(double size) => Math.ScaleB(1, Math.ILogB(OrOne(size)));

    /// <summary>Geometric scaling: about √(smallest · largest) of the sizes that are not zero; 1 if all are.</summary>
    public static double Geometric(ReadOnlySpan<double> values)
    {
        var range = new MagnitudeRange();
        foreach (double value in values)
        {
            range.Include(value);
        }

        return Geometric(range);
    }

    /// <inheritdoc cref="Geometric(ReadOnlySpan{double})"/>
    public static double Geometric(MagnitudeRange range) =>
        PowerOfTwo(Math.Sqrt(Math.Max(range.Smallest, LeastShare * range.Largest) * range.Largest));

    /// <summary>About the median of the positive, finite sizes, which outliers cannot move; 1 for none.</summary>
    public static double Median(IEnumerable<double> sizes)
    {
        double[] sorted = [.. sizes.Where(size => size > 0 && double.IsFinite(size)).Order()];
        return sorted.Length == 0 ? 1 : PowerOfTwo(sorted[(sorted.Length - 1) / 2]);
    }
}
