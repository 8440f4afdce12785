namespace DecisionOpt.Hierarchical;

/// <summary>Something that the centre shares among the units, such as a budget or water.</summary>
[ResultJson]
public sealed class Resource
{
    internal Resource(HierarchicalModel owner, int index, string name, double total)
    {
        Owner = owner;
        Index = index;
        Name = name;
        Total = total;
    }

    /// <summary>Its name, which no other resource of the model has.</summary>
    public string Name { get; }

    /// <summary>The most that its allocations may add up to.</summary>
    public double Total { get; }

    internal HierarchicalModel Owner { get; }

    internal int Index { get; }

    /// <summary>Its name.</summary>
    public override string ToString() => Name;
}
