namespace DecisionOpt;

/// <summary>A relation that a model requires. Keep it to ask a result about it.</summary>
public class Constraint
{
    private string? _name;

    internal Constraint(Relation relation, string? name)
    {
        Relation = relation;
        _name = name;
        HasName = name is not null;
    }

    /// <summary>Its name; or, if it was given none, its text.</summary>
    public string Name => _name ??= Relation.ToString();

    /// <summary>Whether it was given a name.</summary>
    public bool HasName { get; }

    /// <summary>What it requires.</summary>
    public Relation Relation { get; }

    /// <summary>Its place among the constraints of its model.</summary>
    internal int Index { get; set; }

    /// <summary>How a message refers to it.</summary>
    internal string Label => $"constraint '{(HasName ? Name : Relation.Brief())}'";

    /// <summary>Its name, if it has one, and its text.</summary>
    public override string ToString() => HasName ? $"{Name}: {Relation}" : Name;
}
