using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>A plan for a <see cref="ChanceModel"/>, with each objective's level and each row's risk.</summary>
[ResultJson]
public sealed class ChanceResult : SolveResult
{
    private const int RisksInSummary = 10;

    private Dictionary<object, ConstraintRisk>? _risks;

    internal ChanceResult(
        ChanceModel model, Outcome outcome, SolveContext context, ObjectiveLevel[] levels, ConstraintRisk[] risks,
        double? highestConfidence)
        : base(model, outcome, context)
    {
        Objectives = levels.AsReadOnly();
        Constraints = risks.AsReadOnly();
        HighestConfidence = highestConfidence;
    }

    /// <summary>What the plan does for each objective, in the model's order. It is empty if there is no plan.</summary>
    public IReadOnlyList<ObjectiveLevel> Objectives { get; }

    /// <summary>How the plan stands against each constraint, then each joint one. It is empty with no plan.</summary>
    public IReadOnlyList<ConstraintRisk> Constraints { get; }

    /// <summary>
    /// When no plan meets the constraints: the highest confidence, rounded down to five decimals, at which one was
    /// found with every random constraint given that same confidence. Null if there is a plan, or if no confidence
    /// helps.
    /// </summary>
    public double? HighestConfidence { get; }

    /// <summary>What the plan does for an objective.</summary>
    /// <exception cref="InvalidOperationException">There is no plan, or this solve had no such objective.</exception>
    public ObjectiveLevel this[ChanceObjective objective] =>
        Objectives.FirstOrDefault(level => level.Objective == objective)
        ?? throw Missing($"level of '{(objective ?? throw new ArgumentNullException(nameof(objective))).Name}'");

    /// <summary>How the plan stands against a constraint, or a row of a joint constraint.</summary>
    /// <exception cref="InvalidOperationException">There is no plan, or this solve had no such constraint.</exception>
    public ConstraintRisk this[ChanceConstraint constraint] => Find(constraint, constraint?.Name);

    /// <summary>How the plan stands against a joint constraint.</summary>
    /// <exception cref="InvalidOperationException">There is no plan, or this solve had no such constraint.</exception>
    public ConstraintRisk this[JointConstraint constraint] => Find(constraint, constraint?.Name);

    private protected override IEnumerable<string> Details() =>
    [
        .. Objectives.Select(level => level.ToString()),
        .. Constraints.Where(risk => risk.Confidence is not null).Take(RisksInSummary).Select(risk => risk.ToString()),
    ];

    private ConstraintRisk Find(object? constraint, string? name)
    {
        ArgumentNullException.ThrowIfNull(constraint);
        _risks ??= Constraints.SelectMany(risk => risk.Rows.Prepend(risk)).ToDictionary(risk => risk.Subject);
        return _risks.GetValueOrDefault(constraint) ?? throw Missing($"risk of '{name}'");
    }
}
