using DecisionOpt.Numerics;

namespace DecisionOpt.UncertainLP;

/// <summary>One known distribution.</summary>
internal sealed class PreciseSet(double[] probabilities) : CredalSet(probabilities.Length)
{
    public double[] Probabilities => probabilities;

    public override double Maximize(ReadOnlySpan<double> values, Span<double> distribution)
    {
        probabilities.AsSpan().TryCopyTo(distribution);
        return Dense.Dot(probabilities, values);
    }

    public override CredalSet Select(int[] outcomes) => new PreciseSet([.. outcomes.Select(j => probabilities[j])]);

    public override double[] Uppers() => [.. probabilities];

    public override double[] Lowers() => [.. probabilities];

    public override double[] EqualSplit() => [.. probabilities];

    public override MassSet AsMasses() =>
        new(Count, probabilities.Select((probability, j) => (new[] { j }, probability)));

    public override List<double[]> Extremes(int limit) => [probabilities];
}
