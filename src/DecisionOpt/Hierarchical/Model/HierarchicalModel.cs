namespace DecisionOpt.Hierarchical;

/// <summary>A centre that shares resources among units, each of which then pursues a goal of its own.</summary>
/// <remarks>
/// It is a bilevel program. The centre decides only the allocations. A unit that stands alone answers with its optimum.
/// Units that name each other's variables answer with a noninferior (Pareto-optimal) compromise, one that cannot be
/// bettered for one of them without harm to another, and the centre picks among those (Shimizu and Aiyoshi, 1980).
/// </remarks>
/// <example><code>
/// var firm = new HierarchicalModel();
/// var budget = firm.AddResource("budget", 10);
/// var sales = firm.AddUnit("sales");
/// var adverts = sales.AddVariable("adverts", lower: 0);
/// sales.Use(budget, 2 * adverts);
/// sales.Maximize(8 * adverts - adverts * adverts);
/// firm.Maximize(sales.Value - sales.Allocation(budget));
/// Console.WriteLine(firm.Solve().Allocation(sales, budget));
/// </code></example>
public sealed class HierarchicalModel : Model
{
    private readonly List<Resource> _resources = [];
    private readonly HashSet<string> _resourceNames = [];
    private readonly List<Unit> _units = [];
    private readonly List<Constraint> _constraints = [];
    private readonly List<(Unit Unit, VariableRole Role)> _roles = [];
    private readonly Dictionary<Variable, double> _start = [];

    /// <summary>The resources, in order.</summary>
    public IReadOnlyList<Resource> Resources => _resources.AsReadOnly();

    /// <summary>The units, modelled and private, in order.</summary>
    public IReadOnlyList<Unit> Units => _units.AsReadOnly();

    /// <summary>The centre's objective, once one is set.</summary>
    public Objective? Objective { get; private set; }

    /// <summary>The centre's constraints, in order.</summary>
    public IReadOnlyList<Constraint> Constraints => _constraints.AsReadOnly();

    /// <summary>The values given to <see cref="SetStart"/>.</summary>
    public IReadOnlyDictionary<Variable, double> Start => _start.AsReadOnly();

    /// <summary>Adds something to share. Its allocations add up to at most the total.</summary>
    /// <exception cref="ModelException">The name is empty or taken, or the total is not finite.</exception>
    public Resource AddResource(string name, double total)
    {
        CheckName(name, "resource");
        if (!(Math.Abs(total) < Solvers.Tolerance.Infinity))
        {
            throw ModelException.Of($"The total of '{name}' is {total}, but it must be a number below 1e20 in size.");
        }

        using var edit = Edit();
        _resources.Add(_resourceNames.Add(name)
            ? new Resource(this, _resources.Count, name, total)
            : throw ModelException.Of($"Two resources are named '{name}', but names must differ. Rename one."));
        return _resources[^1];
    }

    /// <summary>Adds a unit whose variables, objective and constraints you then write down.</summary>
    /// <exception cref="ModelException">The name is empty, or a unit or variable has it.</exception>
    public ModeledUnit AddUnit(string name)
    {
        CheckName(name, "unit");
        using var edit = Edit();
        var unit = new ModeledUnit(this, _units.Count, name);
        _units.Add(unit);
        return unit;
    }

    /// <summary>Adds a unit that keeps its model to itself, and only answers questions about allocations.</summary>
    /// <param name="name">A name that no other unit or variable has.</param>
    /// <param name="agent">The code that answers for it.</param>
    /// <param name="resources">The resources that it is given.</param>
    /// <param name="sense">Whether the value that it answers with is better small or large.</param>
    /// <param name="timeout">
    /// How long one answer may take, not counting time for which the thread pool is stalled. If left out, only the
    /// solve's own time limit applies.
    /// </param>
    /// <exception cref="ModelException">The name is taken, a resource is foreign, or the timeout is ≤ 0.</exception>
    public PrivateUnit AddPrivateUnit(
        string name, IUnitAgent agent, IEnumerable<Resource> resources, ObjectiveSense sense, TimeSpan? timeout = null)
    {
        CheckName(name, "unit");
        ArgumentNullException.ThrowIfNull(agent);
        ArgumentNullException.ThrowIfNull(resources);
        Resource[] given = [.. resources.Select(CheckOwns).Distinct()];
        timeout = timeout == Timeout.InfiniteTimeSpan ? null : timeout;
        if (timeout <= TimeSpan.Zero || timeout > TimeSpan.FromDays(30))
        {
            const string Remedy = "For none, leave it out.";
            throw ModelException.Of(
                $"The timeout of unit '{name}' is {timeout}, but it must be positive and at most 30 days. {Remedy}");
        }

        using var edit = Edit();
        CheckFree([name, .. given.Select(resource => $"{name}.{resource.Name}")]);
        var unit = new PrivateUnit(this, _units.Count, name, agent, given, sense, timeout);
        _units.Add(unit);
        return unit;
    }

