using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>How far a point lies outside one constraint.</summary>
/// <param name="Amount">The distance, in the constraint's own units.</param>
/// <param name="Scaled">The figure to compare with <see cref="SolveOptions.FeasibilityTolerance"/>.</param>
internal readonly record struct RowMiss(double Amount, double Scaled);

/// <summary>Adds up one row at a point, and judges it. This is the one definition of "feasible".</summary>
/// <remarks>
/// Constants and integer terms are exact, so they earn no tolerance: a big M cannot excuse a miss, and a row of
/// integers alone must hold exactly. With s the size of the continuous terms and ε the feasibility tolerance, the
/// allowance is
///   ε·min(1, s) + 1e-6·ε·s + the rounding error of the data,
/// which by default is a millionth of the user's unit, or a tenth of a cent in a billion dollars.
/// </remarks>
internal struct RowActivity
{
    private const double RelativeShare = 1e-6;

    private CompensatedSum _sum;
    private MagnitudeRange _coefficients;
    private double _largestTerm;

    /// <summary>The total size of the terms that carry rounding error, as 0.1 does and an integer does not.</summary>
    private double _inexactSize;

    public readonly double Value => _sum.Value;

    /// <summary>Adds a term. It is exact if its value is that of an integer variable, or the 1 of a constant.</summary>
    public void Add(double coefficient, double value, bool isExact)
    {
        _sum.AddProduct(coefficient, value);
        if (isExact)
        {
            _inexactSize += InexactSize(coefficient) * Math.Abs(value);
            return;
        }

        double size = Math.Abs(coefficient * value);
        _coefficients.Include(coefficient);
        _largestTerm = double.MaxNative(_largestTerm, size);
        _inexactSize += size;
    }

    /// <summary>Adds a constant that was summed in compensated arithmetic, and so lost nothing to a big M.</summary>
    public void AddConstant(double constant, double residue)
    {
        double whole = residue == 0 ? 0 : Math.Round(constant);
        Add(whole, 1, isExact: true);
        Add(constant - whole + residue, 1, isExact: true);
    }

    /// <summary>The activity less a side, rounded once.</summary>
    public readonly double Excess(double side) => _sum.Plus(-side);

    /// <summary>The largest miss of a side that passes under a feasibility tolerance.</summary>
    public readonly double Allowance(double side, double tolerance)
    {
        double rounding = Tolerance.Rounding * (_inexactSize + InexactSize(side));
        if (_coefficients.IsEmpty)
        {
            return rounding;
        }

        double size = Math.Max(_largestTerm, _coefficients.NearestToOne);
        return rounding + tolerance * (Math.Min(1, size) + RelativeShare * size);
    }

    public readonly RowMiss Against(double lower, double upper)
    {
        if (!double.IsFinite(Value))
        {
            return new RowMiss(double.PositiveInfinity, double.PositiveInfinity);
        }

        double below = -Excess(lower);
        double amount = Math.Max(0, Math.Max(below, Excess(upper)));
        if (amount == 0)
        {
            return default;
        }

        double side = below > 0 ? lower : upper;
        double rounding = Allowance(side, tolerance: 0);
        double unit = Allowance(side, tolerance: 1) - rounding;
        return new RowMiss(amount, amount <= rounding ? 0 : (amount - rounding) / unit);
    }

    /// <summary>Whole numbers, halves and quarters mean what they say, even an M of 1e18.</summary>
    private static double InexactSize(double value) => double.IsInteger(4 * value) ? 0 : Math.Abs(value);
}
