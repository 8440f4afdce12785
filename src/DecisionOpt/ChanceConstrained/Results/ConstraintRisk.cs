namespace DecisionOpt.ChanceConstrained;

/// <summary>How a plan stands against one constraint, one joint constraint, or one row of a joint constraint.</summary>
[ResultJson]
public sealed class ConstraintRisk
{
    internal ConstraintRisk(object subject) => Subject = subject;

    /// <summary>The constraint's name.</summary>
    public string Name => (Subject as Constraint)?.Name ?? ((JointConstraint)Subject).Name;

    /// <summary>
    /// The probability that was required; for a row of a joint constraint, the one that it was allotted. Null if it is
    /// not random.
    /// </summary>
    public double? Confidence { get; internal init; }

    /// <summary>
    /// The probability that it holds under the plan. That is exact for a normal row, and the share of the samples where
    /// those are used. For moments alone, and for a joint constraint, it is the least that it can be.
    /// </summary>
    public double Probability { get; internal init; }

    /// <summary>
    /// How much tighter it could be and still hold at its confidence, in its own units. Null for a joint constraint as
    /// a whole.
    /// </summary>
    public double? Slack { get; internal init; }

    /// <summary>
    /// The change of the result's objective for each unit added to the right side. Null for a joint constraint as a
    /// whole, with integer variables, and on a frontier.
    /// </summary>
    public double? Price { get; internal init; }

    /// <summary>
    /// How much worse one more percentage point of confidence makes the result's objective, at the present rate. The
    /// rate grows fast as the confidence nears 1. Null if it is not random, for a row of a joint constraint, and where
    /// there are no prices.
    /// </summary>
    public double? ConfidenceCost { get; internal init; }

    /// <summary>The rows of a joint constraint; otherwise empty.</summary>
    public IReadOnlyList<ConstraintRisk> Rows { get; internal init; } = [];

    /// <summary>The <see cref="ChanceConstraint"/> or <see cref="JointConstraint"/>.</summary>
    internal object Subject { get; }

    /// <summary>Its name, and its probability beside the required one.</summary>
    public override string ToString() => Confidence is { } confidence
        ? FormattableString.Invariant($"{Name} holds with probability {Probability:F4} (required {confidence:0.####})")
        : $"{Name} always holds";
}
