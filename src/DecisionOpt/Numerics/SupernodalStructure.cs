namespace DecisionOpt.Numerics;

/// <summary>Adjacent columns of a factor that share their rows, and so are stored as one dense panel.</summary>
/// <param name="First">The first column.</param>
/// <param name="Width">The number of columns.</param>
/// <param name="Height">The number of rows. The first ones are the columns themselves.</param>
/// <param name="RowStart">Where its row numbers start.</param>
/// <param name="ValueStart">Where its panel starts.</param>
internal readonly record struct Supernode(int First, int Width, int Height, int RowStart, int ValueStart);

/// <summary>A run of the rows of an earlier supernode that are columns of a later one, which it updates.</summary>
internal readonly record struct SupernodeUpdate(int Source, int Start, int Count);

/// <summary>
/// All that can be known about a sparse symmetric factor from the pattern alone. It serves every factorisation of that
/// pattern.
/// </summary>
internal sealed class SupernodalStructure
{
    /// <summary>A strip of a panel this wide stays in the first-level cache while the kernel sweeps over it.</summary>
    public const int MaxWidth = 96;

    /// <summary>Shorter columns are left single: dense code would not repay its overhead.</summary>
    private const int ShortestDenseColumn = 12;

    /// <summary>The share of a panel that may be stored zeros, accepted to make it wider.</summary>
    private const double ZeroShare = 0.15;

    private readonly int[] _updateStarts;
    private readonly SupernodeUpdate[] _updates;

    /// <summary>Orders and analyses one triangle of a symmetric matrix, by rows, with no repeated entry.</summary>
    /// <exception cref="InsufficientMemoryException">The factor would not fit in an array.</exception>
    public SupernodalStructure(ReadOnlySpan<int> rowStarts, ReadOnlySpan<int> columns, Action? checkpoint = null)
    {
        var graph = new SymmetricGraph(rowStarts, columns);
        var tree = new EliminationTree(graph, MinimumDegreeOrdering.Find(graph, checkpoint), checkpoint);
        Order = tree.Order;
        int[] owners = new int[graph.Size];
        Supernodes = Partition(tree, owners, out int rowCount, out int valueCount);
        ValueCount = valueCount;
        Rows = new int[rowCount];
        Destinations = new int[rowStarts[^1]];
        FindRows(graph, tree, owners);
        PlaceDiagonal(rowStarts, columns, tree.Positions, owners);
        (_updateStarts, _updates) = ListUpdates(owners);
    }

    /// <summary>The row of the matrix that each column of the factor eliminates.</summary>
    public int[] Order { get; }

    public Supernode[] Supernodes { get; }

    /// <summary>The rows of every supernode, each list in ascending order.</summary>
    public int[] Rows { get; }

    /// <summary>The total size of the panels.</summary>
    public int ValueCount { get; }

    /// <summary>The place in the panels of each entry of the matrix.</summary>
    public int[] Destinations { get; }

    public ReadOnlySpan<int> RowsOf(in Supernode node) => Rows.AsSpan(node.RowStart, node.Height);

    public ReadOnlySpan<SupernodeUpdate> UpdatesOf(int target) =>
        _updates.AsSpan(_updateStarts[target], _updateStarts[target + 1] - _updateStarts[target]);

    private static Supernode[] Partition(EliminationTree tree, int[] owners, out int rowCount, out int valueCount)
    {
        var nodes = new List<Supernode>(owners.Length);
        rowCount = 0;
        valueCount = 0;
        for (int first = 0, width; first < owners.Length; first += width)
        {
            width = WidthFrom(first, tree);
            int height = width + tree.Lengths[first + width - 1];
            if ((long)valueCount + (long)width * height > Array.MaxLength - PanelKernel.Overrun)
            {
                throw new InsufficientMemoryException($"The factor of {owners.Length} rows needs more than 16 GB.");
            }

            owners.AsSpan(first, width).Fill(nodes.Count);
            nodes.Add(new Supernode(first, width, height, rowCount, valueCount));
            rowCount += height;
            valueCount += width * height;
        }

        return [.. nodes];
    }

