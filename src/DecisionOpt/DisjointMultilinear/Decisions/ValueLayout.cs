namespace DecisionOpt.DisjointMultilinear;

/// <summary>Where each variable of a decision model stands among the blocks. Witnesses keep it.</summary>
internal sealed class ValueLayout
{
    private Dictionary<string, int>? _columnsByName;

    public ValueLayout(DecisionModel model, BlockRegion region, int[] positionOf)
    {
        Region = region;
        PositionOf = positionOf;
        Variables = [.. model.Variables];
        ColumnsOf = [.. region.Blocks.Select(block => new List<int>(block.Size))];
        for (var column = 0; column < positionOf.Length; column++)
        {
            ColumnsOf[BlockOf(column)].Add(column);
        }

        BlocksOf = [.. model.Alternatives.Select(BlocksUnder)];
    }

    public BlockRegion Region { get; }

    public Variable[] Variables { get; }

    /// <summary>For each variable, its place in a point of the region.</summary>
    public int[] PositionOf { get; }

    /// <summary>The variables of each block.</summary>
    public List<int>[] ColumnsOf { get; }

    /// <summary>The blocks of each alternative's variables.</summary>
    public HashSet<int>[] BlocksOf { get; }

    public int BlockOf(int column) => Region.BlockOf[PositionOf[column]];

    /// <summary>A variable's value, given values for some blocks. The others stand at their starting points.</summary>
    public double ValueOf(int column, BlockValues values)
    {
        var point = values.TryGetValue(BlockOf(column), out var own) ? own : Region.Blocks[BlockOf(column)].Start;
        return point[Region.IndexOf(PositionOf[column])] + 0.0;
    }

    public bool TryFind(string name, out int column) =>
        (_columnsByName ??= Variables.ToDictionary(variable => variable.Name, variable => variable.Index))
            .TryGetValue(name, out column);

    private HashSet<int> BlocksUnder(DecisionNode root)
    {
        var blocks = new HashSet<int>();
        foreach (var node in root.Subtree())
        {
            foreach (var variable in (ReadOnlySpan<Variable?>)[node.Share, node.Value])
            {
                if (variable is not null)
                {
                    blocks.Add(BlockOf(variable.Index));
                }
            }
        }

        return blocks;
    }
}
