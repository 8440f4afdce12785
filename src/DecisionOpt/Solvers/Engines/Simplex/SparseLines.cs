namespace DecisionOpt.Solvers;

/// <summary>The rows, or the columns, of a matrix that grows. A line's entries are contiguous, in any order.</summary>
internal sealed class SparseLines
{
    private readonly List<Line> _lines;
    private int[] _indices;
    private double[] _values;
    private int _used;

    /// <summary>Starts from a copy of a matrix's rows.</summary>
    public SparseLines(SparseMatrix matrix)
    {
        _indices = [.. matrix.Columns];
        _values = [.. matrix.Values];
        _used = _indices.Length;
        _lines = new List<Line>(matrix.RowCount);
        for (int i = 0; i < matrix.RowCount; i++)
        {
            int count = matrix.ColumnsOf(i).Length;
            _lines.Add(new Line(matrix.RowStarts[i], count, Capacity: count));
        }
    }

    public ReadOnlySpan<int> IndicesOf(int line) => _indices.AsSpan(_lines[line].Start, _lines[line].Count);

    public Span<double> ValuesOf(int line) => _values.AsSpan(_lines[line].Start, _lines[line].Count);

    public double Dot(int line, ReadOnlySpan<double> vector)
    {
        var (start, count, _) = _lines[line];
        var indices = _indices.AsSpan(start, count);
        var values = _values.AsSpan(start, count);
        double sum = 0;
        for (int k = 0; k < indices.Length; k++)
        {
            sum += values[k] * vector[indices[k]];
        }

        return sum;
    }

    public void AddLine(int capacity) => _lines.Add(new Line(Allocate(capacity), Count: 0, capacity));

    /// <summary>Adds an entry that the line does not have. A full line moves to the end, with twice the room.</summary>
    public void Append(int line, int index, double value)
    {
        var (start, count, capacity) = _lines[line];
        if (count == capacity)
        {
            capacity = 2 * count + 1;
            int moved = Allocate(capacity);
            Array.Copy(_indices, start, _indices, moved, count);
            Array.Copy(_values, start, _values, moved, count);
            start = moved;
        }

        _indices[start + count] = index;
        _values[start + count] = value;
        _lines[line] = new Line(start, count + 1, capacity);
    }

    public void Set(int line, int index, double value)
    {
        if (IndicesOf(line).IndexOf(index) is var place and >= 0)
        {
            ValuesOf(line)[place] = value;
        }
        else
        {
            Append(line, index, value);
        }
    }

    private int Allocate(int length)
    {
        _used += length;
        if (_used > _indices.Length)
        {
            Array.Resize(ref _indices, 2 * _used);
            Array.Resize(ref _values, 2 * _used);
        }

        return _used - length;
    }

    private readonly record struct Line(int Start, int Count, int Capacity);
}
