namespace DecisionOpt.UncertainLP;

/// <summary>How <see cref="RecourseModel.SolveSampled"/> samples.</summary>
public sealed record Sampling
{
    /// <summary>Samples of the given number of scenarios.</summary>
    /// <exception cref="ModelException">The size is not between 1 and 10,000,000.</exception>
    public Sampling(int size) => Size = size is >= 1 and <= 10_000_000
        ? size
        : throw ModelException.Of($"The sample has {size} scenarios, but it must have between 1 and 10,000,000.");

    /// <summary>The number of scenarios in each sample.</summary>
    public int Size { get; }

    /// <summary>How many samples are solved. More give a tighter bound on the optimum. The default is 5.</summary>
    public int Replications
    {
        get;
        init => field = value >= 2
            ? value
            : throw ModelException.Of($"There are {value} replications, but a confidence bound needs at least 2.");
    } = 5;

    /// <summary>The confidence of the interval around the optimum. The default is 0.95.</summary>
    public double Confidence
    {
        get;
        init => field = value is > 0 and < 1
            ? value
            : throw ModelException.Of(
                $"The confidence is {value}, but it must lie strictly between 0 and 1. For 95%, give 0.95.");
    } = 0.95;

    /// <summary>
    /// The criterion; by default the expected value. The optimistic and pessimistic ones can be sampled when every plan
    /// ranks each source's outcomes alike, as it does for demands that can only cost. Minimax regret cannot.
    /// </summary>
    public PlanCriterion Criterion
    {
        get;
        init => field = value is PlanCriterion.ExpectedValue or PlanCriterion.Optimistic or PlanCriterion.Pessimistic
            ? value
            : throw ModelException.Of(
                $"The criterion {value} cannot be sampled: it has no one distribution to draw from. Choose another.");
    }
}
