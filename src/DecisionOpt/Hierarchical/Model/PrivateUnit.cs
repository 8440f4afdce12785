namespace DecisionOpt.Hierarchical;

/// <summary>A unit that keeps its model to itself, and is known only by its <see cref="Agent"/>'s answers.</summary>
public sealed class PrivateUnit : Unit
{
    internal PrivateUnit(
        HierarchicalModel owner, int index, string name, IUnitAgent agent, Resource[] resources, ObjectiveSense sense,
        TimeSpan? timeout)
        : base(owner, index, name)
    {
        Agent = agent;
        Resources = resources.AsReadOnly();
        Sense = sense;
        Timeout = timeout;
        Array.ForEach(resources, resource => Allocation(resource));
    }

    /// <summary>The code that answers for it.</summary>
    public IUnitAgent Agent { get; }

    /// <summary>The resources that it is given, and asked about.</summary>
    public IReadOnlyList<Resource> Resources { get; }

    /// <summary>Whether its value is better small or large.</summary>
    public ObjectiveSense Sense { get; }

    /// <summary>How long one answer may take, or null for no limit.</summary>
    public TimeSpan? Timeout { get; }

    internal override double Sign => Sense == ObjectiveSense.Minimize ? 1 : -1;
}
