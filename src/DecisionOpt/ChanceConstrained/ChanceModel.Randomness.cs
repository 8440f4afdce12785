namespace DecisionOpt.ChanceConstrained;

public sealed partial class ChanceModel
{
    private readonly List<RandomSource> _sources = [];
    private readonly List<RandomSource> _sourceOfParameter = [];

    /// <summary>The independent sources of randomness, in order.</summary>
    public IReadOnlyList<RandomSource> Sources => _sources.AsReadOnly();

    /// <summary>The number of shocks in all the sources.</summary>
    internal int ShockCount { get; private set; }

    /// <summary>Adds a normal quantity that is independent of all others.</summary>
    /// <exception cref="ModelException">The name is taken, or the standard deviation is negative.</exception>
    public Parameter AddNormal(string name, double mean, double standardDeviation) =>
        AddRandom([name], RandomLaw.Normal([mean], Covariance.FromStandardDeviations(standardDeviation)))[0];

    /// <summary>Adds jointly normal quantities, named <c>name.key</c>.</summary>
    /// <param name="name">The name of the family.</param>
    /// <param name="means">The mean of each.</param>
    /// <param name="covariance">A matrix, or a form that <see cref="Covariance"/> makes. It may be singular.</param>
    /// <param name="keys">A key for each. By default 0, 1 and so on.</param>
    /// <exception cref="ModelException">A name is taken, the sizes differ, or the covariance is invalid.</exception>
    public KeyedList<Parameter> AddNormal(
        string name, IEnumerable<double> means, Covariance covariance, IEnumerable<string>? keys = null) =>
        AddRandom(name, RandomLaw.Normal(means, covariance), keys);

    /// <summary>Adds an independent quantity known only by its moments. A confidence holds for the worst law.</summary>
    /// <exception cref="ModelException">The name is taken, or the standard deviation is negative.</exception>
    public Parameter AddMoments(string name, double mean, double standardDeviation) =>
        AddRandom([name], RandomLaw.Moments([mean], Covariance.FromStandardDeviations(standardDeviation)))[0];

    /// <summary>Adds quantities, named <c>name.key</c>, of which only the moments are known.</summary>
    /// <inheritdoc cref="AddNormal(string, IEnumerable{double}, Covariance, IEnumerable{string})"/>
    public KeyedList<Parameter> AddMoments(
        string name, IEnumerable<double> means, Covariance covariance, IEnumerable<string>? keys = null) =>
        AddRandom(name, RandomLaw.Moments(means, covariance), keys);

    /// <summary>Adds quantities, named <c>name.key</c>, that follow a law, such as one fitted to samples.</summary>
    /// <param name="name">The name of the family.</param>
    /// <param name="law">What is known about them.</param>
    /// <param name="keys">A key for each. By default 0, 1 and so on.</param>
    /// <exception cref="ModelException">A name is taken, the sizes differ, or the covariance is invalid.</exception>
    public KeyedList<Parameter> AddRandom(string name, RandomLaw law, IEnumerable<string>? keys = null)
    {
        ArgumentNullException.ThrowIfNull(law);
        CheckName(name, "family");
        string[] members = keys?.ToArray() ?? CountingKeys(name, law.MeanValues.Length);
        return AddSource(members, Array.ConvertAll(members, key => $"{name}.{key}"), law);
    }

    /// <summary>Adds quantities that follow a law, each with a name of its own, which is also its key.</summary>
    /// <exception cref="ModelException">A name is taken, the sizes differ, or the covariance is invalid.</exception>
    public KeyedList<Parameter> AddRandom(IEnumerable<string> names, RandomLaw law)
    {
        ArgumentNullException.ThrowIfNull(law);
        string[] members = names.ToArray();
        return AddSource(members, members, law);
    }

    internal RandomSource SourceOf(int parameter) => _sourceOfParameter[parameter];

    /// <summary>Where samples are to be used, throws unless one table gives every random quantity.</summary>
    internal void CheckSamples(bool useSamples, IEnumerable<BiaffineForm> forms, Func<string> label)
    {
        if (!useSamples)
        {
            return;
        }

        int[] quantities = [.. forms.SelectMany(form => form.Uncertain, (_, t) => t.Parameter).DistinctBy(SourceOf)];
        string[] names = Array.ConvertAll(quantities, index => AllParameters[index].Name);
        if (Array.FindIndex(quantities, index => SourceOf(index).Law.SampleRows is null) is var k and >= 0)
        {
            throw ModelException.Of(
                $"In {label()}, samples are to be used, but '{names[k]}' has none. Estimate its law from samples.");
        }

        if (names.Length > 1)
        {
            throw new ModelException($"In {label()}, samples are to be used, but '{names[0]}' and '{names[1]}' have "
                + "separate ones. Put them in one table.");
        }
    }

    private KeyedList<Parameter> AddSource(string[] keys, string[] names, RandomLaw law)
    {
        using var edit = Edit();
        if (names.Length == 0)
        {
            throw new ModelException("A source of randomness has no quantities, but it needs at least one.");
        }

        CheckFree(names);
        NumberTable.CheckRow(law.MeanValues, names, law.SampleRows is null ? "mean" : "row of each sample");
        var root = CovarianceRoot.Of(law.Covariance, names);
        var quantities = new KeyedList<Parameter>(keys.AsReadOnly(), Array.ConvertAll(names, NewParameter));
        var source = new RandomSource(quantities, law, root, ShockCount);
        _sources.Add(source);
        _sourceOfParameter.AddRange(Enumerable.Repeat(source, names.Length));
        ShockCount += root.ColumnCount;
        return source.Quantities;
    }
}