    /// <summary>Sets the centre's objective, in the units' values and allocations, replacing any other.</summary>
    public void Minimize(Expression objective) => SetObjective(ObjectiveSense.Minimize, objective);

    /// <summary>Sets the centre's objective, in the units' values and allocations, replacing any other.</summary>
    public void Maximize(Expression objective) => SetObjective(ObjectiveSense.Maximize, objective);

    /// <summary>Adds a constraint on the units' values and allocations. With no name it is known by its text.</summary>
    /// <exception cref="ModelException">The name is taken, or the relation is another model's.</exception>
    public Constraint Require(Relation relation, string? name = null)
    {
        using var edit = Edit();
        _constraints.Add(Register(new Constraint(relation, name)));
        return _constraints[^1];
    }

    /// <summary>Says where a search starts. A start that is not feasible is moved to the nearest that is.</summary>
    /// <param name="variable">An allocation; or an interacting unit's <see cref="Unit.Value"/>, for its level.</param>
    /// <param name="value">Its first value.</param>
    /// <exception cref="ModelException">The value is not finite, or the variable is of another kind.</exception>
    public void SetStart(Variable variable, double value)
    {
        CheckOwns(variable);
        if (RoleOf(variable) == VariableRole.Plan || !double.IsFinite(value))
        {
            const string Kinds = "an allocation or a unit's value";
            throw ModelException.Of(
                $"'{variable.Name}' cannot start at {value}: a start is a finite number for {Kinds}.");
        }

        using var edit = Edit();
        _start[variable] = value;
    }

    /// <summary>Finds the best allocation and the units' response, by the fastest route that proves it.</summary>
    /// <remarks>
    /// Convex units under a convex centre that wants each to do well get a proven optimum. A centre that works against
    /// a unit poses a problem that is not convex: it is searched from several starts, and the answer may be only
    /// locally optimal.
    /// </remarks>
    /// <exception cref="ModelException">An objective is missing, or an expression names what it may not.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public HierarchicalResult Solve(SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        Run(options, context => new HierarchicalSolver(new(this, context)).SolveAutomatically(), cancellationToken);

    /// <summary>Improves one allocation step by step, by the feasible directions of Shimizu and Aiyoshi.</summary>
    /// <remarks>It is slower than <see cref="Solve"/>, but each of its iterates is a feasible response.</remarks>
    /// <exception cref="ModelException">An objective is missing, or an expression names what it may not.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public HierarchicalResult SolveFeasibleDirections(
        SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        Run(
            options,
            context => new HierarchicalSolver(new(this, context)).SolveByFeasibleDirections(),
            cancellationToken);

    /// <summary>Lists noninferior responses to one allocation, spread evenly over the units' Pareto front.</summary>
    /// <param name="allocation">
    /// Each allocation by its name, such as <c>shop.budget</c>. The <see cref="SolveResult.Values"/> of a result will
    /// do.
    /// </param>
    /// <param name="points">The most responses to list; at least 2.</param>
    /// <param name="options">How to solve.</param>
    /// <param name="cancellationToken">Abandons the solve.</param>
    /// <exception cref="ModelException">An allocation is missing or unknown, or the model is incomplete.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public HierarchicalFrontierResult SolveFrontier(
        IReadOnlyDictionary<string, double> allocation, int points = 11, SolveOptions? options = null,
            CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(allocation);
        return points is >= 2 and <= 100_000
            ? Run(options, context => FrontierSearch.Trace(this, allocation, points, context), cancellationToken)
            : throw ModelException.Of($"A frontier of {points} points was asked for, but it needs from 2 to 100,000.");
    }

    internal VariableRole RoleOf(Variable variable) => _roles[variable.Index].Role;

    internal Unit UnitOf(Variable variable) => _roles[variable.Index].Unit;

    internal Variable NewVariable(
        Unit unit, VariableRole role, string name, double lower = double.NegativeInfinity,
        double upper = double.PositiveInfinity)
    {
        using var edit = Edit();
        Variable variable = NewVariable(name, lower, upper);
        _roles.Add((unit, role));
        return variable;
    }

    internal Resource CheckOwns(Resource resource)
    {
        ArgumentNullException.ThrowIfNull(resource);
        return resource.Owner == this
            ? resource
            : throw ModelException.Of(
                $"Resource '{resource.Name}' belongs to another model. Use the resources that this model made.");
    }

    private void SetObjective(ObjectiveSense sense, Expression objective)
    {
        using var edit = Edit();
        Objective = new Objective(sense, CheckOwns(objective));
    }
}

/// <summary>What a variable of a <see cref="HierarchicalModel"/> stands for.</summary>
internal enum VariableRole
{
    /// <summary>A decision of a unit.</summary>
    Plan,

    /// <summary>The value of a unit's objective.</summary>
    Value,

    /// <summary>A unit's share of a resource.</summary>
    Allocation,
}
