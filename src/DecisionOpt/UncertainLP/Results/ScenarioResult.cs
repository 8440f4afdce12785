namespace DecisionOpt.UncertainLP;

/// <summary>What a plan comes to in one scenario, with its best recourse.</summary>
[ResultJson]
public sealed class ScenarioResult
{
    private readonly Snapshot _model;
    private readonly double _objective;
    private readonly double[] _point, _parameters;

    internal ScenarioResult(
        Snapshot model, string[] outcomes, double probability, double objective, double[] point, double[] parameters)
    {
        _model = model;
        Outcomes = Array.AsReadOnly(outcomes);
        Probability = probability;
        _objective = objective;
        _point = point;
        _parameters = parameters;
    }

    /// <summary>The outcome of each source, in the order in which the sources were added.</summary>
    public IReadOnlyList<string> Outcomes { get; }

    /// <summary>Its probability under the distributions of <see cref="RecourseResult.DistributionOf"/>.</summary>
    public double Probability { get; }

    /// <summary>
    /// Whether the plan has a best recourse here. Only a plan that was not checked in every scenario, such as a sampled
    /// one, can lack it.
    /// </summary>
    public bool HasSolution => !double.IsNaN(_objective);

    /// <summary>The objective in this scenario, penalties included, in the model's own sense.</summary>
    /// <exception cref="InvalidOperationException">The plan has no recourse here.</exception>
    public double Objective => HasSolution ? _objective + 0.0 : throw NoRecourse();

    /// <summary>The value here of a variable of either stage, of a parameter, or of any expression in them.</summary>
    /// <exception cref="InvalidOperationException">There is no recourse, or a symbol came after the solve.</exception>
    /// <exception cref="ModelException">The expression belongs to another model.</exception>
    public double this[Expression expression] => Evaluation.Of(
        _model.Model.CheckOwns(expression),
        variable => ValueOf(_point, variable.Index, variable.Name),
        parameter => ValueOf(_parameters, parameter.Index, parameter.Name));

    /// <summary>How much a constraint is missed here. Without a penalty, it is zero but for rounding.</summary>
    /// <inheritdoc cref="this[Expression]" path="/exception"/>
    public double ShortfallOf(RecourseConstraint constraint)
    {
        ArgumentNullException.ThrowIfNull(constraint);
        double value = this[constraint.Relation.Body];
        return Math.Max(0, Math.Max(constraint.Relation.Lower - value, value - constraint.Relation.Upper));
    }

    /// <summary>The outcomes, their probability and the objective.</summary>
    public override string ToString() =>
        $"{Wording.List(Outcomes, quote: false)} (probability {Wording.Number(Probability)}): "
        + (HasSolution ? Wording.Number(_objective) : "no recourse");

    private double ValueOf(double[] values, int index, string name) =>
        index >= values.Length
            ? throw new InvalidOperationException($"'{name}' was added after the solve, so it has no value here.")
        : double.IsNaN(values[index]) ? throw NoRecourse()
        : values[index];

    private InvalidOperationException NoRecourse() =>
        new($"The plan has no best recourse in {Wording.List(Outcomes)}.");
}
