using System.Globalization;

namespace DecisionOpt.UncertainLP;

/// <summary>A degree of possibility for each outcome. No set is more probable than its largest degree.</summary>
public sealed class PossibilityDistribution : Evidence
{
    internal PossibilityDistribution(OutcomeLabels labels, double[] degrees)
        : base(labels) => Degrees = Array.AsReadOnly(degrees);

    /// <summary>The degree of each outcome, in the order of <see cref="Evidence.Outcomes"/>.</summary>
    public IReadOnlyList<double> Degrees { get; }

    /// <summary>The given degrees, such as <c>Of(("low", 0.4), ("usual", 1), ("high", 0.6))</c>.</summary>
    /// <exception cref="ModelException">A degree is not between 0 and 1, or the largest is not 1.</exception>
    public static PossibilityDistribution Of(params IEnumerable<(string Outcome, double Degree)> degrees)
    {
        ArgumentNullException.ThrowIfNull(degrees);
        var given = degrees.ToList();
        var labels = new OutcomeLabels(given.Select(entry => entry.Outcome));
        double[] values = labels.Fractions(given.Select(entry => entry.Degree), "possibility");
        return values.Max() >= 1 - OutcomeLabels.Rounding
            ? new PossibilityDistribution(labels, values)
            : throw ModelException.Of(
                $"The largest possibility is {values.Max()}, but it must be 1. Divide each by the largest.");
    }

    /// <summary>The degrees of a trapezoidal fuzzy number on a grid, whose points name the outcomes.</summary>
    /// <param name="grid">The values that the quantity can take. One must lie between the two usual values.</param>
    /// <param name="lowest">Below this, nothing is possible.</param>
    /// <param name="lowUsual">From here the degree is 1.</param>
    /// <param name="highUsual">Up to here the degree is 1.</param>
    /// <param name="highest">Above this, nothing is possible.</param>
    /// <exception cref="ModelException">The corners do not ascend, or no grid point is fully possible.</exception>
    public static PossibilityDistribution FromTrapezoid(
        IEnumerable<double> grid, double lowest, double lowUsual, double highUsual, double highest)
    {
        ArgumentNullException.ThrowIfNull(grid);
        if (!(lowest <= lowUsual && lowUsual <= highUsual && highUsual <= highest && double.IsFinite(highest - lowest)))
        {
            throw ModelException.Of(
                $"The trapezoid is {lowest}, {lowUsual}, {highUsual}, {highest}, but these must be finite and ascend.");
        }

        double DegreeAt(double point) =>
            point < lowUsual ? Math.Max(0, (point - lowest) / (lowUsual - lowest))
            : point <= highUsual ? 1
            : Math.Max(0, (highest - point) / (highest - highUsual));

        var degrees = grid
            .Select(point => (point.ToString("G15", CultureInfo.InvariantCulture), Degree: DegreeAt(point))).ToList();
        return degrees.Any(point => point.Degree >= 1 - OutcomeLabels.Rounding)
            ? Of(degrees)
            : throw ModelException.Of(
                $"No point of the grid lies between {lowUsual} and {highUsual}, so none is fully possible. Add one.");
    }

    /// <inheritdoc/>
    public override string ToString() => Describe("possibility", j => $"{Degrees[j]:G6}");

    private protected override CredalSet CreateSet()
    {
        double largest = Degrees.Max();
        return new PossibilitySet([.. Degrees.Select(degree => degree / largest)]);
    }
}
