namespace DecisionOpt.Hierarchical;

/// <summary>A unit whose own problem is written in the model.</summary>
/// <remarks>Its expressions may name allocations, and the variables of units that it must compromise with.</remarks>
public sealed class ModeledUnit : Unit
{
    private readonly List<Variable> _variables = [];
    private readonly List<Constraint> _constraints = [];
    private readonly Dictionary<Resource, Expression> _uses = [];
    private readonly List<Constraint> _limits = [];

    internal ModeledUnit(HierarchicalModel owner, int index, string name)
        : base(owner, index, name)
    {
    }

    /// <summary>What it decides, in order.</summary>
    public IReadOnlyList<Variable> Variables => _variables.AsReadOnly();

    /// <summary>Its objective, once one is set.</summary>
    public Objective? Objective { get; private set; }

    /// <summary>Its own constraints, in order.</summary>
    public IReadOnlyList<Constraint> Constraints => _constraints.AsReadOnly();

    /// <summary>How much it uses of each resource that it needs.</summary>
    public IReadOnlyDictionary<Resource, Expression> Uses => _uses.AsReadOnly();

    /// <summary>Its own constraints, and use ≤ allocation for each resource that it needs.</summary>
    internal IReadOnlyList<Constraint> Limits => _limits;

    internal override double Sign => Objective!.Sign;

    /// <summary>Adds a quantity that this unit decides. It has no bounds, not even 0, unless you give them.</summary>
    /// <param name="name">A name that no other variable or unit of the model has, such as <c>north.rice</c>.</param>
    /// <param name="lower">Its least value. A bound of 1e20 or more in size is no bound.</param>
    /// <param name="upper">Its greatest value.</param>
    /// <exception cref="ModelException">The name is empty or taken, or the bounds cross.</exception>
    public Variable AddVariable(
        string name, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity)
    {
        using var edit = Owner.Edit();
        _variables.Add(Owner.NewVariable(this, VariableRole.Plan, name, lower, upper));
        return _variables[^1];
    }

    /// <summary>Adds one variable for each key, named <c>name.key</c>, all with the same bounds.</summary>
    /// <exception cref="ModelException">A name is taken, or the bounds cross.</exception>
    public KeyedList<Variable> AddVariables(
        string name, IEnumerable<string> keys, double lower = double.NegativeInfinity,
        double upper = double.PositiveInfinity) =>
        Owner.NewFamily(name, keys, fullName => AddVariable(fullName, lower, upper));

    /// <summary>Adds variables named <c>name.0</c>, <c>name.1</c> and so on, all with the same bounds.</summary>
    /// <exception cref="ModelException">A name is taken, or the bounds cross.</exception>
    public KeyedList<Variable> AddVariables(
        string name, int count, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity) =>
        AddVariables(name, Model.CountingKeys(name, count), lower, upper);

    /// <summary>Says how much of a resource this unit's plan takes. That must not exceed its allocation.</summary>
    /// <exception cref="ModelException">That use was given already, or an argument is another model's.</exception>
    public void Use(Resource resource, Expression amount)
    {
        Owner.CheckOwns(amount);
        using var edit = Owner.Edit();
        Variable allocation = Allocation(resource);
        const string Remedy = "Add the amounts up, and give the sum once.";
        _limits.Add(_uses.TryAdd(resource, amount)
            ? new Constraint(amount <= allocation, $"{Name} uses {resource.Name}")
            : throw ModelException.Of(
                $"The use of '{resource.Name}' by unit '{Name}' is given twice. {Remedy}"));
    }

    /// <summary>Adds a constraint of this unit's own. One without a name is known by its text.</summary>
    /// <exception cref="ModelException">The name is taken, or the relation is another model's.</exception>
    public Constraint Require(Relation relation, string? name = null)
    {
        using var edit = Owner.Edit();
        var constraint = Owner.Register(new Constraint(relation, name));
        _constraints.Add(constraint);
        _limits.Add(constraint);
        return constraint;
    }

    /// <summary>Sets this unit's objective, in place of any earlier one.</summary>
    public void Minimize(Expression objective) => SetObjective(ObjectiveSense.Minimize, objective);

    /// <summary>Sets this unit's objective, in place of any earlier one.</summary>
    public void Maximize(Expression objective) => SetObjective(ObjectiveSense.Maximize, objective);

    private void SetObjective(ObjectiveSense sense, Expression objective)
    {
        using var edit = Owner.Edit();
        Objective = new Objective(sense, Owner.CheckOwns(objective));
    }
}
