namespace DecisionOpt.Numerics;

/// <summary>A sum that keeps its own rounding errors, and so has about twice the digits of a double.</summary>
/// <remarks>Sum2 and Dot2 of Ogita, Rump and Oishi (2005). With it, 1e12 + 0.1 − 1e12 is 0.1.</remarks>
internal struct CompensatedSum(double start)
{
    /// <summary>The sum in plain arithmetic.</summary>
    public double Rounded { get; private set; } = start;

    /// <summary>What plain arithmetic lost.</summary>
    public double Error { get; private set; }

    public readonly double Value => double.IsFinite(Rounded) ? Rounded + Error : Rounded;

    public void Add(double term)
    {
        double sum = Rounded + term;
        double absorbed = sum - Rounded;
        Error += (Rounded - (sum - absorbed)) + (term - absorbed);
        Rounded = sum;
    }

    public void AddProduct(double left, double right)
    {
        double product = left * right;
        Add(product);
        Error += Math.FusedMultiplyAdd(left, right, -product);
    }

    /// <summary>The sum plus one more term, rounded once.</summary>
    public readonly double Plus(double term)
    {
        CompensatedSum total = this;
        total.Add(term);
        return total.Value;
    }
}
