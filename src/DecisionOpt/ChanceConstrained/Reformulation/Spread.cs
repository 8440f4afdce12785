using DecisionOpt.Numerics;

namespace DecisionOpt.ChanceConstrained;

/// <summary>The standard deviation of a random form as a norm: sd(x) = ‖(row₁(x), …, rowₖ(x), noise)‖.</summary>
/// <param name="Rows">The form's response to each shock that meets a variable.</param>
/// <param name="Noise">The standard deviation of all the other shocks together.</param>
internal sealed record Spread(AffineForm[] Rows, double Noise)
{
    /// <summary>The largest coefficient of a variable.</summary>
    public double Size { get; } = Rows.Length == 0 ? 0 : Rows.Max(row => Dense.MaxNorm(row.Coefficients));

    public bool IsConstant => Rows.Length == 0;

    /// <summary>The entries of the norm.</summary>
    public AffineForm[] Entries => Noise > 0 ? [.. Rows, AffineForm.Of(Noise)] : Rows;

    /// <summary>An affine function that is nowhere above the standard deviation, and meets it at a point.</summary>
    public AffineForm Tangent(double[]? point)
    {
        double[] values = point is null ? [] : Array.ConvertAll(Rows, row => row.ValueAt(point));
        double norm = double.Hypot(Dense.Norm(values), Noise);
        if (point is null || norm == 0)
        {
            return AffineForm.Of(Noise);
        }

        return AffineForm.Of(Noise * Noise / norm).Plus([.. Rows.Select((row, k) => (values[k] / norm, row))]);
    }
}
