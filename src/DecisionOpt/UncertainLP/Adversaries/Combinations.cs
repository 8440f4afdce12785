namespace DecisionOpt.UncertainLP;

/// <summary>The Cartesian product of some lists.</summary>
internal static class Combinations
{
    /// <summary>Every way to pick one item from each list, made as it is asked for, with the last list changing fastest.</summary>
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
