namespace DecisionOpt.Solvers.Simplex;

/// <summary>The set of x with lower ≤ x ≤ upper and a range on each of a few dense rows. Any bound may be infinite.</summary>
internal sealed class Polytope(double[] lower, double[] upper, IReadOnlyList<DenseRow> rows, double[]? scale = null)
{
    public double[] Lower { get; } = lower;

    public double[] Upper { get; } = upper;

    public IReadOnlyList<DenseRow> Rows { get; } = rows;

    /// <summary>The typical size of each variable. Tolerances are relative to it.</summary>
    public double[] Scale { get; } = scale ?? [.. lower.Zip(upper, (low, high) => Math.Min(1, SizeOf(low, high)))];

    public int Dimension => Lower.Length;

    /// <summary>The size of the numbers in a range, or 1 when the range does not tell.</summary>
    public static double SizeOf(double low, double high) =>
        Math.Max(Math.Abs(low), Math.Abs(high)) is > 1e-100 and < double.PositiveInfinity and var size ? size : 1;

    public Polytope In(double[] units) => new(Lower, Upper, Rows, units);

    public Polytope With(DenseRow row) => new(Lower, Upper, [.. Rows, row], Scale);
}

/// <summary>The constraint lower ≤ coefficients · x ≤ upper.</summary>
internal sealed record DenseRow(double[] Coefficients, double Lower, double Upper);
