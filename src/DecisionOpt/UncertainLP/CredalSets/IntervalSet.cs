namespace DecisionOpt.UncertainLP;

/// <summary>The distributions with each probability between two bounds.</summary>
/// <remarks>Every outcome takes its lower bound, and the rest fills the largest values to their upper bounds.</remarks>
internal sealed class IntervalSet(double[] lower, double[] upper) : CredalSet(lower.Length)
{
    private readonly double _left = 1 - lower.Sum() is var left and > Negligible ? left : 0;

    public override double Maximize(ReadOnlySpan<double> values, Span<double> distribution)
    {
        Span<int> order = Count <= 256 ? stackalloc int[Count] : new int[Count];
        SortDescending(values, order);
        double expectation = 0, left = _left;
        foreach (int j in order)
        {
            double extra = Math.Min(left, upper[j] - lower[j]);
            expectation += (lower[j] + extra) * values[j];
            left -= extra;
            if (!distribution.IsEmpty)
            {
                distribution[j] = lower[j] + extra;
            }
        }

        return expectation;
    }

    public override CredalSet Select(int[] outcomes) =>
        new IntervalSet([.. outcomes.Select(j => lower[j])], [.. outcomes.Select(j => upper[j])]);

    public override double[] Uppers() => [.. lower.Zip(upper, (low, high) => Math.Min(high, low + _left))];

    public override double[] Lowers()
    {
        double excess = Math.Max(0, upper.Sum() - 1);
        return [.. lower.Zip(upper, (low, high) => Math.Max(low, high - excess))];
    }

    /// <summary>Every probability the same fraction of the way through the range that it can take.</summary>
    protected override double[] Center()
    {
        double[] lowers = Lowers(), uppers = Uppers();
        double fraction = (1 - lowers.Sum()) / (uppers.Sum() - lowers.Sum());
        return [.. lowers.Zip(uppers, (low, high) => low + fraction * (high - low))];
    }
}
