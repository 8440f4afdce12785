namespace DecisionOpt;

/// <summary>A quantity that the solve chooses. A model makes these, and a result gives their values.</summary>
[ResultJson]
public sealed class Variable : Expression
{
    internal Variable(Model owner, int index, string name, double lower, double upper, bool integer)
        : base(owner)
    {
        Index = index;
        Name = name;
        Lower = lower;
        Upper = upper;
        IsInteger = integer;
    }

    /// <summary>Its name, which no other variable or parameter of the model has.</summary>
    public string Name { get; }

    /// <summary>Its least value, or −∞.</summary>
    public double Lower { get; }

    /// <summary>Its greatest value, or +∞.</summary>
    public double Upper { get; }

    /// <summary>Whether it must be a whole number.</summary>
    public bool IsInteger { get; }

    /// <summary>Its place among the variables of its model.</summary>
    internal int Index { get; }
}
