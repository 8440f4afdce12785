using System.Numerics;

namespace DecisionOpt.Testing;

/// <summary>Checks points in exact arithmetic, in which every double is an integer times 2⁻¹⁰⁷⁴.</summary>
internal static class Exact
{
    private const int Shift = 1074;

    /// <summary>Σ coefficient · value, rounded only at the end.</summary>
    public static double Sum(params IEnumerable<(double Coefficient, double Value)> terms)
    {
        BigInteger sum = terms.Aggregate(BigInteger.Zero, (total, term) => total + Of(term.Coefficient) * Of(term.Value));
        int dropped = (int)Math.Max(0, BigInteger.Abs(sum).GetBitLength() - 64);
        return sum.Sign * Math.ScaleB((double)(BigInteger.Abs(sum) >> dropped), dropped - 2 * Shift);
    }

    private static BigInteger Of(double value)
    {
        if (value == 0)
        {
            return BigInteger.Zero;
        }

        int exponent = Math.Max(Math.ILogB(value) - 52, -Shift);
        return new BigInteger(Math.ScaleB(value, -exponent)) << (exponent + Shift);
    }
}
