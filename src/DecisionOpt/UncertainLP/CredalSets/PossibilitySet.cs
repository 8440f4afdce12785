namespace DecisionOpt.UncertainLP;

/// <summary>The distributions under which no set is more probable than its most possible outcome is possible.</summary>
/// <remarks>From the largest value down, each outcome takes what it adds to the largest degree so far.</remarks>
internal sealed class PossibilitySet(double[] degrees) : CredalSet(degrees.Length)
{
    public override double Maximize(ReadOnlySpan<double> values, Span<double> distribution)
    {
        Span<int> order = Count <= 256 ? stackalloc int[Count] : new int[Count];
        SortDescending(values, order);
        double expectation = 0, given = 0;
        foreach (int j in order)
        {
            double share = Math.Max(0, degrees[j] - given);
            expectation += share * values[j];
            given = Math.Max(given, degrees[j]);
            if (!distribution.IsEmpty)
            {
                distribution[j] = share;
            }
        }

        return expectation;
    }

    public override CredalSet Select(int[] outcomes) => new PossibilitySet([.. outcomes.Select(j => degrees[j])]);

    public override double[] Uppers() => [.. degrees];

    public override double[] Lowers()
    {
        double second = degrees.OrderDescending().ElementAtOrDefault(1);
        return [.. degrees.Select(degree => Math.Max(0, degree - second))];
    }

    /// <summary>From the least possible outcome up, each step in degree is shared among those that are left.</summary>
    public override double[] EqualSplit()
    {
        var order = new int[Count];
        var split = new double[Count];
        SortDescending(degrees, order);
        double level = 0, share = 0;
        for (int left = Count; left > 0; left--)
        {
            int j = order[left - 1];
            split[j] = share += (degrees[j] - level) / left;
            level = degrees[j];
        }

        return split;
    }

    /// <summary>The nested level sets, each with the step down to the next level as its mass.</summary>
    public override MassSet AsMasses()
    {
        double[] levels = [.. degrees.Append(0).Distinct().OrderDescending()];
        return new MassSet(Count, levels.Zip(levels.Skip(1), (level, next) => (AtLeast(level), level - next)));
    }

    private int[] AtLeast(double level) => [.. Enumerable.Range(0, Count).Where(j => degrees[j] >= level)];
}
