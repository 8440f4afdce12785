namespace DecisionOpt.Numerics;

/// <summary>A view of a dense block stored by columns: entry (i, j) is <c>Values[j * Stride + i]</c>.</summary>
internal readonly ref struct Panel(Span<double> values, int rows, int columns, int stride)
{
    public Span<double> Values { get; } = values;

    public int Rows { get; } = rows;

    public int Columns { get; } = columns;

    public int Stride { get; } = stride;

    public Span<double> Column(int column) => Values.Slice(column * Stride, Rows);

    /// <summary>Some adjacent columns, from a given row down.</summary>
    public Panel Block(int row, int column, int columns) =>
        new(Values[(column * Stride + row)..], Rows - row, columns, Stride);
}
