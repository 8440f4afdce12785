namespace DecisionOpt.UncertainLP;

/// <summary>What is known about which of some outcomes will occur. It allows every distribution that agrees.</summary>
/// <remarks>
/// The kinds are <see cref="ProbabilityDistribution"/>, <see cref="RandomSet"/>, <see cref="PossibilityDistribution"/>,
/// <see cref="ProbabilityIntervals"/>, <see cref="ProbabilityBounds"/> and <see cref="ContaminatedEvidence"/>. All
/// are immutable.
/// </remarks>
public abstract class Evidence
{
    private protected Evidence(OutcomeLabels labels) => Labels = labels;

    /// <summary>The names of the outcomes. Every list of values follows this order.</summary>
    public IReadOnlyList<string> Outcomes => Labels.Names;

    /// <summary>Whether only one distribution agrees with the evidence.</summary>
    public bool IsPrecise => Set is PreciseSet || Set.AsPrecise() is not null;

    internal OutcomeLabels Labels { get; }

    /// <summary>The distributions that agree. Evidence built in steps is checked when this is first read.</summary>
    internal CredalSet Set => field ??= CreateSet();

    /// <summary>Plain scenarios with no probabilities: any distribution over them is possible.</summary>
    public static RandomSet Unknown(params IEnumerable<string> outcomes) => RandomSet.Over(outcomes).WithRestUnknown();

    /// <summary>
    /// The least probability that one of the given outcomes occurs. For a possibility distribution, this is their
    /// necessity.
    /// </summary>
    public double Belief(params IEnumerable<string> outcomes) => Set.Lower(Labels.IndicesOf(outcomes));

    /// <summary>
    /// The largest probability that one of the given outcomes occurs. For a possibility distribution, this is their
    /// possibility.
    /// </summary>
    public double Plausibility(params IEnumerable<string> outcomes) => Set.Upper(Labels.IndicesOf(outcomes));

    /// <summary>The least expectation of a quantity with one value for each outcome.</summary>
    public double LowerExpectation(params IEnumerable<double> values) => 0 - Set.Maximize(Negated(values), []);

    /// <summary>The largest expectation of a quantity with one value for each outcome.</summary>
    public double UpperExpectation(params IEnumerable<double> values) =>
        Set.Maximize(Labels.OneEach(values, "quantity"), []);

    /// <summary>A distribution that attains <see cref="LowerExpectation"/>.</summary>
    public ProbabilityDistribution LowerDistribution(params IEnumerable<double> values) =>
        new(Labels, Set.Maximizer(Negated(values)));

    /// <summary>A distribution that attains <see cref="UpperExpectation"/>.</summary>
    public ProbabilityDistribution UpperDistribution(params IEnumerable<double> values) =>
        new(Labels, Set.Maximizer(Labels.OneEach(values, "quantity")));

    /// <summary>The distribution that shares each mass equally among its outcomes, also called pignistic.</summary>
    /// <remarks>Where <see cref="ToRandomSet"/> finds no masses, it is a central one that agrees.</remarks>
    public ProbabilityDistribution EqualSplit() => new(Labels, Set.EqualSplit());

    /// <summary>This evidence with ε-contamination: a share of the probability may go to any outcome.</summary>
    /// <exception cref="ModelException">The share is not between 0 and 1.</exception>
    public ContaminatedEvidence Contaminate(double share) => new(this, share);

    /// <summary>The random set that allows exactly the same distributions.</summary>
    /// <exception cref="ModelException">There is none, or it has intervals or bounds on over ten outcomes.</exception>
    public RandomSet ToRandomSet() => Set.AsMasses() is { } masses
        ? new RandomSet(Labels, [.. masses.FocalSets.Select(set => new WeightedSet(Labels, set.Outcomes, set.Mass))])
        : throw new ModelException(Labels.Count > CredalSet.FewOutcomes
            ? $"Masses are sought for at most {CredalSet.FewOutcomes} outcomes, and there are {Labels.Count}. "
                + "Use the evidence as it is."
            : "No random set allows the same distributions as this evidence: some mass would be negative. "
                + "Use the evidence as it is.");

    /// <summary>
    /// The tightest interval for each outcome's probability. Together they may allow more distributions than this
    /// evidence.
    /// </summary>
    public ProbabilityIntervals ToIntervals()
    {
        double[] uppers = [.. Set.Uppers().Select(upper => Math.Min(upper, 1))];
        return new ProbabilityIntervals(Labels, [.. Set.Lowers().Zip(uppers, Math.Min)], uppers);
    }

    /// <summary>
    /// A possibility distribution that allows every distribution that this evidence does, and no others if its masses
    /// are nested.
    /// </summary>
    /// <remarks>Each outcome's degree is the plausibility of all outcomes that are no more plausible.</remarks>
    public PossibilityDistribution ToPossibility()
    {
        double[] uppers = Set.Uppers();
        var degrees = uppers.Distinct().ToDictionary(
            level => level, level => Set.Upper(Enumerable.Range(0, uppers.Length).Where(j => uppers[j] <= level)));
        return new PossibilityDistribution(Labels, [.. uppers.Select(level => degrees[level])]);
    }

    private protected abstract CredalSet CreateSet();

    private protected string Describe(string kind, Func<int, FormattableString> valueOf) =>
        kind + " " + OutcomeLabels.Describe(
            [.. Outcomes.Select((name, j) => $"{name} {FormattableString.Invariant(valueOf(j))}")]);

    private double[] Negated(IEnumerable<double> values) =>
        [.. Labels.OneEach(values, "quantity").Select(value => -value)];
}
