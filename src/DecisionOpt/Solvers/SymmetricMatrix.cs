namespace DecisionOpt.Solvers;

/// <summary>Builds symmetric sparse matrices.</summary>
internal static class SymmetricMatrix
{
    /// <summary>Stores both triangles, given each mirrored pair once. Repeats add up alike on both sides.</summary>
    public static SparseMatrix FromTriangle(int size, IReadOnlyList<(int Row, int Column, double Value)> entries)
    {
        var starts = new int[size + 1];
        foreach (var (row, column, _) in entries)
        {
            starts[Math.Max(row, column) + 1]++;
        }

        for (int i = 0; i < size; i++)
        {
            starts[i + 1] += starts[i];
        }

        int[] next = starts[..^1], columns = new int[entries.Count];
        var values = new double[entries.Count];
        foreach (var (row, column, value) in entries)
        {
            int place = next[Math.Max(row, column)]++;
            columns[place] = Math.Min(row, column);
            values[place] = value;
        }

        var triangle = new SparseMatrixBuilder(size, entries.Count);
        for (int i = 0; i < size; i++)
        {
            triangle.AddRow(columns.AsSpan(starts[i]..starts[i + 1]), values.AsSpan(starts[i]..starts[i + 1]));
        }

        SparseMatrix lower = triangle.Build(size);
        return entries.All(entry => entry.Row == entry.Column) ? lower : Mirror(lower);
    }

    private static SparseMatrix Mirror(SparseMatrix lower)
    {
        SparseMatrix upper = lower.Transpose();
        var both = new SparseMatrixBuilder(lower.RowCount, 2 * lower.Values.Length);
        for (int i = 0; i < lower.RowCount; i++)
        {
            int diagonal = upper.ColumnsOf(i) is [int first, ..] && first == i ? 1 : 0;
            both.Add(lower.ColumnsOf(i), lower.ValuesOf(i));
            both.AddRow(upper.ColumnsOf(i)[diagonal..], upper.ValuesOf(i)[diagonal..]);
        }

        return both.Build(lower.ColumnCount);
    }
}
