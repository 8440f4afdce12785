using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>
/// A quadratic program as min ½·xᵀQx + c·x subject to G·x ≤ h, with its columns sorted into small blocks that only a few rows join.
/// </summary>
/// <remarks>
/// Each finite side of a bound or a row is one row of G, scaled to a largest entry of 1. The sides of the border come last.
/// </remarks>
internal sealed class BorderedForm
{
    /// <summary>Blocks are factored as dense matrices, which stops paying at about this size.</summary>
    public const int WidestBlock = 40;

    private readonly LinearProblem _linear;
    private readonly int[] _order;
    private readonly int[] _places;
    private readonly List<(int Row, double Factor)> _rowSides = [];
    private readonly double _objectiveUnit;
    private readonly int _firstRowSide;

    private BorderedForm(ConicProblem problem, int borderRows, int[] order, int[] blockStarts)
    {
        (_linear, _order, BlockStarts, _places) = (problem.Linear, order, blockStarts, new int[problem.Linear.ColumnCount]);
        Cost = new double[order.Length];
        for (int k = 0; k < order.Length; k++)
        {
            (_places[order[k]], Cost[k]) = (k, _linear.Cost[order[k]]);
        }

        _objectiveUnit = Math.Max(Dense.MaxNorm(Cost), Dense.MaxNorm(problem.Quadratic?.Values)) is var size and > 0 ? size / 10 : 1;
        Dense.Scale(Cost, 1 / _objectiveUnit);
        Quadratic = Reordered(problem.Quadratic);

        int capacity = 2 * (order.Length + _linear.RowCount);
        var (sides, limits) = (new SparseMatrixBuilder(capacity, capacity + _linear.Matrix.Values.Length), new List<double>(capacity));
        foreach (int j in order)
        {
            AddSides([j], [1], _linear.Lower[j], _linear.Upper[j], row: -1, sides, limits);
        }

        _firstRowSide = limits.Count;
        for (int k = 0; k < _linear.RowCount; k++)
        {
            int i = (k + borderRows) % _linear.RowCount;
            AddSides(_linear.Matrix.ColumnsOf(i), _linear.Matrix.ValuesOf(i), _linear.RowLower[i], _linear.RowUpper[i], i, sides, limits);
        }

        (Sides, Limits) = (sides.Build(order.Length), [.. limits]);
        FirstBorderSide = limits.Count - _rowSides.Count(side => side.Row < borderRows);
    }

    public double[] Cost { get; }

    public SparseMatrix Quadratic { get; }

    public SparseMatrix Sides { get; }

    public double[] Limits { get; }

    public int FirstBorderSide { get; }

    /// <summary>The first column of each block, and last the number of columns.</summary>
    public int[] BlockStarts { get; }

    /// <summary>The form of a problem whose first rows are the border; null if the other rows or Q link too many columns.</summary>
    public static BorderedForm? TryFrom(ConicProblem problem, int borderRows)
    {
        LinearProblem linear = problem.Linear;
        var (linked, used) = (new DisjointSets(linear.ColumnCount), new bool[linear.ColumnCount]);
        void Link(SparseMatrix? matrix, int firstLinking)
        {
            for (int i = 0; i < matrix?.RowCount; i++)
            {
                foreach (int j in matrix.ColumnsOf(i))
                {
                    used[j] = true;
                    linked.Union(j, i < firstLinking ? j : matrix.ColumnsOf(i)[0]);
                }
            }
        }

        Link(linear.Matrix, borderRows);
        Link(problem.Quadratic, 0);

        // A fixed column that stands in nothing has no interior to move in, and is left out.
        int[] order = [.. Enumerable.Range(0, used.Length).Where(j => used[j] || linear.Lower[j] != linear.Upper[j])];
        long[] keys = Array.ConvertAll(order, j => ((long)linked.Find(j) << 32) + j);
        Array.Sort(keys, order);
        int[] starts = [.. Enumerable.Range(0, order.Length).Where(k => k == 0 || keys[k] >> 32 != keys[k - 1] >> 32), order.Length];
        return starts.Zip(starts.Skip(1)).All(block => block.Second - block.First <= WidestBlock)
            ? new(problem, borderRows, order, starts)
            : null;
    }

    /// <summary>The original objective, from the value of this form's.</summary>
    public double ObjectiveOf(double value) => value * _objectiveUnit + _linear.Offset;

    /// <summary>The original problem's point and row multipliers.</summary>
    public (double[] Point, double[] RowDuals) Restore(double[] x, double[] multipliers)
    {
        double[] point = [.. _linear.Lower], duals = new double[_linear.RowCount];
        for (int k = 0; k < _order.Length; k++)
        {
            point[_order[k]] = x[k];
        }

        for (int k = 0; k < _rowSides.Count; k++)
        {
            duals[_rowSides[k].Row] -= _objectiveUnit * _rowSides[k].Factor * multipliers[_firstRowSide + k];
        }

        return (point, duals);
    }

    private SparseMatrix Reordered(SparseMatrix? quadratic)
    {
        var rows = new SparseMatrixBuilder(_order.Length, quadratic?.Values.Length ?? 0);
        foreach (int j in _order)
        {
            for (int k = quadratic?.RowStarts[j] ?? 0; k < quadratic?.RowStarts[j + 1]; k++)
            {
                rows.Add(_places[quadratic.Columns[k]], quadratic.Values[k] / _objectiveUnit);
            }

            rows.EndRow();
        }

        return rows.Build(_order.Length);
    }

    private void AddSides(
        ReadOnlySpan<int> columns, ReadOnlySpan<double> values, double lower, double upper, int row, SparseMatrixBuilder sides,
            List<double> limits)
    {
        double size = Dense.MaxNorm(values);
        foreach (var (sign, bound) in (ReadOnlySpan<(double, double)>)[(1, upper), (-1, lower)])
        {
            if (Math.Abs(bound) >= Tolerance.Infinity || size == 0)
            {
                continue;
            }

            for (int k = 0; k < columns.Length; k++)
            {
                sides.Add(_places[columns[k]], sign / size * values[k]);
            }

            sides.EndRow();
            limits.Add(sign / size * bound);
            if (row >= 0)
            {
                _rowSides.Add((row, sign / size));
            }
        }
    }
}
