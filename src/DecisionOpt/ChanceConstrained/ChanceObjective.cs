namespace DecisionOpt.ChanceConstrained;

/// <summary>
/// An objective that may be random. It is judged by its <i>level</i>: the value that it is no worse than, with some
/// confidence.
/// </summary>
public sealed class ChanceObjective : Objective
{
    internal ChanceObjective(ObjectiveSense sense, Expression expression, string name)
        : base(sense, expression)
    {
        Name = name;
        Form = BiaffineForm.From(expression, Label);
    }

    /// <summary>Its name.</summary>
    public string Name { get; }

    /// <summary>The confidence of its level; null for the model's.</summary>
    public double? Confidence { get; internal init; }

    /// <summary>How much it counts beside the other objectives.</summary>
    public double Weight { get; internal init; }

    /// <summary>The level that <see cref="ChanceModel.SolveGoals"/> tries to reach, if it has one.</summary>
    public double? Target { get; internal init; }

    /// <summary>Whether its level is the mean of its worst samples, and not a quantile of their fitted law.</summary>
    public bool UsesSamples { get; internal init; }

    internal BiaffineForm Form { get; }

    internal bool IsRandom => Form.Uncertain.Length > 0;

    internal string Label => $"objective '{Name}'";

    /// <summary>Its name, its sense and its expression.</summary>
    public override string ToString() => $"{Name}: {base.ToString()}";
}
