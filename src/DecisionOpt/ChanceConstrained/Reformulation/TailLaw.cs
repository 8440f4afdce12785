using MathNet.Numerics;

namespace DecisionOpt.ChanceConstrained;

/// <summary>Relates a safety factor z to the risk of exceeding the mean by z standard deviations.</summary>
/// <remarks>
///   normal         risk = 1 − Φ(z)
///   moments only   risk = 1/(1 + z²) for z ≥ 0: the worst case over the moment ambiguity set (Cantelli's inequality).
/// Both are convex in z wherever the risk is under a half.
/// </remarks>
internal readonly record struct TailLaw(bool IsNormal)
{
    public double Risk(double z) =>
        IsNormal ? SpecialFunctions.Erfc(z / Constants.Sqrt2) / 2 : 1 / (1 + Math.Pow(Math.Max(0, z), 2));

    public double Factor(double risk) =>
        IsNormal ? Constants.Sqrt2 * SpecialFunctions.ErfcInv(2 * risk) : Math.Sqrt((1 - risk) / risk);

    /// <summary>How fast the factor grows with the confidence.</summary>
    public double Slope(double z) =>
        IsNormal ? Constants.Sqrt2Pi * Math.Exp(z * z / 2) : Math.Pow(1 + z * z, 2) / (2 * z);

    /// <summary>A change of the factor that changes the risk a few times over.</summary>
    public double Stride(double factor) => IsNormal ? 1 : factor / 2;
}
