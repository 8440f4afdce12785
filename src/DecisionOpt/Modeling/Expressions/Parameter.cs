namespace DecisionOpt;

/// <summary>A quantity that is random or uncertain, and that the solve cannot choose.</summary>
public sealed class Parameter : Expression
{
    internal Parameter(Model owner, int index, string name)
        : base(owner)
    {
        Index = index;
        Name = name;
    }

    /// <summary>Its name, which no other parameter or variable of the model has.</summary>
    public string Name { get; }

    /// <summary>Its place among the parameters of its model.</summary>
    internal int Index { get; }
}
