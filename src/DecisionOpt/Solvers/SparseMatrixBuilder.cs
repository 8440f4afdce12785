using System.Runtime.InteropServices;

namespace DecisionOpt.Solvers;

/// <summary>
/// Builds a <see cref="SparseMatrix"/> a row at a time, from entries in any order. Repeated entries add up, and zeros
/// are dropped.
/// </summary>
internal sealed class SparseMatrixBuilder(int rowCapacity = 0, int entryCapacity = 0)
{
    private readonly List<int> _starts = new(rowCapacity + 1) { 0 };
    private readonly List<int> _columns = new(entryCapacity);
    private readonly List<double> _values = new(entryCapacity);

    public int RowCount => _starts.Count - 1;

    /// <summary>Makes room for more entries at once, which spares a large matrix many copies.</summary>
    public void Reserve(int entries)
    {
        _columns.EnsureCapacity(_columns.Count + entries);
        _values.EnsureCapacity(_values.Count + entries);
    }

    /// <summary>Adds an entry to the open row.</summary>
    public void Add(int column, double value)
    {
        _columns.Add(column);
        _values.Add(value);
    }

    /// <summary>Adds entries to the open row.</summary>
    public void Add(ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        _columns.AddRange(columns);
        _values.AddRange(values);
    }

    /// <summary>Closes the open row and returns its index.</summary>
    public int EndRow()
    {
        int start = _starts[^1];
        int end = start
            + Merge(CollectionsMarshal.AsSpan(_columns)[start..], CollectionsMarshal.AsSpan(_values)[start..]);
        CollectionsMarshal.SetCount(_columns, end);
        CollectionsMarshal.SetCount(_values, end);
        _starts.Add(end);
        return RowCount - 1;
    }

    public int AddRow(ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        Add(columns, values);
        return EndRow();
    }

    /// <summary>Sets one entry of a closed row. A new entry moves all later ones.</summary>
    public void Set(int row, int column, double value)
    {
        int start = _starts[row];
        int place = _columns.BinarySearch(start, _starts[row + 1] - start, column, null);
        if (place >= 0)
        {
            _values[place] = value;
            return;
        }

        _columns.Insert(~place, column);
        _values.Insert(~place, value);
        for (int i = row + 1; i < _starts.Count; i++)
        {
            _starts[i]++;
        }
    }

    public ReadOnlySpan<int> ColumnsOf(int row) => CollectionsMarshal.AsSpan(_columns)[_starts[row].._starts[row + 1]];

    public ReadOnlySpan<double> ValuesOf(int row) => CollectionsMarshal.AsSpan(_values)[_starts[row].._starts[row + 1]];

    public SparseMatrix Build(int columnCount) => new(columnCount, [.. _starts], [.. _columns], [.. _values]);

    /// <summary>Sorts entries by column in place, adds up repeats, drops zeros, and returns how many remain.</summary>
    public static int Merge(Span<int> columns, Span<double> values)
    {
        for (int k = 1; k < columns.Length; k++)
        {
            if (columns[k] < columns[k - 1])
            {
                columns.Sort(values);
                break;
            }
        }

        int count = 0;
        for (int k = 0; k < columns.Length;)
        {
            int column = columns[k];
            double sum = 0;
            for (; k < columns.Length && columns[k] == column; k++)
            {
                sum += values[k];
            }

            if (sum != 0)
            {
                columns[count] = column;
                values[count] = sum;
                count++;
            }
        }

        return count;
    }
}
