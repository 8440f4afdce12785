using System.Collections;

namespace DecisionOpt;

/// <summary>A list whose items can be found by position or by key, such as one variable for each product.</summary>
/// <typeparam name="T">The type of the items.</typeparam>
public sealed class KeyedList<T> : IReadOnlyList<T>
{
    private readonly T[] _items;
    private Dictionary<string, int>? _positions;

    internal KeyedList(IReadOnlyList<string> keys, T[] items)
    {
        Keys = keys;
        _items = items;
    }

    /// <summary>The key of each item, in order.</summary>
    public IReadOnlyList<string> Keys { get; }

    /// <inheritdoc/>
    public int Count => _items.Length;

    /// <inheritdoc/>
    public T this[int index] => _items[index];

    /// <summary>The item with a key.</summary>
    /// <exception cref="KeyNotFoundException">No item has that key.</exception>
    public T this[string key] =>
        (_positions ??= Keys.Index().ToDictionary(at => at.Item, at => at.Index)).TryGetValue(key, out int position)
            ? _items[position]
            : throw new KeyNotFoundException($"There is no '{key}' here. The keys are {Wording.List(Keys)}.");

    /// <inheritdoc/>
    public IEnumerator<T> GetEnumerator() => ((IEnumerable<T>)_items).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>The first keys with their items.</summary>
    public override string ToString() =>
        Wording.List(
            [.. Keys.Zip(_items, (key, item) => $"{key}: {(item is double number ? Wording.Number(number) : item)}")],
            quote: false);
}
