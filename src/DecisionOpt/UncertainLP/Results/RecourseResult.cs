using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>The plan that is best under one criterion. Its values are those of the variables decided now.</summary>
/// <remarks>
/// The objective is the expected value, penalties included, in the model's own sense; for minimax regret it is the
/// largest regret.
/// </remarks>
[ResultJson]
public sealed class RecourseResult : SolveResult
{
    private readonly Snapshot _model;
    private readonly double[][]? _distribution;
    private readonly SolveOptions _options;

    internal RecourseResult(
        Snapshot model, PlanCriterion criterion, Outcome outcome, double[][]? distribution, SolveContext context)
        : base(model.Model, outcome, context)
    {
        _model = model;
        Criterion = criterion;
        _distribution = HasSolution ? distribution : null;
        _options = context.Options with { TimeLimit = null, StopToken = default, Progress = null };
    }

    /// <summary>The criterion that the plan is best under.</summary>
    public PlanCriterion Criterion { get; }

    /// <summary>
    /// The most by which the plan's expected objective can fall short of the best plan's, under any distribution
    /// allowed.
    /// </summary>
    /// <exception cref="InvalidOperationException">
    /// The criterion is another. <see cref="RecourseModel.Score"/> gives any plan's regret.
    /// </exception>
    public double MaxRegret =>
        Criterion == PlanCriterion.MinimaxRegret
            ? Objective
            : throw Missing("regret, which RecourseModel.Score gives for any plan");

    /// <summary>The confidence bounds of a sampled solve; otherwise null.</summary>
    public SampleEstimate? Estimate { get; internal init; }

    /// <summary>
    /// The distribution of a source under which the plan has its objective: the best, the worst, or the one most
    /// regretted.
    /// </summary>
    /// <exception cref="InvalidOperationException">There is no plan.</exception>
    /// <exception cref="ModelException">The source belongs to another model.</exception>
    public ProbabilityDistribution DistributionOf(Uncertainty source) =>
        _model.ToEvidence(_model.Uncertainties[_model.IndexOf(source)], _distribution ?? throw Missing("distribution"));

    /// <summary>Solves for the plan's best recourse in one scenario.</summary>
    /// <param name="outcomes">One outcome of each source, in the order in which the sources were added.</param>
    /// <exception cref="InvalidOperationException">There is no plan.</exception>
    /// <exception cref="ModelException">An outcome is missing or unknown, or the evidence rules it out.</exception>
    public ScenarioResult In(params IEnumerable<string> outcomes)
    {
        ArgumentNullException.ThrowIfNull(outcomes);
        using var replay = Replay(default);
        return replay.Solve(replay.Find([.. outcomes]));
    }

    /// <summary>
    /// The plan's best recourse in every scenario that can occur. Each is solved as it is reached, so take only what
    /// you need.
    /// </summary>
    /// <exception cref="InvalidOperationException">There is no plan.</exception>
    public IEnumerable<ScenarioResult> Scenarios(CancellationToken cancellationToken = default)
    {
        return _distribution is null ? throw Missing("plan") : All();

        IEnumerable<ScenarioResult> All()
        {
            using var replay = Replay(cancellationToken);
            foreach (int[] outcomes in replay.All())
            {
                yield return replay.Solve(outcomes);
            }
        }
    }

    private protected override IEnumerable<string> Details() => _distribution is null ? [] : _model.Uncertainties
        .Where(source => !_model.Statement.Sources[source.Index].IsPrecise).Take(10)
        .Select(source => $"{source.Name}: {DistributionOf(source)}");

    private protected override string DescribeMissing(Variable variable) =>
        HasSolution && ((RecourseModel)_model.Model).Recourse.Contains(variable)
            ? $"value of '{variable.Name}', which is decided once the outcome is known. "
                + "Read it from In(outcomes) or Scenarios()"
            : base.DescribeMissing(variable);

    private Replay Replay(CancellationToken token) =>
        new(_model, this, _distribution ?? throw Missing("plan"), new SolveContext(_options, token));
}
