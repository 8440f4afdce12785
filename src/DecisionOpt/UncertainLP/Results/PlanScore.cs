namespace DecisionOpt.UncertainLP;

/// <summary>How one plan fares under every criterion. Expected values are in the model's own sense.</summary>
/// <remarks>
/// Reading a value that was not found, as for a plan that is not feasible, throws
/// <see cref="InvalidOperationException"/>.
/// </remarks>
[ResultJson]
public sealed class PlanScore
{
    private readonly Findings _found;

    internal PlanScore(Findings found) => _found = found;

    /// <summary>
    /// <see cref="SolveStatus.Optimal"/> if every value is proven, <see cref="SolveStatus.Infeasible"/> if the plan
    /// fails in some outcome, and <see cref="SolveStatus.Unbounded"/> if some other plan is better without end.
    /// </summary>
    public SolveStatus Status => _found.Status;

    /// <summary>Why scoring stopped, when <see cref="Status"/> is <see cref="SolveStatus.Limit"/>.</summary>
    public LimitReason Limit => _found.Limit;

    /// <summary>For an infeasible plan, the constraints that it cannot meet.</summary>
    public Conflict? Conflict => _found.Conflict;

    /// <summary>
    /// The most by which it, or its recourse in any scenario, misses a constraint or a bound; null if it is infeasible
    /// or a limit came first.
    /// </summary>
    public ConstraintViolation? LargestViolation => _found.LargestViolation;

    /// <summary>Its expected objective under the known probabilities, or else each source's equal split.</summary>
    public double ExpectedValue => Read(PlanCriterion.ExpectedValue);

    /// <summary>Its expected objective under the distribution that suits it best.</summary>
    public double Optimistic => Read(PlanCriterion.Optimistic);

    /// <summary>Its expected objective under the distribution that suits it worst.</summary>
    public double Pessimistic => Read(PlanCriterion.Pessimistic);

    /// <summary>The largest regret that was found for it. Unless a limit was met, there is none larger.</summary>
    public double MaxRegret => Read(PlanCriterion.MinimaxRegret);

    /// <summary>A regret that it is proven never to exceed; or null if none was proven.</summary>
    public double? MaxRegretBound => double.IsFinite(_found.MaxRegretBound) ? _found.MaxRegretBound : null;

    /// <summary>Its value under a criterion, or null if that was not found.</summary>
    public double? Under(PlanCriterion criterion) => criterion switch
    {
        PlanCriterion.ExpectedValue => _found.ExpectedValue,
        PlanCriterion.Optimistic => _found.Optimistic,
        PlanCriterion.Pessimistic => _found.Pessimistic,
        PlanCriterion.MinimaxRegret => Status == SolveStatus.Unbounded ? null : _found.MaxRegret,
        _ => throw ModelException.Of($"There is no criterion {criterion}. Choose a member of PlanCriterion."),
    };

    /// <summary>The four values, or why the plan is not feasible.</summary>
    public override string ToString() => Status == SolveStatus.Infeasible
        ? $"The plan is not feasible. {Conflict}".TrimEnd()
        : $"optimistic {Show(PlanCriterion.Optimistic)}, pessimistic {Show(PlanCriterion.Pessimistic)}, "
            + $"expected {Show(PlanCriterion.ExpectedValue)}, regret {Show(PlanCriterion.MinimaxRegret)}"
            + (Status == SolveStatus.Limit && _found.MaxRegret is not null ? " or more" : "");

    private string Show(PlanCriterion criterion) => Under(criterion) is { } value ? Wording.Number(value) : "unknown";

    private double Read(PlanCriterion criterion) =>
        Under(criterion)
            ?? throw new InvalidOperationException(
                $"The score has no value for {criterion}: its status is {Status}. {Conflict}".TrimEnd());

    /// <summary>What scoring has found so far.</summary>
    internal sealed record Findings(SolveStatus Status)
    {
        public LimitReason Limit { get; init; }

        public Conflict? Conflict { get; init; }

        public ConstraintViolation? LargestViolation { get; init; }

        public double? ExpectedValue { get; init; }

        public double? Optimistic { get; init; }

        public double? Pessimistic { get; init; }

        public double? MaxRegret { get; init; }

        public double MaxRegretBound { get; init; } = double.PositiveInfinity;
    }
}
