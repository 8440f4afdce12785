using System.Collections;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Admissible values of some alternatives' variables, and of those tied to them, by name.</summary>
/// <remarks>It is a view of parts that many answers share, so hundreds of witnesses cost almost no memory.</remarks>
internal sealed class Witness(ValueLayout layout, int[] alternatives, BlockValues[] parts)
    : IReadOnlyDictionary<string, double>
{
    public int Count => Columns().Count();

    public IEnumerable<string> Keys => Columns().Select(column => layout.Variables[column].Name);

    public IEnumerable<double> Values => Columns().Select(ValueOf);

    public double this[string key] => TryGetValue(key, out var value)
        ? value
        : throw new KeyNotFoundException(
            $"'{key}' has no part in this answer. Its values are {Wording.List([.. Keys])}.");

    public bool ContainsKey(string key) => TryGetValue(key, out _);

    public bool TryGetValue(string key, out double value)
    {
        var isKnown = layout.TryFind(key, out var column)
            && alternatives.Any(a => layout.BlocksOf[a].Contains(layout.BlockOf(column)));
        value = isKnown ? ValueOf(column) : 0;
        return isKnown;
    }

    public IEnumerator<KeyValuePair<string, double>> GetEnumerator() =>
        Columns().Select(column => KeyValuePair.Create(layout.Variables[column].Name, ValueOf(column))).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private IEnumerable<int> Columns() =>
        alternatives.SelectMany(a => layout.BlocksOf[a]).Distinct()
            .SelectMany(block => layout.ColumnsOf[block]).Order();

    private double ValueOf(int column)
    {
        foreach (var part in parts)
        {
            if (part.ContainsKey(layout.BlockOf(column)))
            {
                return layout.ValueOf(column, part);
            }
        }

        return layout.ValueOf(column, parts[0]);
    }
}
