namespace DecisionOpt.DisjointMultilinear;

/// <summary>The least and the greatest that a quantity can be, over all admissible values.</summary>
public sealed class ValueRange
{
    internal ValueRange(Extreme min, Extreme max) => (Min, Max) = (min, max);

    /// <summary>The least value.</summary>
    public Extreme Min { get; }

    /// <summary>The greatest value.</summary>
    public Extreme Max { get; }

    /// <summary>The two ends, in square brackets.</summary>
    public override string ToString() => $"[{Min}, {Max}]";

    internal ValueRange Negated() => new(Max.Negated(), Min.Negated());
}

/// <summary>A least or greatest value, with values that attain it. It formats as its <see cref="Value"/>.</summary>
[ResultJson]
public sealed class Extreme : IFormattable
{
    internal Extreme(double value, double bound, IReadOnlyDictionary<string, double> at) =>
        (Value, Bound, At) = (value + 0.0, bound + 0.0, at);

    /// <summary>The most extreme value that was found, computed on the model's own trees.</summary>
    public double Value { get; }

    /// <summary>What no admissible values can pass. If optimal, it is within the gap of <see cref="Value"/>.</summary>
    public double Bound { get; }

    /// <summary>
    /// Values that attain it, by <see cref="Variable.Name"/>: those of the alternatives concerned, and those tied to
    /// them.
    /// </summary>
    public IReadOnlyDictionary<string, double> At { get; }

    /// <summary>The value, to seven significant digits.</summary>
    public override string ToString() => Wording.Number(Value);

    /// <inheritdoc/>
    public string ToString(string? format, IFormatProvider? formatProvider) =>
        format is null ? ToString() : Value.ToString(format, formatProvider);

    internal Extreme Negated() => new(-Value, -Bound, At);
}
