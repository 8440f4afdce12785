namespace DecisionOpt.DisjointMultilinear;

/// <summary>A product of blocks. A point of it lists the variables block by block.</summary>
internal sealed class BlockRegion
{
    private readonly int[] _starts;

    public BlockRegion(Block[] blocks)
    {
        Blocks = blocks;
        _starts = new int[blocks.Length + 1];
        for (var b = 0; b < blocks.Length; b++)
        {
            _starts[b + 1] = _starts[b] + blocks[b].Size;
        }

        BlockOf = new int[Size];
        for (var b = 0; b < blocks.Length; b++)
        {
            Array.Fill(BlockOf, b, _starts[b], blocks[b].Size);
        }
    }

    public Block[] Blocks { get; }

    /// <summary>The block of each variable.</summary>
    public int[] BlockOf { get; }

    public int Size => _starts[^1];

    public int StartOf(int block) => _starts[block];

    /// <summary>A variable's index within its block.</summary>
    public int IndexOf(int variable) => variable - _starts[BlockOf[variable]];

    public double Least(int variable) => Blocks[BlockOf[variable]].Least[IndexOf(variable)];

    public double Most(int variable) => Blocks[BlockOf[variable]].Most[IndexOf(variable)];

    public double UnitOf(int variable) => Blocks[BlockOf[variable]].Units[IndexOf(variable)];

    public bool IsFixed(int variable) => Least(variable) == Most(variable);

    /// <summary>One block's part of a point or a gradient.</summary>
    public Span<double> Part(double[] values, int block) => values.AsSpan(_starts[block].._starts[block + 1]);

    public IEnumerable<int> VariablesOf(int block) => Enumerable.Range(_starts[block], Blocks[block].Size);

    /// <summary>A new copy of some point of the region.</summary>
    public double[] StartingPoint() => [.. Blocks.SelectMany(block => block.Start)];
}

/// <summary>Values for some blocks of a region, by block. The others stand at their starting points.</summary>
internal sealed class BlockValues : Dictionary<int, double[]>;
