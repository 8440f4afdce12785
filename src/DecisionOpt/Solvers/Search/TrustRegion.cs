namespace DecisionOpt.Solvers;

/// <summary>The radius of an ℓ∞ trust region, under the rules of Linderoth and Wright (2003).</summary>
/// <remarks>
/// With ρ = actual decrease / predicted decrease, the region doubles after a step to its boundary with ρ ≥ ½. It
/// shrinks by min(−ρ, 4) after one null step with ρ &lt; −3, or after a run of null steps whose last has ρ &lt; −1.
/// </remarks>
/// <param name="initialRadius">The first radius, in the units that the master measures its steps in.</param>
internal sealed class TrustRegion(double initialRadius)
{
    private const double ExpandRatio = 0.5, ShrinkRatio = -1, ShrinkAtOnceRatio = -3;
    private const double LargestShrinkage = 4;
    private const int ToleratedNullSteps = 2;

    /// <summary>Steps that keep paying while the region grows this many times suggest an unbounded problem.</summary>
    private const double DivergentGrowth = 1e11;

    private readonly double _initialRadius = initialRadius;
    private int _nullSteps;

    public double Radius { get; private set; } = initialRadius;

    public bool HasDiverged => Radius > DivergentGrowth * _initialRadius;

    public bool IsOnBoundary(double stepLength) => stepLength >= Radius * (1 - Tolerance.Noise);

    public void Expand() => Resize(2);

    /// <summary>Takes in how a step fared, as its actual decrease over its predicted one.</summary>
    public void Update(double ratio, double stepLength)
    {
        if (ratio >= ExpandRatio && IsOnBoundary(stepLength))
        {
            Expand();
        }
        else if (ratio < ShrinkAtOnceRatio || (ratio < ShrinkRatio && _nullSteps >= ToleratedNullSteps))
        {
            Resize(1 / Math.Min(-ratio, LargestShrinkage));
        }
        else if (ratio < 0)
        {
            _nullSteps++;
        }
    }

    private void Resize(double factor)
    {
        Radius *= factor;
        _nullSteps = 0;
    }
}
