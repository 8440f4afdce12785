namespace DecisionOpt;

/// <summary>Requirements of a model that cannot all hold.</summary>
public sealed class Conflict
{
    internal Conflict(IEnumerable<string> constraints, IEnumerable<string> bounds, bool isIrreducible)
    {
        Constraints = [.. constraints];
        Bounds = [.. bounds];
        IsIrreducible = isIrreducible;
    }

    /// <summary>The names of the conflicting constraints.</summary>
    public IReadOnlyList<string> Constraints { get; }

    /// <summary>The variable bounds that take part, as text such as <c>x &gt;= 0</c>.</summary>
    public IReadOnlyList<string> Bounds { get; }

    /// <summary>Whether dropping any one member was shown to end it. False if a limit cut that search short.</summary>
    public bool IsIrreducible { get; }

    /// <summary>A sentence that lists the members.</summary>
    public override string ToString() => (Constraints.Count, Bounds.Count) switch
    {
        (0, 0) => "No point meets the constraints.",
        (0, _) => $"No value meets the bounds {Wording.List(Bounds)}.",
        (1, 0) => $"{Wording.List(Constraints)} cannot hold.",
        (_, 0) => $"These cannot all hold: {Wording.List(Constraints)}.",
        _ => $"These cannot all hold: {Wording.List(Constraints)}, with the bounds {Wording.List(Bounds)}.",
    };
}
