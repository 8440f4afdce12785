using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>
/// A number that is known exactly or only to lie in a range. Write <c>0.3</c> or <c>(0.2, 0.4)</c> wherever one is
/// expected.
/// </summary>
public readonly record struct Estimate
{
    /// <summary>A number between two ends.</summary>
    /// <exception cref="ModelException">An end is not a number below 1e20 in size, or the ends cross.</exception>
    public Estimate(double low, double high) => (Low, High) = low <= high && Math.Max(-low, high) < Tolerance.Infinity
        ? (low, high)
        : throw ModelException.Of(
            $"A range runs from {low} to {high}, but it needs two numbers below 1e20 in size, the smaller first.");

    /// <summary>The least that it can be.</summary>
    public double Low { get; }

    /// <summary>The most that it can be.</summary>
    public double High { get; }

    /// <summary>An exact number.</summary>
    public static implicit operator Estimate(double value) => new(value, value);

    /// <summary>A number between two ends.</summary>
    public static implicit operator Estimate((double Low, double High) range) => new(range.Low, range.High);

    /// <summary>The number, or the range in square brackets.</summary>
    public override string ToString() =>
        Low == High ? Wording.Number(Low) : $"[{Wording.Number(Low)}, {Wording.Number(High)}]";

    /// <summary>A probability or a weight, which is anything from 0 to 1 if it was not given.</summary>
    internal static Estimate AsShare(Estimate? given, string what) => given is { Low: < 0 } or { High: > 1 }
        ? throw ModelException.Of($"The {what} is {given}, but it must lie between 0 and 1. For 30%, give 0.3.")
        : given ?? new Estimate(0, 1);
}
