namespace DecisionOpt.UncertainLP;

/// <summary>A two-stage model on plain arrays, as a minimisation in the user's units. Variants are copies.</summary>
/// <param name="Columns">The variables of both stages, by the model's indices.</param>
/// <param name="Rows">The constraints, by the model's indices.</param>
/// <param name="Cost">The terms of the objective.</param>
internal sealed record Statement(Statement.Column[] Columns, Statement.Row[] Rows, Statement.Entry[] Cost)
{
    /// <summary>The independent sources of uncertainty.</summary>
    public required Source[] Sources
    {
        get;
        init
        {
            field = value;
            Parameters =
            [
                .. from source in value.Index()
                   from parameter in source.Item.Parameters.Index()
                   orderby parameter.Item
                   let range = source.Item.Ranges[parameter.Index]
                   select (source.Index, parameter.Index, range.Least, range.Most),
            ];
        }
    }

    /// <summary>For each parameter, its source, its place among that source's values, and their range.</summary>
    public (int Source, int Offset, double Least, double Most)[] Parameters { get; private init; } = [];

    /// <summary>The integer variables whose big Ms have survived <see cref="BigMPresolve"/>.</summary>
    public HashSet<int> Indicators { get; init; } = [];

    public bool IsPrecise => Sources.All(source => source.IsPrecise);

    public bool HasIntegers => Columns.Any(column => column.IsInteger);

    public bool IsRecourse(Entry entry) => entry.Variable >= 0 && Columns[entry.Variable].IsRecourse;

    public bool IsInteger(Entry entry) => entry.Variable >= 0 && Columns[entry.Variable].IsInteger;

    /// <summary>The largest size of a parameter's values, or 1 for no parameter.</summary>
    public double SizeOf(int parameter) =>
        parameter < 0 ? 1 : Math.Max(-Parameters[parameter].Least, Parameters[parameter].Most);

    /// <summary>The range, over all scenarios, of what multiplies an entry's variable.</summary>
    public (double Least, double Most) CoefficientRange(Entry entry)
    {
        double first = entry.Coefficient * (entry.Parameter < 0 ? 1 : Parameters[entry.Parameter].Least);
        double second = entry.Coefficient * (entry.Parameter < 0 ? 1 : Parameters[entry.Parameter].Most);
        return (Math.Min(first, second), Math.Max(first, second));
    }

    /// <summary>The model in which every parameter is certain to take its mean under the equal split.</summary>
    public Statement AtMeans() => this with { Sources = [.. Sources.Select(source => source.AtMean())] };

    /// <summary>The model in which every source is known to have its equal-split distribution.</summary>
    public Statement AtEqualSplit() =>
        this with { Sources = [.. Sources.Select(source => source.With(source.Set.EqualSplit()))] };

    /// <summary>The wait-and-see model, in which every decision waits until the outcome is known.</summary>
    public Statement WithForesight() =>
        this with { Columns = [.. Columns.Select(column => column with { IsRecourse = true })] };

    internal readonly record struct Column(double Lower, double Upper, bool IsInteger, bool IsRecourse)
    {
        public bool IsFixed => Lower == Upper;
    }

    /// <summary>Coefficient · variable · parameter, where an index of −1 stands for the factor 1.</summary>
    internal readonly record struct Entry(int Variable, int Parameter, double Coefficient);

    /// <summary>Lower ≤ Σ entries + offset ≤ upper. With a penalty, it may be missed at that cost per unit.</summary>
    /// <remarks>
    /// No double holds the side of x ≤ 4.3 + 1e12·(1 − y). So the whole part of a big constant beside integers is kept
    /// apart as the offset, which cancels exactly once they are fixed.
    /// </remarks>
    internal sealed record Row(Entry[] Entries, double Lower, double Upper, double? Penalty, double Offset = 0)
    {
        /// <summary>The coefficient of each column that a penalised row needs to measure its shortfalls.</summary>
        public double[] ShortfallDirections =>
            Penalty is null ? [] : [.. new[] { 1.0, -1 }.Where(sign => double.IsFinite(sign > 0 ? Lower : Upper))];
    }
}
