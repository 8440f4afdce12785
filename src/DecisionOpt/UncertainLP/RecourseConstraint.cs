namespace DecisionOpt.UncertainLP;

/// <summary>A constraint of a <see cref="RecourseModel"/>. With no penalty, it holds in every outcome.</summary>
public sealed class RecourseConstraint : Constraint
{
    internal RecourseConstraint(Relation relation, string? name, double? penalty)
        : base(relation, name) => Penalty = penalty;

    /// <summary>What each unit by which it is missed takes off the objective; null if it may not be missed.</summary>
    public double? Penalty { get; }
}
