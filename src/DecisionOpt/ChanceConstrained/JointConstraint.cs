namespace DecisionOpt.ChanceConstrained;

/// <summary>Several relations that must all hold at once with one probability.</summary>
public sealed class JointConstraint
{
    internal JointConstraint(string name, ChanceConstraint[] rows, double? confidence, bool usesSamples)
    {
        Name = name;
        Rows = rows.AsReadOnly();
        Confidence = confidence;
        UsesSamples = usesSamples;
    }

    /// <summary>Its name.</summary>
    public string Name { get; }

    /// <summary>The relations.</summary>
    public IReadOnlyList<ChanceConstraint> Rows { get; }

    /// <summary>The probability with which they must all hold; null for the model's.</summary>
    public double? Confidence { get; }

    /// <summary>Whether it is imposed on the samples themselves, and not on the law estimated from them.</summary>
    public bool UsesSamples { get; }

    /// <summary>Its name and its rows.</summary>
    public override string ToString() => $"{Name}: {string.Join(" and ", Rows)}";
}
