namespace DecisionOpt.Solvers;

/// <summary>A matrix in compressed sparse rows. Columns ascend within each row.</summary>
/// <remarks>The arrays are shared, not copied: do not change them once the matrix is built.</remarks>
public sealed class SparseMatrix
{
    /// <summary>Wraps the three arrays of the compressed-row format.</summary>
    /// <exception cref="ModelException">The arrays do not describe a matrix of finite numbers.</exception>
    public SparseMatrix(int columnCount, int[] rowStarts, int[] columns, double[] values)
    {
        ArgumentNullException.ThrowIfNull(rowStarts);
        ArgumentNullException.ThrowIfNull(columns);
        ArgumentNullException.ThrowIfNull(values);
        if (columnCount < 0 || rowStarts.Length == 0 || rowStarts[0] != 0
            || rowStarts[^1] != columns.Length || values.Length != columns.Length)
        {
            throw new ModelException(
                "A sparse matrix needs row starts that run from 0 to the number of entries, and one column an entry.");
        }

        ColumnCount = columnCount;
        RowStarts = rowStarts;
        Columns = columns;
        Values = values;
        for (int i = 0; i < RowCount; i++)
        {
            CheckRow(i);
        }
    }

    /// <summary>The number of rows.</summary>
    public int RowCount => RowStarts.Length - 1;

    /// <summary>The number of columns.</summary>
    public int ColumnCount { get; }

    /// <summary>Where each row begins among the entries, and last the number of entries.</summary>
    public int[] RowStarts { get; }

    /// <summary>The column of each entry.</summary>
    public int[] Columns { get; }

    /// <summary>The value of each entry.</summary>
    public double[] Values { get; }

    /// <summary>The columns of one row's entries.</summary>
    public ReadOnlySpan<int> ColumnsOf(int row) => Columns.AsSpan(RowStarts[row], RowStarts[row + 1] - RowStarts[row]);

    /// <summary>The values of one row's entries.</summary>
    public ReadOnlySpan<double> ValuesOf(int row) => Values.AsSpan(RowStarts[row], RowStarts[row + 1] - RowStarts[row]);

    internal static SparseMatrix Empty(int rows, int columns) => new(columns, new int[rows + 1], [], []);

    internal double Dot(int row, ReadOnlySpan<double> x)
    {
        double sum = 0;
        for (int k = RowStarts[row]; k < RowStarts[row + 1]; k++)
        {
            sum += Values[k] * x[Columns[k]];
        }

        return sum;
    }

    internal double At(int row, int column) =>
        ColumnsOf(row).BinarySearch(column) is >= 0 and var k ? ValuesOf(row)[k] : 0;

    internal double[] Diagonal() => [.. Enumerable.Range(0, RowCount).Select(i => At(i, i))];

    internal SparseMatrix LowerTriangle()
    {
        var lower = new SparseMatrixBuilder(RowCount, Values.Length / 2 + RowCount);
        for (int i = 0; i < RowCount; i++)
        {
            int count = ColumnsOf(i).BinarySearch(i) is var found && found < 0 ? ~found : found + 1;
            lower.AddRow(ColumnsOf(i)[..count], ValuesOf(i)[..count]);
        }

        return lower.Build(ColumnCount);
    }

    internal SparseMatrix Transpose()
    {
        var starts = new int[ColumnCount + 1];
        foreach (int column in Columns)
        {
            starts[column + 1]++;
        }

        for (int j = 0; j < ColumnCount; j++)
        {
            starts[j + 1] += starts[j];
        }

        int[] next = starts[..^1], rows = new int[Columns.Length];
        var values = new double[Columns.Length];
        for (int i = 0; i < RowCount; i++)
        {
            for (int k = RowStarts[i]; k < RowStarts[i + 1]; k++)
            {
                int place = next[Columns[k]]++;
                rows[place] = i;
                values[place] = Values[k];
            }
        }

        return new SparseMatrix(RowCount, starts, rows, values);
    }

    private void CheckRow(int row)
    {
        int start = RowStarts[row], end = RowStarts[row + 1], previous = -1;
        if (end < start || end > Columns.Length)
        {
            throw ModelException.Of(
                $"Row {row} of a sparse matrix runs from entry {start} to {end}, but row starts must ascend.");
        }

        for (int k = start; k < end; previous = Columns[k++])
        {
            if (Columns[k] <= previous || Columns[k] >= ColumnCount || !double.IsFinite(Values[k]))
            {
                string rule = $"finite entries in rising columns below {ColumnCount}";
                throw ModelException.Of($"Row {row} has {Values[k]} in column {Columns[k]}, but needs {rule}.");
            }
        }
    }
}
