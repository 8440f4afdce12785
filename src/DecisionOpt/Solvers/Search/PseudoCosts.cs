namespace DecisionOpt.Solvers;

/// <summary>How much branching on each column has raised the bound, per unit (Bénichou and others, 1971).</summary>
internal sealed class PseudoCosts(int columnCount)
{
    /// <summary>The observations after which an average is trusted (Achterberg, Koch and Martin, 2005).</summary>
    private const int Reliable = 4;

    private readonly double[] _sums = new double[2 * columnCount];
    private readonly int[] _counts = new int[2 * columnCount];

    public bool IsReliable(int column, bool up) => _counts[Slot(column, up)] >= Reliable;

    public void Record(int column, double value, bool up, double gain)
    {
        if (double.IsFinite(gain) && !Tolerance.IsIntegral(value))
        {
            _sums[Slot(column, up)] += Math.Max(0, gain) / Distance(value, up);
            _counts[Slot(column, up)]++;
        }
    }

    /// <summary>The expected gain from rounding a column's value up or down. It is never quite zero.</summary>
    public double Estimate(int column, double value, bool up) =>
        Distance(value, up) * (Tolerance.Noise + _sums[Slot(column, up)]) / Math.Max(1, _counts[Slot(column, up)]);

    private static int Slot(int column, bool up) => 2 * column + (up ? 1 : 0);

    private static double Distance(double x, bool up) => up ? Math.Ceiling(x) - x : x - Math.Floor(x);
}
