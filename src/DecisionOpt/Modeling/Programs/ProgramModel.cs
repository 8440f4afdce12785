namespace DecisionOpt;

/// <summary>A linear, mixed-integer or smooth nonlinear program with one objective and no uncertainty.</summary>
/// <remarks>The engine is chosen from the formulas. A program that is proven convex gets a proven optimum.</remarks>
/// <example><code>
/// var shop = new ProgramModel();
/// var chairs = shop.AddVariable("chairs", lower: 0);
/// var wood = shop.Require(6 * chairs &lt;= 24, "wood");
/// shop.Maximize(5 * chairs);
/// var plan = shop.Solve();
/// Console.WriteLine($"{plan[chairs]} chairs; more wood is worth {plan.Dual(wood)} a unit");
/// </code></example>
public sealed class ProgramModel : AlgebraicModel
{
    private readonly Dictionary<Variable, double> _start = [];

    /// <summary>The objective, once one is set.</summary>
    public Objective? Objective { get; private set; }

    /// <summary>The constraints, in order.</summary>
    public IReadOnlyList<Constraint> Constraints => AllConstraints;

    /// <summary>The values given to <see cref="SetStart"/>.</summary>
    public IReadOnlyDictionary<Variable, double> Start => _start.AsReadOnly();

    /// <summary>Adds a constraint. One without a name is known by its text.</summary>
    /// <exception cref="ModelException">The name is taken, or the relation is another model's.</exception>
    public Constraint Require(Relation relation, string? name = null) => Register(new Constraint(relation, name));

    /// <summary>Sets the objective, in place of any earlier one.</summary>
    public void Minimize(Expression objective) => SetObjective(ObjectiveSense.Minimize, objective);

    /// <summary>Sets the objective, in place of any earlier one.</summary>
    public void Maximize(Expression objective) => SetObjective(ObjectiveSense.Maximize, objective);

    /// <summary>
    /// Says where a nonlinear search starts, which decides the local optimum that it finds. A proven optimum does not
    /// depend on it.
    /// </summary>
    /// <exception cref="ModelException">The value is not finite, or the variable is another model's.</exception>
    public void SetStart(Variable variable, double value)
    {
        CheckOwns(variable);
        using var edit = Edit();
        _start[variable] = double.IsFinite(value)
            ? value
            : throw ModelException.Of($"The start of '{variable.Name}' is {value}, but it must be finite.");
    }

    /// <summary>Finds the best plan.</summary>
    /// <exception cref="ModelException">
    /// There is no objective, or there are integer variables in a nonlinear program that is not proven convex.
    /// </exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public ProgramResult Solve(SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        Run(options, context => ProgramSolver.Solve(this, context), cancellationToken);

    private void SetObjective(ObjectiveSense sense, Expression objective)
    {
        using var edit = Edit();
        Objective = new Objective(sense, CheckOwns(objective));
    }
}
