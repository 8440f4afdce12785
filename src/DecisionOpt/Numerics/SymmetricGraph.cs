namespace DecisionOpt.Numerics;

/// <summary>The adjacency graph of a symmetric matrix: an edge for each entry off the diagonal.</summary>
internal sealed class SymmetricGraph
{
    private readonly int[] _starts;
    private readonly int[] _neighbors;
    private readonly int[] _entries;

    /// <summary>Reads one triangle, compressed by rows, in which no entry is repeated.</summary>
    public SymmetricGraph(ReadOnlySpan<int> rowStarts, ReadOnlySpan<int> columns)
    {
        Size = rowStarts.Length - 1;
        _starts = new int[Size + 2];
        for (int row = 0; row < Size; row++)
        {
            foreach (int column in columns[rowStarts[row]..rowStarts[row + 1]])
            {
                if (column != row)
                {
                    _starts[row + 2]++;
                    _starts[column + 2]++;
                }
            }
        }

        for (int node = 2; node < _starts.Length; node++)
        {
            _starts[node] += _starts[node - 1];
        }

        // Until the lists are full, starts[node + 1] is the next free place in the list of that node.
        _neighbors = new int[_starts[^1]];
        _entries = new int[_starts[^1]];
        for (int row = 0; row < Size; row++)
        {
            for (int entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++)
            {
                int column = columns[entry];
                if (column != row)
                {
                    int forward = _starts[row + 1]++, backward = _starts[column + 1]++;
                    (_neighbors[forward], _entries[forward]) = (column, entry);
                    (_neighbors[backward], _entries[backward]) = (row, entry);
                }
            }
        }
    }

    public int Size { get; }

    /// <summary>The total length of the neighbour lists: twice the number of edges.</summary>
    public int Volume => _neighbors.Length;

    public ReadOnlySpan<int> Neighbors(int node) => _neighbors.AsSpan(_starts[node], _starts[node + 1] - _starts[node]);

    /// <summary>For each neighbour, the place of that edge's entry in the matrix.</summary>
    public ReadOnlySpan<int> Entries(int node) => _entries.AsSpan(_starts[node], _starts[node + 1] - _starts[node]);
}
