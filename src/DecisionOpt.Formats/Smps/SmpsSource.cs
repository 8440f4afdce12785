namespace DecisionOpt.Formats;

/// <summary>
/// A number of the core that may be random: an entry, a right side (no column), or a bound of type UP, LO or FX (no
/// row).
/// </summary>
internal readonly record struct SmpsElement(int Row, int Column, string? Bound = null);

/// <summary>
/// An outcome: the numbers that it sets, and the earlier outcome that supplies the others, or −1 for the core.
/// </summary>
internal sealed record SmpsOutcome(string Name, double Probability, int Parent)
{
    public List<(int Element, double Value)> Changes { get; } = [];
}

/// <summary>An independent element, a block, or the set of scenarios.</summary>
internal sealed class SmpsSource(string name, int line)
{
    public string Name => name;

    /// <summary>Where it first appears in the stochastic file.</summary>
    public int Line => line;

    /// <summary>Each element that it sets, with its value in the core.</summary>
    public OrderedDictionary<SmpsElement, double> Elements { get; } = [];

    public List<SmpsOutcome> Outcomes { get; } = [];

    /// <summary>The value of every element in each outcome.</summary>
    public double[][] Table()
    {
        var table = new double[Outcomes.Count][];
        foreach (var (index, outcome) in Outcomes.Index())
        {
            table[index] = outcome.Parent < 0 ? [.. Elements.Values] : [.. table[outcome.Parent]];
            outcome.Changes.ForEach(change => table[index][change.Element] = change.Value);
        }

        return table;
    }
}
