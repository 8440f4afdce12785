namespace DecisionOpt.ChanceConstrained;

/// <summary>A relation that must hold with some probability, or always if nothing in it is random.</summary>
public sealed class ChanceConstraint : Constraint
{
    internal ChanceConstraint(Relation relation, string? name, double? confidence, bool usesSamples)
        : base(relation, name)
    {
        Confidence = confidence;
        UsesSamples = usesSamples;
        Form = BiaffineForm.From(relation.Body, Label);
    }

    /// <summary>The probability with which it must hold; null for the model's, and in a joint constraint.</summary>
    public double? Confidence { get; }

    /// <summary>Whether it is imposed on the samples themselves, and not on the law estimated from them.</summary>
    public bool UsesSamples { get; }

    internal BiaffineForm Form { get; }

    internal bool IsRandom => Form.Uncertain.Length > 0;

    /// <summary>The joint constraint of which it is a row, if any.</summary>
    internal JointConstraint? Joint { get; set; }
}
