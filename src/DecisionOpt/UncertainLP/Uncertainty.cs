using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>
/// One source of uncertainty in a model, such as the weather. Its parameters move together, and apart from all other
/// sources.
/// </summary>
public sealed class Uncertainty
{
    private readonly RecourseModel _model;
    private readonly OrderedDictionary<Parameter, double[]> _values = [];
    private readonly string? _name;

    internal Uncertainty(RecourseModel model, int index, Evidence evidence, string? name)
    {
        _model = model;
        Index = index;
        Evidence = evidence;
        _name = name;
    }

    /// <summary>Its name; or, if it was given none, the names of its parameters.</summary>
    public string Name =>
        _name ?? (_values.Count > 0
            ? Wording.List([.. _values.Keys.Select(key => key.Name)], quote: false)
            : $"source {Index + 1}");

    /// <summary>Whether it was given a name.</summary>
    public bool HasName => _name is not null;

    /// <summary>Its outcomes, and what is known of their probabilities.</summary>
    public Evidence Evidence { get; }

    /// <summary>The quantities that its outcome decides.</summary>
    public IReadOnlyList<Parameter> Parameters => _values.Keys;

    /// <summary>Its place among the sources of its model.</summary>
    internal int Index { get; }

    /// <summary>Adds a quantity that depends on the outcome, as a cost, a coefficient or a right side.</summary>
    /// <param name="name">A name that no other variable or parameter of the model has.</param>
    /// <param name="values">Its value in each outcome, in the order of the evidence's outcomes.</param>
    /// <exception cref="ModelException">The name is taken, or some outcome has not one finite value.</exception>
    public Parameter AddParameter(string name, params IEnumerable<double> values)
    {
        double[] copy = Checked(name, values);
        using var edit = _model.Edit();
        var parameter = _model.NewParameter(name);
        _values.Add(parameter, copy);
        return parameter;
    }

    /// <summary>Adds one quantity for each key, named <c>name.key</c>.</summary>
    /// <param name="name">The name of the family.</param>
    /// <param name="keys">The keys of its members.</param>
    /// <param name="valuesByOutcome">One row for each outcome, with one value for each key.</param>
    /// <exception cref="ModelException">A name is taken, the table is misshapen, or a value is not finite.</exception>
    public KeyedList<Parameter> AddParameters(
        string name, IEnumerable<string> keys, IEnumerable<IReadOnlyList<double>> valuesByOutcome)
    {
        ArgumentNullException.ThrowIfNull(keys);
        ArgumentNullException.ThrowIfNull(valuesByOutcome);
        var members = keys.ToList();
        var rows = valuesByOutcome.ToList();
        if (rows.FindIndex(row => row?.Count != members.Count) is var bad and >= 0)
        {
            throw ModelException.Of(
                $"Row {bad + 1} of '{name}' has {rows[bad]?.Count ?? 0} values, but there are {members.Count} keys.");
        }

        var columns = new Queue<double[]>(
            members.Select((key, k) => Checked($"{name}.{key}", rows.Select(row => row[k]))));
        return _model.NewFamily(name, members, fullName => AddParameter(fullName, columns.Dequeue()));
    }

    /// <summary>A parameter's value in each outcome.</summary>
    /// <exception cref="ModelException">The parameter belongs to another source.</exception>
    public IReadOnlyList<double> ValuesOf(Parameter parameter) => _values.TryGetValue(parameter, out double[]? values)
        ? values.AsReadOnly()
        : throw ModelException.Of($"'{parameter.Name}' is not a parameter of '{Name}'. Ask the source that made it.");

    /// <summary>Its name and its evidence.</summary>
    public override string ToString() => $"{Name}: {Evidence}";

    internal Source ToSource(SolveContext context) =>
        Source.Of([.. _values.Keys.Select(parameter => parameter.Index)], _values.Values, Evidence.Set, context);

    private double[] Checked(string name, IEnumerable<double> values)
    {
        double[] copy = Evidence.Labels.OneEach(values, $"parameter '{name}'");
        return Array.Find(copy, value => Math.Abs(value) >= Tolerance.Infinity) is var huge and not 0
            ? throw ModelException.Of(
                $"The parameter '{name}' takes the value {huge}, but each must be below 1e20. Use larger units.")
            : copy;
    }
}
