using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>
/// One source of uncertainty, reduced to its possible outcomes, in an order that keeps neighbours alike.
/// </summary>
/// <param name="Parameters">The model's indices of the parameters that move together.</param>
/// <param name="Values">The parameters' values in the first outcome, then in the second, and so on.</param>
/// <param name="Set">The distributions that the outcomes may have.</param>
/// <param name="Outcomes">Each outcome's place in the user's list.</param>
internal sealed record Source(int[] Parameters, double[] Values, CredalSet Set, int[] Outcomes)
{
    /// <summary>The range of each parameter.</summary>
    public (double Least, double Most)[] Ranges { get; } = RangesOf(Values, Parameters.Length);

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
        set = set.AsPrecise() is { } known ? new PreciseSet(known) : set.Within(context);
        return new Source(parameters, table, set, outcomes);
    }

    public double ValueOf(int outcome, int offset) => Values[outcome * Parameters.Length + offset];

    /// <summary>The same source, known to have a distribution.</summary>
    public Source With(double[] distribution) => this with { Set = new PreciseSet(distribution) };

    /// <summary>The source whose one outcome is this one's mean under the equal split.</summary>
    public Source AtMean()
    {
        var means = new double[Parameters.Length];
        foreach (var (outcome, probability) in Set.EqualSplit().Index())
        {
            Dense.AddScaled(means, probability, Values.AsSpan(outcome * means.Length, means.Length));
        }

        return new Source(Parameters, means, new PreciseSet([1]), [0]);
    }

    private static (double Least, double Most)[] RangesOf(double[] values, int width)
    {
        (double Least, double Most)[] ranges = [.. values[..width].Select(value => (value, value))];
        for (int place = width; place < values.Length; place++)
        {
            ref var range = ref ranges[place % width];
            range = (Math.Min(range.Least, values[place]), Math.Max(range.Most, values[place]));
        }

        return ranges;
    }

    /// <summary>Orders outcomes as the leaves of a k-d tree, so that neighbours have similar optimal bases.</summary>
    private static void SortByLikeness(Span<int> outcomes, IReadOnlyList<double[]> values, SolveContext context)
    {
        // The order is only a matter of speed, so a limit may cut it short.
        if (outcomes.Length <= 2 || values.Count == 0 || (outcomes.Length > 100 && context.ShouldStop))
        {
            return;
        }

        double[] widest = values[0];
        double width = 0;
        foreach (double[] parameter in values)
        {
            double least = double.PositiveInfinity, most = double.NegativeInfinity;
            foreach (int outcome in outcomes)
            {
                least = Math.Min(least, parameter[outcome]);
                most = Math.Max(most, parameter[outcome]);
            }

            widest = most - least > width ? parameter : widest;
            width = Math.Max(width, most - least);
        }

        outcomes.Sort((a, b) => widest[a] != widest[b] ? widest[a].CompareTo(widest[b]) : a.CompareTo(b));
        if (values.Count > 1)
        {
            SortByLikeness(outcomes[..(outcomes.Length / 2)], values, context);
            SortByLikeness(outcomes[(outcomes.Length / 2)..], values, context);
        }
    }
}
