namespace DecisionOpt.UncertainLP;

/// <summary>A two-stage model on plain arrays, as a minimisation and in the user's units. Variants of a model are copies of this.</summary>
/// <param name="Columns">The variables of both stages, by the model's indices.</param>
/// <param name="Rows">The constraints, by the model's indices.</param>
/// <param name="Cost">The terms of the objective.</param>
/// <param name="Sources">The independent sources of uncertainty.</param>
internal sealed record Statement(Statement.Column[] Columns, Statement.Row[] Rows, Statement.Entry[] Cost, Source[] Sources)
{
    public bool IsPrecise => Sources.All(source => source.IsPrecise);

    /// <summary>For each parameter, its source and its place among that source's values.</summary>
    public (int Source, int Offset)[] LocateParameters()
    {
        var places = new (int, int)[Sources.Sum(source => source.Parameters.Length)];
        foreach (var (index, source) in Sources.Index())
        {
            foreach (var (offset, parameter) in source.Parameters.Index())
            {
                places[parameter] = (index, offset);
            }
        }

        return places;
    }

    /// <summary>The model in which every parameter is certain to take its mean under a distribution.</summary>
    public Statement AtMeans(double[][] distribution) =>
        this with { Sources = [.. Sources.Select((source, k) => source.AtMean(distribution[k]))] };

    /// <summary>The model in which every source is known to have its equal-split distribution.</summary>
    public Statement AtEqualSplit() =>
        this with { Sources = [.. Sources.Select(source => source with { Set = new PreciseSet(source.Set.EqualSplit()) })] };

    /// <summary>The model in which every decision waits until the outcome is known.</summary>
    public Statement WithForesight() => this with { Columns = [.. Columns.Select(column => column with { IsRecourse = true })] };

    internal readonly record struct Column(double Lower, double Upper, bool IsInteger, bool IsRecourse);

    /// <summary>Coefficient · variable · parameter, where an index of −1 stands for the factor 1.</summary>
    internal readonly record struct Entry(int Variable, int Parameter, double Coefficient);

    /// <summary>Lower ≤ Σ entries ≤ upper, with no constant entry. With a penalty, it may be missed at that cost per unit.</summary>
    internal sealed record Row(Entry[] Entries, double Lower, double Upper, double? Penalty);
}
