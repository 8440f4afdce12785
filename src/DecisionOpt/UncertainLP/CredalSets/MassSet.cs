namespace DecisionOpt.UncertainLP;

/// <summary>The distributions that come from sharing each mass among the outcomes of its focal set.</summary>
/// <remarks>The largest expectation gives each mass to its set's largest value: Σ m(A)·max over A.</remarks>
internal sealed class MassSet : CredalSet
{
    public MassSet(int count, IEnumerable<(int[] Outcomes, double Mass)> focalSets)
        : base(count) => FocalSets = [.. focalSets.Where(set => set.Mass > 0)];

    public (int[] Outcomes, double Mass)[] FocalSets { get; }

    public override double Maximize(ReadOnlySpan<double> values, Span<double> distribution)
    {
        distribution.Clear();
        double expectation = 0;
        foreach (var (outcomes, mass) in FocalSets)
        {
            double largest = double.NegativeInfinity;
            foreach (int j in outcomes)
            {
                largest = double.MaxNative(largest, values[j]);
            }

            expectation += mass * largest;
            if (!distribution.IsEmpty)
            {
                distribution[FirstWith(largest, outcomes, values)] += mass;
            }
        }

        return expectation;
    }

    public override CredalSet Select(int[] outcomes)
    {
        var renumber = Renumbering(outcomes);
        return new MassSet(outcomes.Length, FocalSets.Select(set => (renumber(set.Outcomes), set.Mass)));
    }

    public override double[] Uppers() => Spread(_ => 1);

    public override double[] Lowers() => Spread(size => size == 1 ? 1 : 0);

    public override double[] EqualSplit() => Spread(size => 1.0 / size);

    public override MassSet AsMasses() => this;

    private static int FirstWith(double value, int[] outcomes, ReadOnlySpan<double> values)
    {
        int k = 0;
        while (k < outcomes.Length - 1 && values[outcomes[k]] != value)
        {
            k++;
        }

        return outcomes[k];
    }

    private double[] Spread(Func<int, double> shareBySize)
    {
        var totals = new double[Count];
        foreach (var (outcomes, mass) in FocalSets)
        {
            double share = mass * shareBySize(outcomes.Length);
            foreach (int j in outcomes)
            {
                totals[j] += share;
            }
        }

        return totals;
    }
}
