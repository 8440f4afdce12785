namespace DecisionOpt.Numerics;

/// <summary>The dependencies among the columns of a symmetric factor, and the length of each column.</summary>
/// <remarks>
/// The parent of column j is the first row below the diagonal that is nonzero in it. Row i of the factor is nonzero on
/// the paths that lead from the entries of row i of the matrix up to i. Liu (1990). Columns are renumbered so that each
/// subtree is contiguous and a parent follows its longest child, which changes no fill and puts the columns of a
/// supernode side by side.
/// </remarks>
internal sealed class EliminationTree
{
    public const int NoParent = -1;

    private const int RowsBetweenCheckpoints = 1024;

    public EliminationTree(SymmetricGraph graph, int[] order, Action? checkpoint)
    {
        int size = graph.Size;
        (int[] parents, int[] lengths) = Trace(graph, order, checkpoint);
        int[] renumbered = Postorder(parents, lengths);
        Order = new int[size];
        Positions = new int[size];
        Parents = new int[size];
        Lengths = new int[size];
        for (int old = 0; old < size; old++)
        {
            int column = renumbered[old];
            Order[column] = order[old];
            Positions[order[old]] = column;
            Parents[column] = parents[old] == NoParent ? NoParent : renumbered[parents[old]];
            Lengths[column] = lengths[old];
        }
    }

    /// <summary>The row of the matrix that each column of the factor eliminates.</summary>
    public int[] Order { get; }

    /// <summary>The inverse of <see cref="Order"/>.</summary>
    public int[] Positions { get; }

    public int[] Parents { get; }

    /// <summary>The number of nonzeros below the diagonal in each column.</summary>
    public int[] Lengths { get; }

    private static (int[] Parents, int[] Lengths) Trace(SymmetricGraph graph, int[] order, Action? checkpoint)
    {
        int size = graph.Size;
        int[] positions = new int[size], parents = new int[size], lengths = new int[size], lastRow = new int[size];
        for (int column = 0; column < size; column++)
        {
            positions[order[column]] = column;
        }

        for (int row = 0; row < size; row++)
        {
            parents[row] = NoParent;
            lastRow[row] = row;
            foreach (int neighbor in graph.Neighbors(order[row]))
            {
                for (int column = positions[neighbor]; column < row && lastRow[column] != row; column = parents[column])
                {
                    lastRow[column] = row;
                    if (lengths[column]++ == 0)
                    {
                        parents[column] = row;
                    }
                }
            }

            if ((row + 1) % RowsBetweenCheckpoints == 0)
            {
                checkpoint?.Invoke();
            }
        }

        return (parents, lengths);
    }

    /// <summary>Gives each subtree a range of numbers that ends with its root, in two sweeps.</summary>
    private static int[] Postorder(int[] parents, int[] lengths)
    {
        int size = parents.Length;
        int[] subtree = new int[size], longestChild = new int[size], numbers = new int[size], nextFree = new int[size];
        for (int column = 0; column < size; column++)
        {
            subtree[column]++;
            if (parents[column] is int parent and not NoParent)
            {
                if (subtree[parent] == 0 || lengths[column] >= lengths[longestChild[parent]])
                {
                    longestChild[parent] = column;
                }

                subtree[parent] += subtree[column];
            }
        }

        int nextRoot = 0;
        for (int column = size - 1; column >= 0; column--)
        {
            int parent = parents[column];
            if (parent != NoParent && longestChild[parent] == column)
            {
                numbers[column] = numbers[parent] - 1;
            }
            else
            {
                ref int free = ref parent == NoParent ? ref nextRoot : ref nextFree[parent];
                free += subtree[column];
                numbers[column] = free - 1;
            }

            nextFree[column] = numbers[column] - subtree[column] + 1;
        }

        return numbers;
    }
}
