using DecisionOpt.Numerics;
using DecisionOpt.Solvers;
using DecisionOpt.Solvers.Simplex;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Splits the feasible set of linear constraints into its finest independent blocks.</summary>
/// <remarks>
/// Variables are in one block when a chain of rows joins them. A row joins nothing if the bounds already imply it, or if all but one
/// of its variables are fixed, when it becomes a bound.
/// </remarks>
internal sealed class Partition
{
    /// <summary>The most rows times variables in one block, whose rows are held dense.</summary>
    public const int CellLimit = 4_000_000;

    private const double Slack = 1e-9;

    private readonly LinearProblem _constraints;
    private readonly double[] _lower;
    private readonly double[] _upper;

    private Partition(LinearProblem constraints)
    {
        _constraints = constraints;
        (_lower, _upper) = ([.. constraints.Lower.Select(Tolerance.AsLower)], [.. constraints.Upper.Select(Tolerance.AsUpper)]);
        PositionOf = new int[constraints.ColumnCount];
    }

    public Region Region { get; private set; } = new([]);

    /// <summary>Where each column of the constraints stands in a point of the region.</summary>
    public int[] PositionOf { get; }

    /// <summary>The partition of the constraints, or null when no point satisfies them.</summary>
    public static Partition? Of(LinearProblem constraints, Func<int, string> nameOf, SolveContext context)
    {
        var partition = new Partition(constraints);
        return !constraints.HasCrossedBounds && partition.FindJoiningRows() is { } rows && partition.BuildBlocks(rows, nameOf, context)
            ? partition
            : null;
    }

    /// <summary>A point of the region, by the columns of the constraints.</summary>
    public double[] ToColumns(double[] point) => Array.ConvertAll(PositionOf, position => point[position] + 0.0);

    private List<Row>? FindJoiningRows()
    {
        var rows = new List<Row>();
        for (var i = 0; i < _constraints.RowCount; i++)
        {
            var (lower, upper) = (Tolerance.AsLower(_constraints.RowLower[i]), Tolerance.AsUpper(_constraints.RowUpper[i]));
            rows.Add(new Row([.. _constraints.Matrix.ColumnsOf(i)], [.. _constraints.Matrix.ValuesOf(i)], lower, upper, 0));
        }

        // A row that became a bound may have fixed a variable of another row. Once few rows go, more passes are not worth their time.
        for (var (pass, count) = (0, -1); rows.Count != count; pass++)
        {
            count = rows.Count;
            var kept = new List<Row>();
            foreach (var row in rows.Select(WithoutFixedVariables))
            {
                if (row.Columns.Length > 1 || (row.Columns.Length == 1 && pass >= 20))
                {
                    kept.AddRange(IsImplied(row) ? [] : [row]);
                }
                else if (!TurnIntoBound(row))
                {
                    return null;
                }
            }

            rows = kept;
        }

        return rows;
    }

    private Row WithoutFixedVariables(Row row)
    {
        var (columns, values, shift, size) = (new List<int>(), new List<double>(), 0.0, row.FixedSize);
        foreach (var (column, value) in row.Columns.Zip(row.Values))
        {
            if (_lower[column] == _upper[column])
            {
                (shift, size) = (shift + (value * _lower[column]), size + Math.Abs(value * _lower[column]));
            }
            else if (value != 0)
            {
                columns.Add(column);
                values.Add(value);
            }
        }

        return new Row([.. columns], [.. values], row.Lower - shift, row.Upper - shift, size);
    }

    private bool IsImplied(Row row)
    {
        var (least, most) = (0.0, 0.0);
        foreach (var (column, value) in row.Columns.Zip(row.Values))
        {
            least += value * (value > 0 ? _lower[column] : _upper[column]);
            most += value * (value > 0 ? _upper[column] : _lower[column]);
        }

        return least >= row.Lower && most <= row.Upper;
    }

    private bool TurnIntoBound(Row row)
    {
        if (row.Columns is not [var j])
        {
            return Math.Max(row.Lower, -row.Upper) <= Slack * row.FixedSize;
        }

        var a = row.Values[0];
        var (lower, upper) = a > 0 ? (row.Lower / a, row.Upper / a) : (row.Upper / a, row.Lower / a);
        var miss = Math.Max(lower - _upper[j], _lower[j] - upper);
        (_lower[j], _upper[j]) = (Math.Clamp(lower, _lower[j], _upper[j]), Math.Clamp(upper, _lower[j], _upper[j]));
        return miss <= 0 || miss <= Slack * (Math.Abs(_lower[j]) + (row.FixedSize / Math.Abs(a)));
    }

    private bool BuildBlocks(List<Row> rows, Func<int, string> nameOf, SolveContext context)
    {
        var sets = new DisjointSets(PositionOf.Length);
        rows.ForEach(row => Array.ForEach(row.Columns, column => sets.Union(row.Columns[0], column)));
        var rowsOf = rows.ToLookup(row => sets.Find(row.Columns[0]));
        var (blocks, start) = (new List<Block>(), 0);
        foreach (var group in Enumerable.Range(0, PositionOf.Length).GroupBy(sets.Find))
        {
            if (blocks.Count % 1024 == 1023)
            {
                context.Checkpoint();
            }

            int[] columns = [.. group];
            var count = rowsOf[group.Key].Count();
            if ((long)columns.Length * count > CellLimit)
            {
                throw new ModelException(
                    $"The block of '{nameOf(columns[0])}' has {columns.Length} variables and {count} constraints, but their product "
                    + $"may be at most {CellLimit}. Drop constraints that others imply, or split the model.");
            }

            if (Block.Of(Place(columns, rowsOf[group.Key], start), context) is not { } block)
            {
                return false;
            }

            blocks.Add(block);
            start += columns.Length;
        }

        Region = new Region([.. blocks]);
        return true;
    }

    private Polytope Place(int[] columns, IEnumerable<Row> rows, int start)
    {
        for (var j = 0; j < columns.Length; j++)
        {
            PositionOf[columns[j]] = start + j;
        }

        var dense = new List<DenseRow>();
        foreach (var row in rows)
        {
            var coefficients = new double[columns.Length];
            for (var k = 0; k < row.Columns.Length; k++)
            {
                coefficients[PositionOf[row.Columns[k]] - start] += row.Values[k];
            }

            dense.Add(new DenseRow(coefficients, row.Lower, row.Upper));
        }

        return new Polytope(Array.ConvertAll(columns, j => _lower[j]), Array.ConvertAll(columns, j => _upper[j]), dense);
    }

    /// <summary>
    /// A sparse row. <c>FixedSize</c> is the size of the terms moved to its limits, which tells how much rounding they hold.
    /// </summary>
    private sealed record Row(int[] Columns, double[] Values, double Lower, double Upper, double FixedSize);
}