    private static int WidthFrom(int first, EliminationTree tree)
    {
        if (tree.Lengths[first] < ShortestDenseColumn)
        {
            return 1;
        }

        int width = 1;
        long zeros = 0;
        for (int last = first; width < MaxWidth && tree.Parents[last] == last + 1; last++, width++)
        {
            // The parent's rows include the child's; each one more is a stored zero in every column so far.
            zeros += (long)width * (tree.Lengths[last + 1] + 1 - tree.Lengths[last]);
            if (zeros > ZeroShare * (width + 1) * (tree.Lengths[last + 1] + 1 + width / 2.0))
            {
                break;
            }
        }

        return width;
    }

    /// <summary>Appends each row in turn to the supernodes on its paths up the tree, so lists come sorted.</summary>
    private void FindRows(SymmetricGraph graph, EliminationTree tree, int[] owners)
    {
        int[] filled = new int[Supernodes.Length];
        for (int row = 0; row < owners.Length; row++)
        {
            Rows[Supernodes[owners[row]].RowStart + filled[owners[row]]++] = row;
            ReadOnlySpan<int> neighbors = graph.Neighbors(Order[row]), entries = graph.Entries(Order[row]);
            for (int k = 0; k < neighbors.Length; k++)
            {
                int column = tree.Positions[neighbors[k]];
                if (column > row)
                {
                    continue;
                }

                for (int s = owners[column]; Rows[Supernodes[s].RowStart + filled[s] - 1] != row;)
                {
                    Rows[Supernodes[s].RowStart + filled[s]++] = row;
                    s = owners[tree.Parents[Supernodes[s].First + Supernodes[s].Width - 1]];
                }

                ref readonly Supernode node = ref Supernodes[owners[column]];
                int columnStart = node.ValueStart + (column - node.First) * node.Height;
                Destinations[entries[k]] = columnStart + filled[owners[column]] - 1;
            }
        }
    }

    private void PlaceDiagonal(ReadOnlySpan<int> rowStarts, ReadOnlySpan<int> columns, int[] positions, int[] owners)
    {
        for (int row = 0; row < owners.Length; row++)
        {
            int offset = columns[rowStarts[row]..rowStarts[row + 1]].LastIndexOf(row);
            if (offset >= 0)
            {
                ref readonly Supernode node = ref Supernodes[owners[positions[row]]];
                int local = positions[row] - node.First;
                Destinations[rowStarts[row] + offset] = node.ValueStart + local * (node.Height + 1);
            }
        }
    }

    private (int[] Starts, SupernodeUpdate[] Updates) ListUpdates(int[] owners)
    {
        int[] starts = new int[Supernodes.Length + 2];
        foreach (ref readonly Supernode node in Supernodes.AsSpan())
        {
            ReadOnlySpan<int> rows = RowsOf(node);
            for (int start = node.Width; start < rows.Length; start += RunLength(rows[start..], owners))
            {
                starts[owners[rows[start]] + 2]++;
            }
        }

        for (int target = 2; target < starts.Length; target++)
        {
            starts[target] += starts[target - 1];
        }

        var list = new SupernodeUpdate[starts[^1]];
        for (int source = 0; source < Supernodes.Length; source++)
        {
            ReadOnlySpan<int> rows = RowsOf(Supernodes[source]);
            for (int start = Supernodes[source].Width, count; start < rows.Length; start += count)
            {
                count = RunLength(rows[start..], owners);
                list[starts[owners[rows[start]] + 1]++] = new SupernodeUpdate(source, start, count);
            }
        }

        return (starts, list);
    }

    private static int RunLength(ReadOnlySpan<int> rows, int[] owners)
    {
        int length = 1;
        while (length < rows.Length && owners[rows[length]] == owners[rows[0]])
        {
            length++;
        }

        return length;
    }
}
