using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>A quadratic program whose columns fall into blocks that only a few long rows, the border, join.</summary>
/// <remarks>
///   minimise ½·xᵀQx + c·x   subject to   G·x ≤ h,   with the columns sorted by block.
/// Each finite side of a bound or a row is one row of G, scaled to a largest entry of 1. The border's sides come last.
/// </remarks>
internal sealed class BlockAngularForm
{
    /// <summary>An iteration on the sparse LDLᵀ takes as long as this many dense multiplications an entry.</summary>
    private const double SparseWorkPerEntry = 100;

    /// <summary>The largest scaled cost. Multipliers somewhat above the starting value of 1 converge soonest.</summary>
    private const double LargestCost = 10;

    private readonly LinearProblem _linear;
    private readonly int[] _order;
    private readonly int[] _places;
    private readonly List<(int Row, double Factor)> _rowSides = [];
    private readonly int _firstRowSide;

    private BlockAngularForm(ConicProblem problem, int[] order, int[] blockStarts)
    {
        _linear = problem.Linear;
        _order = order;
        _places = new int[_linear.ColumnCount];
        for (int k = 0; k < order.Length; k++)
        {
            _places[order[k]] = k;
        }

        BlockStarts = blockStarts;
        Cost = Array.ConvertAll(order, j => _linear.Cost[j]);
        double largest = Math.Max(Dense.MaxNorm(Cost), Dense.MaxNorm(problem.Quadratic?.Values));
        ObjectiveUnit = Magnitude.OrOne(largest / LargestCost);
        Dense.Scale(Cost, 1 / ObjectiveUnit);
        Quadratic = Reordered(problem.Quadratic);

        int bounds = CountFinite(_linear.Lower) + CountFinite(_linear.Upper);
        int rowSides = CountFinite(_linear.RowLower) + CountFinite(_linear.RowUpper);
        _rowSides.Capacity = rowSides;
        var sides = new SparseMatrixBuilder(bounds + rowSides, bounds + _linear.Matrix.Values.Length);
        var limits = new List<double>(bounds + rowSides);
        foreach (int j in order)
        {
            AddSide([j], [1], 1, _linear.Upper[j]);
            AddSide([j], [1], -1, _linear.Lower[j]);
        }

        _firstRowSide = limits.Count;
        AddRows(ofBorder: false);
        FirstBorderSide = limits.Count;
        AddRows(ofBorder: true);
        Sides = sides.Build(order.Length);
        Limits = [.. limits];

        void AddRows(bool ofBorder)
        {
            SparseMatrix matrix = _linear.Matrix;
            foreach (int i in Enumerable.Range(0, matrix.RowCount).Where(i => IsBorder(matrix, i) == ofBorder))
            {
                double size = Dense.MaxNorm(matrix.ValuesOf(i));
                foreach (double factor in size == 0 ? [] : (ReadOnlySpan<double>)[1 / size, -1 / size])
                {
                    double bound = factor > 0 ? _linear.RowUpper[i] : _linear.RowLower[i];
                    if (AddSide(matrix.ColumnsOf(i), matrix.ValuesOf(i), factor, bound))
                    {
                        _rowSides.Add((i, factor));
                    }
                }
            }
        }

        bool AddSide(ReadOnlySpan<int> columns, ReadOnlySpan<double> values, double factor, double bound)
        {
            if (Math.Abs(bound) >= Tolerance.Infinity)
            {
                return false;
            }

            for (int k = 0; k < columns.Length; k++)
            {
                sides.Add(_places[columns[k]], factor * values[k]);
            }

            sides.EndRow();
            limits.Add(factor * bound);
            return true;
        }
    }

    public double[] Cost { get; }

    public SparseMatrix Quadratic { get; }

    /// <summary>What the objective was divided by.</summary>
    public double ObjectiveUnit { get; }

    public SparseMatrix Sides { get; }

    public double[] Limits { get; }

    public int FirstBorderSide { get; }

    /// <summary>The first column of each block, and last the number of columns.</summary>
    public int[] BlockStarts { get; }

    /// <summary>The form of a problem; null if its Schur complement would be more work than a sparse LDLᵀ.</summary>
    public static BlockAngularForm? TryFrom(ConicProblem problem)
    {
        LinearProblem linear = problem.Linear;
        var linked = new DisjointSets(linear.ColumnCount);
        var isUsed = new bool[linear.ColumnCount];
        double border = 0;
        double entries = 0;
        foreach (SparseMatrix matrix in new[] { linear.Matrix, problem.Quadratic }.OfType<SparseMatrix>())
        {
            entries += matrix.RowCount + matrix.Values.Length;
            for (int i = 0; i < matrix.RowCount; i++)
            {
                bool isBorder = matrix == linear.Matrix && IsBorder(matrix, i);
                border += isBorder ? 1 : 0;
                foreach (int j in matrix.ColumnsOf(i))
                {
                    isUsed[j] = true;
                    linked.Union(j, isBorder ? j : matrix.ColumnsOf(i)[0]);
                }
            }
        }

        // A fixed column that stands in nothing has no interior to move in, and is left out.
        int[] order =
            [.. Enumerable.Range(0, isUsed.Length).Where(j => isUsed[j] || linear.Lower[j] != linear.Upper[j])];
        Array.Sort(Array.ConvertAll(order, j => ((long)linked.Find(j) << 32) + j), order);
        bool StartsBlock(int k) => k == 0 || k == order.Length || linked.Find(order[k]) != linked.Find(order[k - 1]);
        int[] starts = [.. Enumerable.Range(0, order.Length + 1).Where(StartsBlock)];

        // The blocks' factors, their solves with the border, and the Schur complement with its own factor.
        var widths = starts.Zip(starts.Skip(1), (first, end) => (double)(end - first));
        double work = widths.Sum(width => width * width * (width / 6 + border / 2))
            + border * border * (order.Length / 2.0 + border / 6);
        return work <= SparseWorkPerEntry * entries ? new BlockAngularForm(problem, order, starts) : null;
    }

    /// <summary>The original problem's point and row multipliers.</summary>
    public (double[] Point, double[] RowDuals) Restore(double[] x, double[] multipliers)
    {
        double[] point = [.. _linear.Lower];
        for (int k = 0; k < _order.Length; k++)
        {
            point[_order[k]] = x[k];
        }

        var duals = new double[_linear.RowCount];
        foreach (var (k, (row, factor)) in _rowSides.Index())
        {
            duals[row] -= ObjectiveUnit * factor * multipliers[_firstRowSide + k];
        }

        return (point, duals);
    }

    /// <summary>In a block, a row of k entries costs k². In the border it costs a vector of all the columns.</summary>
    private static bool IsBorder(SparseMatrix matrix, int row) =>
        matrix.ColumnsOf(row).Length > Math.Sqrt(matrix.ColumnCount);

    private static int CountFinite(double[] bounds) => bounds.Count(double.IsFinite);

    private SparseMatrix Reordered(SparseMatrix? quadratic)
    {
        var rows = new SparseMatrixBuilder(_order.Length, quadratic?.Values.Length ?? 0);
        foreach (int j in _order)
        {
            for (int k = quadratic?.RowStarts[j] ?? 0; k < quadratic?.RowStarts[j + 1]; k++)
            {
                rows.Add(_places[quadratic.Columns[k]], quadratic.Values[k] / ObjectiveUnit);
            }

            rows.EndRow();
        }

        return rows.Build(_order.Length);
    }
}
