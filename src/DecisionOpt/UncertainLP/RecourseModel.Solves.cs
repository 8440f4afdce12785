namespace DecisionOpt.UncertainLP;

public sealed partial class RecourseModel
{
    /// <summary>
    /// Finds the plan with the best expected objective if the probabilities are known, and otherwise the pessimistic
    /// plan.
    /// </summary>
    /// <exception cref="ModelException">It has no objective, is not linear, or has too many scenarios.</exception>
    public RecourseResult Solve(SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        HasKnownProbabilities
            ? SolveExpectedValue(options, cancellationToken)
            : SolvePessimistic(options, cancellationToken);

    /// <summary>
    /// Finds the plan with the best expected objective under the known probabilities, or else under each source's equal
    /// split.
    /// </summary>
    /// <inheritdoc cref="Solve" path="/exception"/>
    public RecourseResult SolveExpectedValue(
        SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        SolveFor(PlanCriterion.ExpectedValue, options, cancellationToken);

    /// <summary>Finds the plan and the distribution that together have the best expected objective.</summary>
    /// <inheritdoc cref="Solve" path="/exception"/>
    public RecourseResult SolveOptimistic(
        SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        SolveFor(PlanCriterion.Optimistic, options, cancellationToken);

    /// <summary>Finds the plan whose worst expected objective, over all distributions allowed, is best.</summary>
    /// <inheritdoc cref="Solve" path="/exception"/>
    public RecourseResult SolvePessimistic(
        SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        SolveFor(PlanCriterion.Pessimistic, options, cancellationToken);

    /// <summary>Finds the plan that, whatever the true distribution, falls least short of the best plan.</summary>
    /// <inheritdoc cref="Solve" path="/exception"/>
    public RecourseResult SolveMinimaxRegret(
        SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        SolveFor(PlanCriterion.MinimaxRegret, options, cancellationToken);

    /// <summary>Estimates the best plan by sample average approximation, if scenarios are too many to list.</summary>
    /// <param name="sampling">How much to sample. <see cref="SolveOptions.Seed"/> decides the draws.</param>
    /// <param name="options">The options for each sample's solve, with one time limit for all.</param>
    /// <param name="cancellationToken">Abandons the solve.</param>
    /// <returns>
    /// A result whose limit is <see cref="LimitReason.Sampling"/>, with confidence bounds in
    /// <see cref="RecourseResult.Estimate"/>.
    /// </returns>
    /// <exception cref="ModelException">The distribution to draw from depends on the plan.</exception>
    public RecourseResult SolveSampled(
        Sampling sampling, SolveOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(sampling);
        return Run(
            options,
            context => new SampleAverageApproximation(new Snapshot(this, context), sampling, context).Solve(),
            cancellationToken);
    }

    /// <summary>Finds the plan of every criterion, and scores each under all of them.</summary>
    /// <inheritdoc cref="Solve" path="/exception"/>
    public ComparisonResult SolveComparison(
        SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        Run(options, context => Study.Of(this, context, study => study.Compare()), cancellationToken);

    /// <summary>Scores a plan of your own under every criterion.</summary>
    /// <param name="plan">Each variable that is decided now, by name, as in <see cref="SolveResult.Values"/>.</param>
    /// <param name="options">The options for the search for its largest regret.</param>
    /// <param name="cancellationToken">Abandons the search.</param>
    /// <exception cref="ModelException">
    /// A variable has no finite value in the plan, or the plan names one that is not decided now.
    /// </exception>
    public PlanScore Score(
        IReadOnlyDictionary<string, double> plan,
        SolveOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(plan);
        return Run(options, context => Study.Of(this, context, study => study.Score(plan)), cancellationToken);
    }

    /// <summary>
    /// For known probabilities, finds the best plan, what a perfect forecast would add, and what planning for the mean
    /// would lose.
    /// </summary>
    /// <exception cref="ModelException">
    /// Some probabilities are not known, or there are too many combinations of outcomes to list.
    /// </exception>
    public InformationResult SolveValueOfInformation(
        SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        Run(options, context => Information.Assess(new Snapshot(this, context), context), cancellationToken);

    private RecourseResult SolveFor(PlanCriterion criterion, SolveOptions? options, CancellationToken token) =>
        Run(options, context => Study.Of(this, context, study => study.Solve(criterion)), token);
}
