namespace DecisionOpt.Hierarchical;

/// <summary>A part of an organisation that is given resources, and uses them for a goal of its own.</summary>
public abstract class Unit
{
    private readonly Dictionary<Resource, Variable> _allocations = [];

    private protected Unit(HierarchicalModel owner, int index, string name)
    {
        Owner = owner;
        Index = index;
        Value = owner.NewVariable(this, VariableRole.Value, name);
    }

    /// <summary>Its name, which no other unit or variable of the model has.</summary>
    public string Name => Value.Name;

    /// <summary>The value of its objective, for the centre's expressions and for reading a result.</summary>
    public Variable Value { get; }

    /// <summary>The allocations that it has been given so far.</summary>
    public IReadOnlyDictionary<Resource, Variable> Allocations => _allocations.AsReadOnly();

    internal HierarchicalModel Owner { get; }

    internal int Index { get; }

    /// <summary>1 if it minimises and −1 if it maximises, so that sign · value is always its cost.</summary>
    internal abstract double Sign { get; }

    /// <summary>Its share of a resource, named <c>unit.resource</c>, for use in any expression.</summary>
    /// <remarks>A share may be negative, for a supplier, unless a constraint or the unit's use forbids it.</remarks>
    /// <exception cref="ModelException">The resource is another model's, or a variable has that name.</exception>
    public Variable Allocation(Resource resource)
    {
        if (_allocations.TryGetValue(Owner.CheckOwns(resource), out var allocation))
        {
            return allocation;
        }

        using var edit = Owner.Edit();
        return _allocations[resource] = Owner.NewVariable(this, VariableRole.Allocation, $"{Name}.{resource.Name}");
    }

    /// <summary>Its name.</summary>
    public override string ToString() => Name;
}
