namespace DecisionOpt.UncertainLP;

/// <summary>A two-stage linear program: decide, learn the outcome, then adapt. The odds may be imprecise.</summary>
/// <remarks>
/// <see cref="AlgebraicModel.AddVariable"/> adds what is decided now, and <see cref="AddRecourse"/> what is decided
/// later. Each term of the objective or of a constraint may hold one variable and one parameter.
/// </remarks>
/// <example>
/// <code>
/// var farm = new RecourseModel();
/// var acres = farm.AddVariable("acres", lower: 0, upper: 500);
/// var sold = farm.AddRecourse("sold", lower: 0, upper: 1200);
/// var weather = farm.AddUncertainty(RandomSet.Over("poor", "fair", "good").With(1 / 3.0, "poor").WithRestUnknown());
/// var harvest = weather.AddParameter("harvest", 2.0, 2.5, 3.0);
/// farm.Require(sold &lt;= harvest * acres);
/// farm.Maximize(170 * sold - 150 * acres);
/// var plan = farm.SolveMinimaxRegret();
/// </code>
/// </example>
public sealed partial class RecourseModel : AlgebraicModel
{
    private readonly List<Variable> _recourse = [];
    private readonly List<Uncertainty> _uncertainties = [];
    private readonly List<RecourseConstraint> _constraints = [];

    /// <summary>The variables that are decided once the outcome is known, in order.</summary>
    public IReadOnlyList<Variable> Recourse => _recourse.AsReadOnly();

    /// <summary>The sources of uncertainty, in order.</summary>
    public IReadOnlyList<Uncertainty> Uncertainties => _uncertainties.AsReadOnly();

    /// <summary>The constraints, in order.</summary>
    public IReadOnlyList<RecourseConstraint> Constraints => _constraints.AsReadOnly();

    /// <summary>What is to be minimised or maximised, before penalties; null until it is set.</summary>
    public Objective? Objective { get; private set; }

    /// <summary>Whether every source has known probabilities, so that all criteria lead to the same plan.</summary>
    public bool HasKnownProbabilities => _uncertainties.TrueForAll(source => source.Evidence.IsPrecise);

    /// <summary>How the scenarios are solved. The default suits nearly every model.</summary>
    public RecourseRoute Route
    {
        get;
        set
        {
            using var edit = Edit();
            field = Enum.IsDefined(value)
                ? value
                : throw ModelException.Of($"There is no route {value}. Choose a member of RecourseRoute.");
        }
    }

    /// <summary>Adds a quantity to decide once the outcome is known. By default it has no bounds, not even 0.</summary>
    /// <param name="name">A name that no other variable or parameter of this model has.</param>
    /// <param name="lower">Its least value.</param>
    /// <param name="upper">Its greatest value.</param>
    /// <param name="integer">Whether it must be a whole number.</param>
    /// <exception cref="ModelException">The name is empty or taken, or the bounds cross.</exception>
    public Variable AddRecourse(
        string name, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity,
        bool integer = false)
    {
        using var edit = Edit();
        _recourse.Add(NewVariable(name, lower, upper, integer));
        return _recourse[^1];
    }

    /// <summary>Adds one recourse variable for each key, named <c>name.key</c>, all with the same bounds.</summary>
    /// <exception cref="ModelException">A name is taken, or the bounds cross.</exception>
    public KeyedList<Variable> AddRecourses(
        string name, IEnumerable<string> keys, double lower = double.NegativeInfinity,
        double upper = double.PositiveInfinity,
        bool integer = false) =>
        NewFamily(name, keys, fullName => AddRecourse(fullName, lower, upper, integer));

    /// <summary>Adds recourse variables named <c>name.0</c>, <c>name.1</c> and so on, with the same bounds.</summary>
    /// <exception cref="ModelException">A name is taken, or the bounds cross.</exception>
    public KeyedList<Variable> AddRecourses(
        string name, int count, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity,
        bool integer = false) =>
        AddRecourses(name, CountingKeys(name, count), lower, upper, integer);

    /// <summary>
    /// Adds a source of uncertainty that is independent of all others. Add to it the parameters that its outcome
    /// decides.
    /// </summary>
    /// <param name="evidence">Its outcomes, and what is known of their probabilities.</param>
    /// <param name="name">A name for reports; by default, the names of its parameters.</param>
    /// <exception cref="ModelException">No distribution satisfies the evidence.</exception>
    public Uncertainty AddUncertainty(Evidence evidence, string? name = null)
    {
        ArgumentNullException.ThrowIfNull(evidence);
        CheckName(name ?? "unnamed", "source");
        _ = evidence.Set;
        using var edit = Edit();
        _uncertainties.Add(new Uncertainty(this, _uncertainties.Count, evidence, name));
        return _uncertainties[^1];
    }

    /// <summary>Requires a relation in every outcome that can occur, or lets it be missed at a price.</summary>
    /// <param name="relation">A comparison that is linear in the variables.</param>
    /// <param name="name">A name for messages and results; by default, its text.</param>
    /// <param name="penalty">What a unit of shortfall or excess takes off the objective. By default, no miss.</param>
    /// <exception cref="ModelException">The name is taken, the relation foreign, or the penalty negative.</exception>
    public RecourseConstraint Require(Relation relation, string? name = null, double? penalty = null)
    {
        ArgumentNullException.ThrowIfNull(relation);
        var constraint = new RecourseConstraint(relation, name, penalty);
        if (penalty is not (null or (>= 0 and < Solvers.Tolerance.Infinity)))
        {
            throw ModelException.Of(
                $"The penalty of {constraint.Label} is {penalty}, but it must be at least 0 and below 1e20, or none.");
        }

        using var edit = Edit();
        _constraints.Add(Register(constraint));
        return constraint;
    }

    /// <summary>Sets a cost to minimise, in place of any earlier objective. Penalties are added to it.</summary>
    public void Minimize(Expression cost) => SetObjective(ObjectiveSense.Minimize, cost);

    /// <summary>Sets a gain to maximise, in place of any earlier objective. Penalties are taken off it.</summary>
    public void Maximize(Expression gain) => SetObjective(ObjectiveSense.Maximize, gain);

    private void SetObjective(ObjectiveSense sense, Expression expression)
    {
        using var edit = Edit();
        Objective = new Objective(sense, CheckOwns(expression));
    }
}
