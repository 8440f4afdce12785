namespace DecisionOpt.Hierarchical;

/// <summary>What one answer of a private unit shows for good, about every allocation a of its resources.</summary>
/// <remarks>
///   an answer with a value   cost ≥ constant + slopes·a
///   a need                   0 ≥ constant + slopes·a
/// </remarks>
internal sealed class Cut
{
    private readonly Constraint _exact;
    private readonly Constraint _withMargin;

    public Cut(UnitGroup group, double[] at, double[] slopes, double constant, bool isNeed, double margin)
    {
        (Group, At, Slopes, Constant, IsNeed) = (group, at, slopes, constant, isNeed);
        Unit unit = group.Members[0];
        Expression body = group.Allocations.Dot(slopes) - (isNeed ? 0 : unit.Sign * unit.Value);
        _exact = new Constraint(body <= -constant, isNeed ? $"needs of {unit.Name}" : $"objective of {unit.Name}");
        _withMargin = isNeed ? new Constraint(body <= -constant - margin, _exact.Name) : _exact;
    }

    public UnitGroup Group { get; }

    /// <summary>The allocation that was answered.</summary>
    public double[] At { get; }

    public double[] Slopes { get; }

    public double Constant { get; }

    public bool IsNeed { get; }

    public double ValueAt(double[] allocation) => Constant + Numerics.Dense.Dot(Slopes, allocation);

    public Constraint AsConstraint(bool withMargin) => withMargin ? _withMargin : _exact;

    /// <summary>Whether this cut rules out what the unit did in another answer, by more than inexact prices could explain.</summary>
    public bool Contradicts(Cut other)
    {
        double achieved = IsNeed ? 0 : other.ValueAt(other.At), size = Math.Max(1, Math.Abs(IsNeed ? Constant : achieved));
        double distance = Slopes.Select((slope, r) => Math.Abs(slope * (other.At[r] - At[r]))).Sum();
        return !other.IsNeed && ValueAt(other.At) - achieved > 1e-5 * size + 1e-3 * distance;
    }
}
