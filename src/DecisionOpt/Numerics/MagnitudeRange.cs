namespace DecisionOpt.Numerics;

/// <summary>The smallest and the largest magnitude among some numbers, leaving out zeros and infinities.</summary>
internal struct MagnitudeRange
{
    public double Smallest { get; private set; }

    public double Largest { get; private set; }

    public readonly bool IsEmpty => Largest == 0;

    /// <summary>The number in the range that is nearest to 1: a unit that follows the data only if it must.</summary>
    public readonly double NearestToOne => IsEmpty ? 1 : Math.Clamp(1, Smallest, Largest);

    public void Include(double value)
    {
        double size = Math.Abs(value);
        if (size is > 0 and < double.PositiveInfinity)
        {
            Smallest = IsEmpty ? size : double.MinNative(Smallest, size);
            Largest = double.MaxNative(Largest, size);
        }
    }
}
