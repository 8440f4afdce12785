namespace DecisionOpt.ChanceConstrained;

public sealed partial class ChanceModel
{
    /// <summary>Optimises the level of the objectives' weighted sum, in which risks can offset (type 1).</summary>
    /// <remarks>
    /// The level is taken at the model's <see cref="Confidence"/>; if it has none, at the one that the objectives
    /// share. A maximised objective enters negated and the sum is minimised. If all are maximised, the result has its
    /// natural sign.
    /// </remarks>
    /// <exception cref="ModelException">There is no objective, or something random has no confidence.</exception>
    public ChanceResult Solve(SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        Run(options, context => new SolutionConcepts(this, context).Aggregate(), cancellationToken);

    /// <summary>Optimises the weighted sum of the objectives' levels, each at its own confidence (type 2).</summary>
    /// <remarks>
    /// A maximised objective enters negated and the sum is minimised. If all are maximised, the result has its natural
    /// sign.
    /// </remarks>
    /// <exception cref="ModelException">There is no objective, or something random has no confidence.</exception>
    public ChanceResult SolveWeighted(SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        Run(options, context => new SolutionConcepts(this, context).Weighted(), cancellationToken);

    /// <summary>Goal programming: minimises the weighted sum of the levels' misses of their targets (type 3).</summary>
    /// <exception cref="ModelException">An objective has no target, or something random no confidence.</exception>
    public ChanceResult SolveGoals(SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        Run(options, context => new SolutionConcepts(this, context).Goals(), cancellationToken);

    /// <summary>
    /// Minimises the distance from the objectives' levels to the ideal point, at which each is as good as it can be
    /// alone.
    /// </summary>
    /// <param name="norm">How the weighted shortfalls add up to a distance.</param>
    /// <param name="normalize">
    /// Whether each shortfall is a share of that objective's range, from its best to its worst at the others' best
    /// plans. Then units do not matter. If false, it is in the objective's own units.
    /// </param>
    /// <param name="options">The options.</param>
    /// <param name="cancellationToken">Abandons the solve.</param>
    /// <exception cref="ModelException">There is no objective, or something random has no confidence.</exception>
    public ChanceResult SolveCompromise(
        CompromiseNorm norm = CompromiseNorm.Euclidean,
        bool normalize = true,
        SolveOptions? options = null,
        CancellationToken cancellationToken = default) => Enum.IsDefined(norm)
        ? Run(options, context => new SolutionConcepts(this, context).Compromise(norm, normalize), cancellationToken)
        : throw ModelException.Of($"The norm is {norm}, but it must be Euclidean, Manhattan or Chebyshev.");

    /// <summary>
    /// Finds efficient (Pareto-optimal) plans, spread evenly over the trade-offs among the objectives' levels. Weights
    /// and targets play no part.
    /// </summary>
    /// <param name="points">The most plans to return. Objectives that do not conflict give just one.</param>
    /// <param name="options">The options.</param>
    /// <param name="cancellationToken">Abandons the solve.</param>
    /// <exception cref="ModelException">Objectives or points are too few, or a confidence is missing.</exception>
    public ChanceFrontierResult SolveFrontier(
        int points = 11, SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        points is >= 2 and <= 1000
            ? Run(options, context => new SolutionConcepts(this, context).Frontier(points), cancellationToken)
            : throw ModelException.Of(
                $"The frontier is to have {points} points, but the number must lie between 2 and 1,000.");

    /// <summary>Draws the random quantities many times, and counts how often a plan keeps each promise.</summary>
    /// <remarks>
    /// A source is resampled from its observations if any constraint or objective uses them, and otherwise drawn as a
    /// normal. The counts depend on <see cref="SolveOptions.Seed"/> and not on the threads. A time limit leaves fewer
    /// draws.
    /// </remarks>
    /// <exception cref="InvalidOperationException">The result has no plan.</exception>
    /// <exception cref="ModelException">The plan is not for this model's variables, or there are no draws.</exception>
    public Simulation Simulate(
        ChanceResult plan, int draws = 100_000, SolveOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(plan);
        var values = plan.HasSolution ? plan.Values : throw plan.Missing("plan to simulate");
        return Simulate(values, draws, options, cancellationToken);
    }

    /// <summary>
    /// Draws the random quantities many times, and counts how often any plan, given by variable name, keeps each
    /// promise.
    /// </summary>
    /// <inheritdoc cref="Simulate(ChanceResult, int, SolveOptions, CancellationToken)"/>
    public Simulation Simulate(
        IReadOnlyDictionary<string, double> plan, int draws = 100_000, SolveOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(plan);
        Simulation Draw(Solvers.SolveContext context) =>
            new Simulator(new ChanceProgram(this, context), PointOf(plan), context).Run(draws);
        return draws >= 1
            ? Run(options, Draw, cancellationToken)
            : throw ModelException.Of($"The simulation is to make {draws} draws, but it needs at least 1.");
    }

    /// <summary>
    /// The model with its randomness worked out: each objective's level and each constraint as a formula in the
    /// variables.
    /// </summary>
    /// <exception cref="ModelException">Something random has no confidence.</exception>
    public string DescribeDeterministicEquivalent() =>
        Run(null, context => EquivalentText.Of(new ChanceProgram(this, context)), default);

    private double[] PointOf(IReadOnlyDictionary<string, double> plan)
    {
        if (plan.Keys.Except(Variables.Select(variable => variable.Name)).FirstOrDefault() is { } stranger)
        {
            throw ModelException.Of($"The plan gives a value to '{stranger}', but the model has no such variable.");
        }

        return [.. Variables.Select(x => plan.TryGetValue(x.Name, out double value) && double.IsFinite(value)
            ? value
            : throw ModelException.Of($"The plan has no finite value for '{x.Name}', but every variable needs one."))];
    }
}
