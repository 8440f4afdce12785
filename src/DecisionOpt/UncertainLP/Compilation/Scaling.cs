using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>The powers of two that bring a statement's rows, columns and costs near 1.</summary>
internal sealed class Scaling
{
    /// <summary>With <paramref name="keepUnits"/> no column is scaled, so that its bounds can be quoted.</summary>
    public Scaling(Statement statement, bool keepUnits = false)
    {
        Units = keepUnits
            ? [.. statement.Columns.Select(_ => 1.0)]
            : ColumnUnits.Of(ScenarioEnvelope.Typical(statement))[..statement.Columns.Length];
        RowUnits = [.. statement.Rows.Select(UnitOf)];

        // Only a whole number counts as exact, so a row with a big M must not be divided into fractions.
        bool IsBig(Statement.Entry entry) => statement.IsInteger(entry) && SizeOf(entry) >= AffineForm.BigConstant;
        Rows = [.. statement.Rows.Zip(RowUnits, (row, unit) => row.Entries.Any(IsBig) ? Math.Min(unit, 1) : unit)];

        var costs = statement.Cost.Where(entry => entry.Variable >= 0).Select(SizeOf);
        Cost = Magnitude.Median(costs.Concat(statement.Rows.Zip(RowUnits, (row, unit) => unit * row.Penalty ?? 0)));

        double SizeOf(Statement.Entry entry) =>
            Math.Abs(Apply(entry, 1).Coefficient) * statement.SizeOf(entry.Parameter);

        // The continuous entries measure a row best, and among them the recourse, which the simplex method pivots on.
        double UnitOf(Statement.Row row)
        {
            var ranks = row.Entries.GroupBy(e => (e.Variable >= 0, !statement.IsInteger(e), statement.IsRecourse(e)));
            return Magnitude.Geometric([.. ranks.MaxBy(rank => rank.Key)?.Select(SizeOf) ?? []]);
        }
    }

    /// <summary>How many of each variable's own units make one scaled unit.</summary>
    public double[] Units { get; }

    /// <summary>The same for each row's shortfall.</summary>
    public double[] RowUnits { get; }

    /// <summary>What each row is divided by.</summary>
    public double[] Rows { get; }

    /// <summary>What the objective is divided by.</summary>
    public double Cost { get; }

    /// <summary>Adds a variable to a problem, in scaled units, and returns its column.</summary>
    public int AddColumn(LinearProblemBuilder problem, Statement statement, int variable)
    {
        var column = statement.Columns[variable];
        return problem.AddColumn(column.Lower / Units[variable], column.Upper / Units[variable], 0, column.IsInteger);
    }

    /// <summary>An entry of a row that is divided by <paramref name="size"/>, in scaled units.</summary>
    public Statement.Entry Apply(Statement.Entry entry, double size) =>
        entry with { Coefficient = entry.Coefficient * (entry.Variable < 0 ? 1 : Units[entry.Variable]) / size };
}
