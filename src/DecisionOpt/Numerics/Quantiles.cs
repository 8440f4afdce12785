using MathNet.Numerics;

namespace DecisionOpt.Numerics;

/// <summary>Quantiles that exist for every confidence strictly between 0 and 1.</summary>
internal static class Quantiles
{
    /// <summary>The t with P(|T| ≤ t) = confidence, for Student's T with ν degrees of freedom.</summary>
    /// <remarks>
    ///   P(|T| > t) = I(ν / (ν + t²); ν/2, 1/2),   with I the regularised incomplete beta function.
    /// The root is bracketed by doubling and then bisected. MathNet's own inverse searches only up to t = 800.
    /// </remarks>
    public static double StudentTwoSided(double freedom, double confidence)
    {
        bool IsTooSmall(double t) =>
            SpecialFunctions.BetaRegularized(freedom / 2, 0.5, freedom / (freedom + t * t)) > 1 - confidence;

        double low = 0, high = 1;
        while (IsTooSmall(high))
        {
            low = high;
            high *= 2;
        }

        for (double middle = (low + high) / 2; low < middle && middle < high; middle = (low + high) / 2)
        {
            if (IsTooSmall(middle))
            {
                low = middle;
            }
            else
            {
                high = middle;
            }
        }

        return high;
    }
}
