using DecisionOpt.Numerics;

namespace DecisionOpt.UncertainLP;

/// <summary>The powers of two that bring a statement's rows, columns and costs near 1, so that no tolerance depends on units.</summary>
internal sealed class Scaling
{
    private readonly Statement _statement;
    private readonly double[] _parameterSizes;

    /// <summary>With <paramref name="keepUnits"/> no column is scaled, so that its bounds can be quoted to the user.</summary>
    public Scaling(Statement statement, bool keepUnits)
    {
        (_statement, Places) = (statement, statement.LocateParameters());
        _parameterSizes = [.. Places.Select(place => statement.Sources[place.Source].ValuesOf(place.Offset).Max(Math.Abs))];

        // First one unit for all continuous quantities, then one for each row, and last a correction for each recourse column.
        Units = [.. statement.Columns.Select(_ => 1.0)];
        double quantity = keepUnits ? 1 : TypicalQuantity();
        Units = [.. statement.Columns.Select(column => column.IsInteger ? 1 : quantity)];
        Rows = [.. statement.Rows.Select(SizeOf)];
        var columns = statement.Rows
            .SelectMany((row, i) => row.Entries.Where(IsRecourse).Select(entry => (entry.Variable, Size: SizeOf(entry) / Rows[i])))
            .ToLookup(entry => entry.Variable, entry => entry.Size);
        foreach (var column in columns.Where(column => !keepUnits && !statement.Columns[column.Key].IsInteger))
        {
            Units[column.Key] /= Magnitude.Geometric([.. column]);
        }

        var costs = statement.Cost.Where(entry => entry.Variable >= 0).Select(SizeOf);
        Cost = Magnitude.Median(costs.Concat(statement.Rows.Select((row, i) => (row.Penalty ?? 0) * Rows[i])));
    }

    /// <summary>For each parameter, its source and its place among that source's values.</summary>
    public (int Source, int Offset)[] Places { get; }

    /// <summary>What each row is divided by.</summary>
    public double[] Rows { get; }

    /// <summary>How many of each variable's own units make one scaled unit.</summary>
    public double[] Units { get; }

    /// <summary>What the objective is divided by.</summary>
    public double Cost { get; }

    /// <summary>An entry of a row that is divided by <paramref name="size"/>, in scaled units.</summary>
    public Statement.Entry Apply(Statement.Entry entry, double size) =>
        entry with { Coefficient = entry.Coefficient * (entry.Variable < 0 ? 1 : Units[entry.Variable]) / size };

    /// <summary>The unit that brings the right sides, measured in their rows' variables, to between 1 and 1,024.</summary>
    private double TypicalQuantity()
    {
        var sides =
            from row in _statement.Rows
            where row.Entries.Any(entry => entry.Variable >= 0 && !_statement.Columns[entry.Variable].IsInteger)
            let constants = row.Entries.Where(entry => entry.Variable < 0).Select(SizeOf).Concat([row.Lower, row.Upper])
            select constants.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max() / SizeOf(row);
        double typical = Magnitude.Median(sides);
        return typical / Math.Clamp(typical, 1, 1024);
    }

    private bool IsRecourse(Statement.Entry entry) => entry.Variable >= 0 && _statement.Columns[entry.Variable].IsRecourse;

    private double SizeOf(Statement.Entry entry) =>
        Math.Abs(Apply(entry, 1).Coefficient) * (entry.Parameter < 0 ? 1 : _parameterSizes[entry.Parameter]);

    /// <summary>A row is measured by its recourse entries if it has any, since those are what the simplex method pivots on.</summary>
    private double SizeOf(Statement.Row row)
    {
        var entries = row.Entries.Any(IsRecourse) ? row.Entries.Where(IsRecourse) : row.Entries.Where(entry => entry.Variable >= 0);
        return Magnitude.Geometric([.. (entries.Any() ? entries : row.Entries).Select(SizeOf)]);
    }
}
