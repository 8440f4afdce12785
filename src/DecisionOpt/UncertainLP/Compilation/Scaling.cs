using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>The powers of two that bring a statement's rows, recourse columns and costs near 1, so that no tolerance depends on units.</summary>
internal sealed class Scaling
{
    private readonly double[] _parameterSizes;

    public Scaling(Statement statement, bool keepUnits)
    {
        bool IsRecourse(Statement.Entry entry) => entry.Variable >= 0 && statement.Columns[entry.Variable].IsRecourse;

        Places = statement.LocateParameters();
        _parameterSizes = [.. Places.Select(place => statement.Sources[place.Source].ValuesOf(place.Offset).Max(Math.Abs))];
        Rows = [.. statement.Rows.Select(row => Typical(
            row.Entries.Any(IsRecourse) ? row.Entries.Where(IsRecourse) : row.Entries.Where(entry => entry.Variable >= 0)))];

        var columns = statement.Rows
            .SelectMany((row, i) => row.Entries.Where(IsRecourse).Select(entry => (entry.Variable, Size: SizeOf(entry) / Rows[i])))
            .ToLookup(entry => entry.Variable, entry => entry.Size);
        Units = [.. statement.Columns.Select((column, j) => column.IsInteger || keepUnits ? 1 : 1 / LinearDiagnosis.TypicalSize([.. columns[j]]))];

        // The median, since a few huge penalties must not push the ordinary costs below the tolerances.
        double[] costs =
        [
            .. statement.Cost.Where(entry => entry.Variable >= 0).Select(entry => SizeOf(entry) * Units[entry.Variable])
                .Concat(statement.Rows.Select((row, i) => (row.Penalty ?? 0) * Rows[i]))
                .Where(cost => cost > 0)
                .Order(),
        ];
        Cost = costs.Length == 0 ? 1 : LinearDiagnosis.TypicalSize([costs[(costs.Length - 1) / 2]]);
    }

    /// <summary>For each parameter, its source and its place among that source's values.</summary>
    public (int Source, int Offset)[] Places { get; }

    /// <summary>What each row is divided by.</summary>
    public double[] Rows { get; }

    /// <summary>How many of each variable's own units make one scaled unit. It is 1 for the first stage.</summary>
    public double[] Units { get; }

    /// <summary>What the objective is divided by.</summary>
    public double Cost { get; }

    /// <summary>An entry of a row that is divided by <paramref name="size"/>, in scaled units.</summary>
    public Statement.Entry Apply(Statement.Entry entry, double size) =>
        entry with { Coefficient = entry.Coefficient * (entry.Variable < 0 ? 1 : Units[entry.Variable]) / size };

    private double SizeOf(Statement.Entry entry) => Math.Abs(entry.Coefficient) * (entry.Parameter < 0 ? 1 : _parameterSizes[entry.Parameter]);

    private double Typical(IEnumerable<Statement.Entry> entries) => LinearDiagnosis.TypicalSize([.. entries.Select(SizeOf)]);
}
