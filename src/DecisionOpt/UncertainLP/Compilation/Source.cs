using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>One source of uncertainty, reduced to the outcomes that can occur and ordered so that neighbours are alike.</summary>
/// <param name="Parameters">The model's indices of the parameters that move together.</param>
/// <param name="Values">The parameters' values in the first outcome, then in the second, and so on.</param>
/// <param name="Set">The distributions that the outcomes may have.</param>
/// <param name="Outcomes">Each outcome's place in the user's list.</param>
internal sealed record Source(int[] Parameters, double[] Values, CredalSet Set, int[] Outcomes)
{
    public int Count => Outcomes.Length;

    public bool IsPrecise => Set is PreciseSet;

    /// <summary>The source with the given values of each parameter, by outcome.</summary>
    public static Source Of(int[] parameters, IReadOnlyList<double[]> values, CredalSet set, SolveContext context)
    {
        int[] outcomes = set.Possible();
        SortByLikeness(outcomes, values, context);
        var table = new double[outcomes.Length * parameters.Length];
        for (int place = 0; place < table.Length; place++)
        {
            table[place] = values[place % parameters.Length][outcomes[place / parameters.Length]];
        }

        set = set.Select(outcomes);
        return new Source(parameters, table, set.AsPrecise() is { } known ? new PreciseSet(known) : set, outcomes);
    }

    public double ValueOf(int outcome, int offset) => Values[outcome * Parameters.Length + offset];

    public IEnumerable<double> ValuesOf(int offset) => Enumerable.Range(0, Count).Select(outcome => ValueOf(outcome, offset));

    public Source AtMean(double[] distribution) => new(
        Parameters,
        [.. Parameters.Select((_, offset) => ValuesOf(offset).Zip(distribution, (value, probability) => value * probability).Sum())],
        new PreciseSet([1]),
        [0]);

    /// <summary>Orders outcomes as the leaves of a k-d tree, so that the optimal basis of one is seldom far from the next one's.</summary>
    private static void SortByLikeness(Span<int> outcomes, IReadOnlyList<double[]> values, SolveContext context)
    {
        // The order is only a matter of speed, so a limit may cut it short.
        if (outcomes.Length <= 2 || values.Count == 0 || (outcomes.Length > 100 && context.ShouldStop))
        {
            return;
        }

        var (widest, width) = (values[0], 0.0);
        foreach (double[] parameter in values)
        {
            double least = double.PositiveInfinity, most = double.NegativeInfinity;
            foreach (int outcome in outcomes)
            {
                (least, most) = (Math.Min(least, parameter[outcome]), Math.Max(most, parameter[outcome]));
            }

            (widest, width) = most - least > width ? (parameter, most - least) : (widest, width);
        }

        outcomes.Sort((a, b) => widest[a] != widest[b] ? widest[a].CompareTo(widest[b]) : a.CompareTo(b));
        if (values.Count > 1)
        {
            SortByLikeness(outcomes[..(outcomes.Length / 2)], values, context);
            SortByLikeness(outcomes[(outcomes.Length / 2)..], values, context);
        }
    }
}
