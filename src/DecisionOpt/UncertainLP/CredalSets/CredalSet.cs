using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>The ambiguity set of one source: the polytope of all distributions that its evidence allows.</summary>
internal abstract class CredalSet(int count)
{
    /// <summary>A probability this small is rounding error.</summary>
    protected const double Negligible = Tolerance.Residue;

    /// <summary>The same for a mass, which is a sum of up to a thousand probabilities.</summary>
    private const double NegligibleMass = 100 * Negligible;

    /// <summary>The most outcomes whose subsets may all be visited.</summary>
    public const int FewOutcomes = 10;

    public int Count { get; } = count;

    /// <summary>
    /// Whether the distribution with the largest expectation depends only on the order of the values. That holds when
    /// upper probability is submodular (Shapley, 1971): for masses, possibility and intervals, but not for any list of
    /// bounds.
    /// </summary>
    public virtual bool IsSolvedBySorting => true;

    /// <summary>
    /// The largest expectation of some values. Unless it is empty, <paramref name="distribution"/> receives one that
    /// attains it.
    /// </summary>
    public abstract double Maximize(ReadOnlySpan<double> values, Span<double> distribution);

    /// <summary>The same set over the given outcomes, in that order. They must include all possible ones.</summary>
    public abstract CredalSet Select(int[] outcomes);

    /// <summary>The same set for use in a solve, whose engine and limits apply to any linear programs.</summary>
    public virtual CredalSet Within(SolveContext solve) => this;

    public double[] Maximizer(ReadOnlySpan<double> values)
    {
        var distribution = new double[Count];
        Maximize(values, distribution);
        return distribution;
    }

    /// <summary>The largest probability of each outcome.</summary>
    public virtual double[] Uppers() => [.. Enumerable.Range(0, Count).Select(j => Upper([j]))];

    /// <summary>The least probability of each outcome.</summary>
    public virtual double[] Lowers() => [.. Enumerable.Range(0, Count).Select(j => Lower([j]))];

    public double Upper(IEnumerable<int> outcomes) => Math.Clamp(Maximize(Indicator(outcomes, 1), []), 0, 1);

    public double Lower(IEnumerable<int> outcomes) => Math.Clamp(-Maximize(Indicator(outcomes, -1), []), 0, 1) + 0.0;

    /// <summary>The outcomes that can have positive probability.</summary>
    public virtual int[] Possible() =>
        [.. Uppers().Index().Where(upper => upper.Item > 0).Select(upper => upper.Index)];

    /// <summary>The one distribution in the set, or null if there are several.</summary>
    public double[]? AsPrecise() =>
        Uppers() is var uppers && uppers.Sum() <= 1 + Negligible * (1 + Count / 1000.0) ? uppers : null;

    /// <summary>A central distribution: where there are masses, each shared equally among its outcomes.</summary>
    public virtual double[] EqualSplit() => AsPrecise() ?? AsMasses()?.EqualSplit() ?? Center();

    /// <summary>The random set that allows the same distributions. Null if none is found.</summary>
    public virtual MassSet? AsMasses()
    {
        if (Count > FewOutcomes)
        {
            return null;
        }

        // Möbius inversion: m(A) = Σ over B ⊆ A of (−1)^|A∖B|·Bel(B), one outcome at a time.
        int[] Members(int subset) => [.. Enumerable.Range(0, Count).Where(j => (subset >> j & 1) == 1)];
        double[] masses = [.. Enumerable.Range(0, 1 << Count).Select(subset => Lower(Members(subset)))];
        for (int bit = 1; bit < masses.Length; bit *= 2)
        {
            for (int subset = 0; subset < masses.Length; subset++)
            {
                masses[subset] -= (subset & bit) == 0 ? 0 : masses[subset ^ bit];
            }
        }

        return masses.Min() < -NegligibleMass ? null : new MassSet(
            Count, from m in masses.Index() where m.Item > NegligibleMass select (Members(m.Index), m.Item));
    }

    /// <summary>The vertices of the set, or null if there seem to be more than a limit.</summary>
    public virtual List<double[]>? Extremes(int limit) => GreedyVertices.Of(this, limit);

    /// <summary>The mean of the distributions that each favour one outcome.</summary>
    protected virtual double[] Center()
    {
        var center = new double[Count];
        for (int j = 0; j < Count; j++)
        {
            Numerics.Dense.AddScaled(center, 1.0 / Count, Maximizer(Indicator([j], 1)));
        }

        return center;
    }

    /// <summary>Fills <paramref name="order"/> with the outcomes from the largest value to the least.</summary>
    protected static void SortDescending(ReadOnlySpan<double> values, Span<int> order)
    {
        Span<double> keys = values.Length <= 256 ? stackalloc double[values.Length] : new double[values.Length];
        for (int j = 0; j < values.Length; j++)
        {
            (keys[j], order[j]) = (-values[j], j);
        }

        keys.Sort(order);
    }

    /// <summary>Translates sets of outcomes into their places among the selected ones, dropping the others.</summary>
    protected Func<int[], int[]> Renumbering(int[] outcomes)
    {
        var places = new int[Count];
        Array.Fill(places, -1);
        for (int place = 0; place < outcomes.Length; place++)
        {
            places[outcomes[place]] = place;
        }

        return set => [.. set.Select(j => places[j]).Where(place => place >= 0).Order()];
    }

    private double[] Indicator(IEnumerable<int> outcomes, double value)
    {
        var indicator = new double[Count];
        foreach (int j in outcomes)
        {
            indicator[j] = value;
        }

        return indicator;
    }
}
