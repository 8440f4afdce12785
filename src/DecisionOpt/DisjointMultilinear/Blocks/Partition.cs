using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Splits the feasible set of linear constraints into its finest independent blocks.</summary>
/// <remarks>
/// Variables are in one block when a chain of rows joins them. Presolve first removes the rows that join nothing: one
/// that the bounds imply, and a singleton, which has only one variable that is not fixed and so becomes a bound.
/// </remarks>
internal sealed class Partition
{
    /// <summary>The most rows times variables in one block, whose tableau is dense.</summary>
    private const int CellLimit = 4_000_000;

    /// <summary>A singleton can fix a variable and so make another singleton. Chains are followed this far.</summary>
    private const int PresolvePasses = 20;

    private readonly LinearProblem _constraints;
    private readonly double[] _lower, _upper;

    private Partition(LinearProblem constraints)
    {
        _constraints = constraints;
        _lower = Array.ConvertAll(constraints.Lower, Tolerance.AsLower);
        _upper = Array.ConvertAll(constraints.Upper, Tolerance.AsUpper);
        PositionOf = new int[constraints.ColumnCount];
    }

    public BlockRegion Region { get; private set; } = new([]);

    /// <summary>Where each column of the constraints stands in a point of the region.</summary>
    public int[] PositionOf { get; }

    /// <summary>The partition of the constraints, or null when no point was found that satisfies them.</summary>
    public static Partition? Of(LinearProblem constraints, Func<int, string> nameOf, SolveContext context)
    {
        return Split(constraints)
            ?? (context.Solve(constraints).Point is { } point ? Split(Widen(constraints, point)) : null);

        Partition? Split(LinearProblem problem)
        {
            var partition = new Partition(problem);
            var rows = problem.HasCrossedBounds ? null : partition.Presolve();
            return rows is not null && partition.BuildBlocks(rows, nameOf, context) ? partition : null;
        }
    }

    /// <summary>A point of the region, by the columns of the constraints. Adding zero turns −0 into 0.</summary>
    public double[] ToColumns(double[] point) => Array.ConvertAll(PositionOf, position => point[position] + 0.0);

    /// <summary>Rows that can be met only within the feasibility tolerance give way to a point that does so.</summary>
    private static LinearProblem Widen(LinearProblem problem, double[] point) => problem with
    {
        RowLower = [.. problem.RowLower.Select((side, i) => Math.Min(side, problem.Matrix.Dot(i, point)))],
        RowUpper = [.. problem.RowUpper.Select((side, i) => Math.Max(side, problem.Matrix.Dot(i, point)))],
    };

    /// <summary>The rows that join variables, or null if some row cannot hold.</summary>
    private List<RangedRow>? Presolve()
    {
        List<int> open = [.. Enumerable.Range(0, _constraints.RowCount)];
        for (var pass = 0; ; pass++)
        {
            var rows = new List<RangedRow>();
            var kept = new List<int>();
            foreach (var i in open)
            {
                var row = WithoutFixedVariables(i, out var fixedPart);
                if (row.Columns.Length <= (pass < PresolvePasses ? 1 : 0))
                {
                    if (!TryTurnIntoBound(i, row, fixedPart))
                    {
                        return null;
                    }
                }
                else if (!IsImplied(row))
                {
                    rows.Add(row);
                    kept.Add(i);
                }
            }

            if (kept.Count == open.Count)
            {
                return rows;
            }

            open = kept;
        }
    }

    private RangedRow WithoutFixedVariables(int row, out RowActivity fixedPart)
    {
        int[] columns = [.. _constraints.Matrix.ColumnsOf(row)];
        double[] values = [.. _constraints.Matrix.ValuesOf(row)];
        var count = 0;
        fixedPart = default;
        for (var k = 0; k < columns.Length; k++)
        {
            if (_lower[columns[k]] == _upper[columns[k]])
            {
                fixedPart.Add(values[k], _lower[columns[k]], isExact: false);
                continue;
            }

            columns[count] = columns[k];
            values[count++] = values[k];
        }

        Array.Resize(ref columns, count);
        Array.Resize(ref values, count);
        var lower = -fixedPart.Excess(Tolerance.AsLower(_constraints.RowLower[row]));
        var upper = -fixedPart.Excess(Tolerance.AsUpper(_constraints.RowUpper[row]));
        return new RangedRow(columns, values, lower, upper);
    }

    private bool IsImplied(RangedRow row)
    {
        double least = 0, most = 0;
        for (var k = 0; k < row.Columns.Length; k++)
        {
            least += row.Values[k] * (row.Values[k] > 0 ? _lower : _upper)[row.Columns[k]];
            most += row.Values[k] * (row.Values[k] > 0 ? _upper : _lower)[row.Columns[k]];
        }

        return least >= row.Lower && most <= row.Upper;
    }

    /// <summary>Applies a row with at most one free variable. False if it misses even at its best value.</summary>
    private bool TryTurnIntoBound(int index, RangedRow row, RowActivity activity)
    {
        if (row is { Columns: [var j], Values: [var coefficient] })
        {
            var lower = (coefficient > 0 ? row.Lower : row.Upper) / coefficient;
            var upper = (coefficient > 0 ? row.Upper : row.Lower) / coefficient;
            _lower[j] = Math.Clamp(lower, _lower[j], _upper[j]);
            _upper[j] = Math.Clamp(upper, _lower[j], _upper[j]);
            activity.Add(coefficient, Math.Clamp(0, _lower[j], _upper[j]), isExact: false);
        }

        return activity.Against(_constraints.RowLower[index], _constraints.RowUpper[index]).Scaled <= Tolerance.Noise;
    }

    private bool BuildBlocks(List<RangedRow> rows, Func<int, string> nameOf, SolveContext context)
    {
        var sets = new DisjointSets(PositionOf.Length);
        rows.ForEach(row => Array.ForEach(row.Columns, column => sets.Union(row.Columns[0], column)));
        var rowsOf = rows.ToLookup(row => sets.Find(row.Columns[0]));
        var blocks = new List<Block>();
        var start = 0;
        foreach (var group in Enumerable.Range(0, PositionOf.Length).GroupBy(sets.Find).WithCheckpoints(context))
        {
            int[] columns = [.. group];
            RangedRow[] own = [.. rowsOf[group.Key]];
            if ((long)columns.Length * own.Length > CellLimit)
            {
                throw new ModelException(
                    $"The block of '{nameOf(columns[0])}' has {columns.Length} variables and {own.Length} constraints, "
                    + $"but their product may be at most {CellLimit}. Drop constraints that others imply, or split "
                    + "the model.");
            }

            if (Block.Of(Place(columns, own, start), context) is not { } block)
            {
                return false;
            }

            blocks.Add(block);
            start += columns.Length;
        }

        Region = new BlockRegion([.. blocks]);
        return true;
    }

    /// <summary>Gives a block's columns their positions, and renumbers its rows in place.</summary>
    private Polytope Place(int[] columns, RangedRow[] rows, int start)
    {
        var lower = new double[columns.Length];
        var upper = new double[columns.Length];
        for (var j = 0; j < columns.Length; j++)
        {
            PositionOf[columns[j]] = start + j;
            lower[j] = _lower[columns[j]];
            upper[j] = _upper[columns[j]];
        }

        foreach (var row in rows)
        {
            foreach (ref var column in row.Columns.AsSpan())
            {
                column = PositionOf[column] - start;
            }
        }

        return new Polytope(lower, upper, rows);
    }
}
