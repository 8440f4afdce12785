namespace DecisionOpt.DisjointMultilinear;

/// <summary>How one alternative, or one strategy of it, fares over all admissible values.</summary>
public sealed class Assessment
{
    internal Assessment(string name, string alternative, ValueRange expectedUtility, Extreme maxRegret)
    {
        Name = name;
        Alternative = alternative;
        ExpectedUtility = expectedUtility;
        MaxRegret = maxRegret;
    }

    /// <summary>
    /// The alternative's name; for a strategy, followed by its later choices, as in <c>test (positive: drill, negative:
    /// stop)</c>.
    /// </summary>
    public string Name { get; }

    /// <summary>The name of the alternative alone.</summary>
    public string Alternative { get; }

    /// <summary>The range of its expected utility.</summary>
    public ValueRange ExpectedUtility { get; }

    /// <summary>For each rival, the range of this expected utility less the rival's, at the same values.</summary>
    public KeyedList<ValueRange> Leads { get; internal init; } = new([], []);

    /// <summary>The range of its expected utility less the average of its rivals'. Null if it has no rival.</summary>
    public ValueRange? LeadOverAverage { get; internal init; }

    /// <summary>The most that it can fall short of the best alternative.</summary>
    public Extreme MaxRegret { get; }

    /// <summary>The rivals that are proven never to be worse, and that are sometimes better.</summary>
    public IReadOnlyList<string> DominatedBy { get; internal init; } = [];

    /// <summary>Its range, its largest regret and what dominates it.</summary>
    public override string ToString() => $"{Name}: expected utility {ExpectedUtility}, regret at most {MaxRegret}"
        + (DominatedBy.Count > 0 ? $", dominated by {Wording.List(DominatedBy)}" : "");
}
