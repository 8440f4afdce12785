namespace DecisionOpt.Hierarchical;

/// <summary>What one answer of a private unit claims about every allocation a, as a row of the relaxation.</summary>
/// <remarks>
///   optimality cut, from a value and prices   cost ≥ constant + slopes·a
///   feasibility cut, from a need              0 ≥ constant + slopes·a
/// </remarks>
internal sealed class Cut
{
    private readonly Constraint _exact;
    private readonly Constraint _withMargin;

    /// <param name="group">The unit's group.</param>
    /// <param name="source">An answer that has slopes.</param>
    /// <param name="margin">By how much a proposal should overshoot a need, so that the unit accepts it.</param>
    public Cut(UnitGroup group, Observation source, double margin)
    {
        Group = group;
        Source = source;
        Unit unit = group.Members[0];
        Expression body = group.Allocations.Dot(source.Slopes!) - (IsNeed ? 0 : unit.Sign * unit.Value);
        _exact = new Constraint(body <= -source.Constant, $"{(IsNeed ? "needs" : "objective")} of {unit.Name}");
        _withMargin = IsNeed ? new Constraint(body <= -source.Constant - margin, _exact.Name) : _exact;
    }

    public UnitGroup Group { get; }

    public Observation Source { get; }

    public bool IsNeed => Source.IsNeed;

    public Constraint AsConstraint(bool withMargin) => withMargin ? _withMargin : _exact;
}
