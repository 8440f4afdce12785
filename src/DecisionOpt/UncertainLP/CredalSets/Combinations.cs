namespace DecisionOpt.UncertainLP;

/// <summary>The Cartesian product of some lists.</summary>
internal static class Combinations
{
    /// <summary>A copy of a combination, with one choice changed.</summary>
    public static T[] With<T>(this T[] items, int index, T item) =>
        [.. items.AsSpan(0, index), item, .. items.AsSpan(index + 1)];

    /// <summary>The vertices of each set, or null if they have more than a number of combinations.</summary>
    public static List<double[]>[]? ExtremesOf(IEnumerable<CredalSet> sets, int limit)
    {
        List<List<double[]>> extremes = [];
        foreach (var set in sets)
        {
            if (set.Extremes(limit) is not { } vertices)
            {
                return null;
            }

            extremes.Add(vertices);
            limit /= vertices.Count;
        }

        return [.. extremes];
    }

    /// <summary>
    /// Every way to pick one item from each list, made on demand, with the last list changing fastest.
    /// </summary>
    public static IEnumerable<T[]> Of<T>(IEnumerable<IReadOnlyList<T>> lists)
    {
        IReadOnlyList<T>[] choices = [.. lists];
        var picks = new int[choices.Length];
        for (int level = 0; level >= 0;)
        {
            yield return [.. choices.Select((list, k) => list[picks[k]])];
            for (level = choices.Length - 1; level >= 0 && ++picks[level] == choices[level].Count; level--)
            {
                picks[level] = 0;
            }
        }
    }
}
