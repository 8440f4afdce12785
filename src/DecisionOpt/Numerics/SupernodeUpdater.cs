using System.Runtime.CompilerServices;

namespace DecisionOpt.Numerics;

/// <summary>Subtracts from a supernode the contributions L·D·Lᵀ of the finished supernodes that reach it.</summary>
/// <remarks>
/// Each contribution goes the cheapest of four ways:
///   direct     it has all the rows of the target, so the kernel works in place;
///   batched    it has many of them: its columns are padded with zeros and queued for one call of the kernel;
///   compact    it is wide but has few of them: the kernel forms the product aside, and that is scattered;
///   scalar     it is small.
/// Batching is what makes factor models and sampled constraints fast: there, thousands of single columns meet one dense
/// block.
/// </remarks>
internal sealed class SupernodeUpdater
{
    /// <summary>About how many multiply-adds the kernel does in the time of one scattered scalar one.</summary>
    private const double KernelSpeed = 12;

    /// <summary>The cost of calling the kernel, in scattered multiply-adds.</summary>
    private const int KernelOverhead = 200;

    private const int BatchWidth = 64;

    private readonly SupernodalStructure _structure;
    private readonly double[] _panels;
    private readonly double[] _pivots;
    private readonly int[] _localRows;
    private readonly double[] _batch = [];
    private readonly double[] _batchPivots = [];
    private readonly double[] _product = [];
    private int _batched;

    public SupernodeUpdater(SupernodalStructure structure, double[] panels, double[] pivots)
    {
        _structure = structure;
        _panels = panels;
        _pivots = pivots;
        _localRows = new int[_pivots.Length];
        int maxWidth = 0;
        foreach (ref readonly Supernode node in _structure.Supernodes.AsSpan())
        {
            if (node.Width > 1)
            {
                maxWidth = Math.Max(maxWidth, node.Width);
                MaxHeight = Math.Max(MaxHeight, node.Height);
            }
        }

        if (maxWidth > 0)
        {
            _batch = new double[MaxHeight * BatchWidth + PanelKernel.Overrun];
            _batchPivots = new double[BatchWidth];
            _product = new double[MaxHeight * maxWidth];
            Workspace = new double[PanelKernel.WorkspaceLength(maxWidth, Math.Max(maxWidth, BatchWidth))];
        }
    }

    /// <summary>The height of the tallest supernode of more than one column.</summary>
    public int MaxHeight { get; }

    /// <summary>Enough workspace for the kernel on any panel.</summary>
    public double[] Workspace { get; } = [];

    public Panel PanelOf(in Supernode node) =>
        new(_panels.AsSpan(node.ValueStart), node.Height, node.Width, node.Height);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Update(int index)
    {
        ReadOnlySpan<SupernodeUpdate> updates = _structure.UpdatesOf(index);
        if (updates.IsEmpty)
        {
            return;
        }

        ref readonly Supernode target = ref _structure.Supernodes[index];
        ReadOnlySpan<int> rows = _structure.RowsOf(target);
        for (int i = 0; i < rows.Length; i++)
        {
            _localRows[rows[i]] = i;
        }

        foreach (SupernodeUpdate update in updates)
        {
            ref readonly Supernode source = ref _structure.Supernodes[update.Source];
            if (target.Width == 1 || source.Height - update.Start < 4)
            {
                UpdateByScalars(target, source, update);
            }
            else
            {
                UpdateCheapestWay(target, source, update);
            }
        }

        if (_batched > 0)
        {
            Flush(target);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdateCheapestWay(in Supernode target, in Supernode source, SupernodeUpdate update)
    {
        int height = source.Height - update.Start;
        double area = update.Count * (height - (update.Count - 1) / 2.0);
        double scalarCost = source.Width * area;
        double compactCost = scalarCost / KernelSpeed + 1.5 * area + KernelOverhead;
        double batchedCost = source.Width * (target.Height * (target.Width + 4.0) / KernelSpeed + height);
        if (height == target.Height && source.Width >= 8)
        {
            Panel reaching = PanelOf(source).Block(update.Start, 0, source.Width);
            PanelKernel.Update(PanelOf(target), reaching, _pivots.AsSpan(source.First), Workspace);
        }
        else if (batchedCost < Math.Min(scalarCost, compactCost))
        {
            Enqueue(target, source, update);
        }
        else if (source.Width > 1 && compactCost < scalarCost)
        {
            UpdateThroughProduct(target, source, update);
        }
        else
        {
            UpdateByScalars(target, source, update);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void UpdateByScalars(in Supernode target, in Supernode source, SupernodeUpdate update)
    {
        ReadOnlySpan<int> rows = _structure.RowsOf(source)[update.Start..];
        double[] values = _panels;
        int[] local = _localRows;
        for (int k = 0; k < source.Width; k++)
        {
            var column = values.AsSpan(source.ValueStart + k * source.Height + update.Start, rows.Length);
            for (int j = 0; j < update.Count; j++)
            {
                double factor = column[j] * _pivots[source.First + k];
                int top = target.ValueStart + (rows[j] - target.First) * target.Height;
                for (int i = j; i < rows.Length; i++)
                {
                    values[top + local[rows[i]]] -= column[i] * factor;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdateThroughProduct(in Supernode target, in Supernode source, SupernodeUpdate update)
    {
        ReadOnlySpan<int> rows = _structure.RowsOf(source)[update.Start..];
        var aside = new Panel(_product.AsSpan(0, rows.Length * update.Count), rows.Length, update.Count, rows.Length);
        aside.Values.Clear();
        Panel reaching = PanelOf(source).Block(update.Start, 0, source.Width);
        PanelKernel.Update(aside, reaching, _pivots.AsSpan(source.First), Workspace);
        for (int j = 0; j < update.Count; j++)
        {
            ReadOnlySpan<double> column = aside.Column(j);
            Span<double> destination = PanelOf(target).Column(rows[j] - target.First);
            for (int i = j; i < rows.Length; i++)
            {
                destination[_localRows[rows[i]]] += column[i];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Enqueue(in Supernode target, in Supernode source, SupernodeUpdate update)
    {
        ReadOnlySpan<int> rows = _structure.RowsOf(source)[update.Start..];
        int[] local = _localRows;
        for (int k = 0; k < source.Width; k++)
        {
            var column = _panels.AsSpan(source.ValueStart + k * source.Height + update.Start, rows.Length);
            Span<double> padded = _batch.AsSpan(_batched * target.Height, target.Height);
            padded.Clear();
            for (int i = 0; i < rows.Length; i++)
            {
                padded[local[rows[i]]] = column[i];
            }

            _batchPivots[_batched++] = _pivots[source.First + k];
            if (_batched == BatchWidth)
            {
                Flush(target);
            }
        }
    }

    private void Flush(in Supernode target)
    {
        var batch = new Panel(_batch, target.Height, _batched, target.Height);
        PanelKernel.Update(PanelOf(target), batch, _batchPivots, Workspace);
        _batched = 0;
    }
}
