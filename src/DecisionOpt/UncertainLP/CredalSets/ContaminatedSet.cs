using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>The mixtures (1 − ε)·f + ε·g of a distribution f from another set with any distribution g at all.</summary>
internal sealed class ContaminatedSet(CredalSet trusted, double share) : CredalSet(trusted.Count)
{
    public override bool IsSolvedBySorting => trusted.IsSolvedBySorting;

    public override double Maximize(ReadOnlySpan<double> values, Span<double> distribution)
    {
        int largest = 0;
        for (int j = 1; j < Count; j++)
        {
            largest = values[j] > values[largest] ? j : largest;
        }

        double expectation = (1 - share) * trusted.Maximize(values, distribution) + share * values[largest];
        if (!distribution.IsEmpty)
        {
            Dense.Scale(distribution, 1 - share);
            distribution[largest] += share;
        }

        return expectation;
    }

    public override CredalSet Select(int[] outcomes) => new ContaminatedSet(trusted.Select(outcomes), share);

    public override CredalSet Within(SolveContext solve) => new ContaminatedSet(trusted.Within(solve), share);

    public override double[] Uppers() => Mixed(trusted.Uppers(), 1);

    public override double[] Lowers() => Mixed(trusted.Lowers(), Count == 1 ? 1 : 0);

    public override double[] EqualSplit() => Mixed(trusted.EqualSplit(), 1.0 / Count);

    public override MassSet? AsMasses() => trusted.AsMasses() is { } masses
        ? new MassSet(
            Count,
            masses.FocalSets.Select(set => (set.Outcomes, (1 - share) * set.Mass))
                .Append(([.. Enumerable.Range(0, Count)], share)))
        : base.AsMasses();

    /// <summary>
    /// Where the trusted set is not solved by sorting, the list may hold points between vertices too, which does no
    /// harm.
    /// </summary>
    public override List<double[]>? Extremes(int limit)
    {
        if (IsSolvedBySorting && trusted is not PreciseSet)
        {
            return base.Extremes(limit);
        }

        return trusted.Extremes(limit / Count) is { } vertices && (long)vertices.Count * Count <= limit
            ? [.. vertices.SelectMany(vertex => Enumerable.Range(0, Count).Select(j => Favouring(j, vertex)))]
            : null;
    }

    private double[] Favouring(int outcome, double[] distribution)
    {
        double[] mixture = Mixed(distribution, 0);
        mixture[outcome] += share;
        return mixture;
    }

    private double[] Mixed(double[] values, double other) =>
        [.. values.Select(value => (1 - share) * value + share * other)];
}
