using MathNet.Numerics;

namespace DecisionOpt.ChanceConstrained;

/// <summary>Relates a safety factor z to the risk that a quantity exceeds its mean by more than z standard deviations.</summary>
/// <remarks>
///   normal         risk = 1 − Φ(z)
///   moments only   risk = 1/(1 + z²) for z ≥ 0, which Cantelli's inequality bounds and a two-point law attains.
/// Both are convex in z wherever the risk is under a half.
/// </remarks>
internal readonly record struct TailLaw(bool IsNormal)
{
    public double Risk(double factor) =>
        IsNormal ? SpecialFunctions.Erfc(factor / Constants.Sqrt2) / 2 : factor <= 0 ? 1 : 1 / (1 + factor * factor);

    public double Factor(double risk) => IsNormal ? Constants.Sqrt2 * SpecialFunctions.ErfcInv(2 * risk) : Math.Sqrt((1 - risk) / risk);

    /// <summary>How fast the factor grows with the confidence.</summary>
    public double Slope(double factor) =>
        IsNormal ? Constants.Sqrt2Pi * Math.Exp(factor * factor / 2) : Math.Pow(1 + factor * factor, 2) / (2 * factor);

    /// <summary>A change of the factor that changes the risk a few times over.</summary>
    public double Stride(double factor) => IsNormal ? 1 : factor / 2;
}
