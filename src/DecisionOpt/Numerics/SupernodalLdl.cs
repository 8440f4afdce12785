using System.Runtime.CompilerServices;

namespace DecisionOpt.Numerics;

/// <summary>Factors a sparse quasidefinite matrix as L·D·Lᵀ, and solves with the factors.</summary>
/// <remarks>
/// A matrix [E Aᵀ; A −F] with E and F positive definite has such factors in every order, and the sign of each pivot is
/// known beforehand (Vanderbei, 1995). So the order is chosen once, for sparsity alone. Supernodes are finished from
/// left to right: each takes its updates from earlier ones and is then factored as a dense panel (Ng and Peyton, 1993).
/// A pivot that rounding has left tiny or of the wrong sign is replaced; the caller's iterative refinement makes up for
/// it.
/// </remarks>
internal sealed class SupernodalLdl
{
    /// <summary>Dynamic regularisation: a pivot below the first, or of the wrong sign, becomes the second.</summary>
    private const double SmallestPivot = 1e-13, ReplacementPivot = 2e-7;

    private const int BlockWidth = 8;

    private readonly SupernodalStructure _structure;
    private readonly SupernodeUpdater _updater;
    private readonly double[] _panels;
    private readonly double[] _pivots;
    private readonly double[] _signs;
    private readonly double[] _permuted;
    private readonly double[] _gathered;

    /// <summary>Prepares for matrices of one pattern.</summary>
    /// <param name="structure">The analysed pattern.</param>
    /// <param name="positive">For each row of the matrix, whether it belongs to the positive definite block.</param>
    public SupernodalLdl(SupernodalStructure structure, ReadOnlySpan<bool> positive)
    {
        int size = structure.Order.Length;
        _structure = structure;
        _panels = new double[_structure.ValueCount + PanelKernel.Overrun];
        _pivots = new double[size];
        _signs = new double[size];
        _permuted = new double[size];
        for (int column = 0; column < size; column++)
        {
            _signs[column] = positive[_structure.Order[column]] ? 1 : -1;
        }

        _updater = new SupernodeUpdater(_structure, _panels, _pivots);
        _gathered = new double[_updater.MaxHeight];
    }

    /// <summary>How many pivots of the last factorisation were tiny or had the wrong sign.</summary>
    public int ReplacedPivots { get; private set; }

    /// <summary>
    /// Factors the matrix with these entries, after moving each diagonal entry away from zero in the direction of its
    /// sign.
    /// </summary>
    /// <param name="values">The entries, in the order of the analysed pattern.</param>
    /// <param name="regularization">How far the diagonal is moved.</param>
    /// <param name="checkpoint">Called before each wide supernode; it may throw to end the work.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor(ReadOnlySpan<double> values, double regularization, Action? checkpoint = null)
    {
        Array.Clear(_panels);
        ReplacedPivots = 0;
        int[] destinations = _structure.Destinations;
        for (int entry = 0; entry < destinations.Length; entry++)
        {
            _panels[destinations[entry]] = values[entry];
        }

        Supernode[] nodes = _structure.Supernodes;
        for (int index = 0; index < nodes.Length; index++)
        {
            ref readonly Supernode node = ref nodes[index];
            _updater.Update(index);
            if (node.Width == 1)
            {
                FinishColumn(_panels.AsSpan(node.ValueStart, node.Height), node.First, regularization);
            }
            else
            {
                checkpoint?.Invoke();
                FactorPanel(_updater.PanelOf(node), node.First, regularization);
            }
        }
    }

    /// <summary>Solves with the last factors. The two vectors may be the same.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(ReadOnlySpan<double> rightSide, Span<double> solution)
    {
        int[] order = _structure.Order;
        double[] x = _permuted;
        for (int column = 0; column < order.Length; column++)
        {
            x[column] = rightSide[order[column]];
        }

        SolveLower(x);
        SolveUpper(x);
        for (int column = 0; column < order.Length; column++)
        {
            solution[order[column]] = x[column];
        }
    }

    /// <summary>Factors a few columns at a time, so that the kernel does all but a sliver of the work.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FactorPanel(Panel panel, int first, double regularization)
    {
        for (int start = 0; start < panel.Columns; start += BlockWidth)
        {
            Panel block = panel.Block(start, start, Math.Min(BlockWidth, panel.Columns - start));
            if (start > 0)
            {
                PanelKernel.Update(block, panel.Block(start, 0, start), _pivots.AsSpan(first), _updater.Workspace);
            }

            for (int j = 0; j < block.Columns; j++)
            {
                Span<double> column = block.Column(j)[j..];
                for (int k = 0; k < j; k++)
                {
                    ReadOnlySpan<double> earlier = block.Column(k)[j..];
                    Dense.AddScaled(column, -earlier[0] * _pivots[first + start + k], earlier);
                }

                FinishColumn(column, first + start + j, regularization);
            }
        }
    }

    /// <summary>Divides an updated column by the pivot at its top, which then keeps the reciprocal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FinishColumn(Span<double> column, int index, double regularization)
    {
        double size = _signs[index] * column[0] + regularization;
        if (size < SmallestPivot)
        {
            size = Math.Max(-size, ReplacementPivot);
            ReplacedPivots++;
        }

        _pivots[index] = _signs[index] * size;
        double reciprocal = 1 / _pivots[index];
        if (column.Length > BlockWidth)
        {
            Dense.Scale(column, reciprocal);
        }
        else
        {
            for (int i = 1; i < column.Length; i++)
            {
                column[i] *= reciprocal;
            }
        }

        column[0] = reciprocal;
    }

    /// <summary>x ← D⁻¹·L⁻¹·x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveLower(double[] x)
    {
        foreach (ref readonly Supernode node in _structure.Supernodes.AsSpan())
        {
            ReadOnlySpan<int> rows = _structure.RowsOf(node);
            if (node.Width == 1)
            {
                ReadOnlySpan<double> column = _panels.AsSpan(node.ValueStart, rows.Length);
                double known = x[node.First];
                x[node.First] = known * column[0];
                for (int i = 1; i < rows.Length; i++)
                {
                    x[rows[i]] -= column[i] * known;
                }

                continue;
            }

            Span<double> local = Gather(x, rows);
            for (int j = 0; j < node.Width; j++)
            {
                int diagonal = node.ValueStart + j * (node.Height + 1);
                Dense.AddScaled(local[(j + 1)..], -local[j], _panels.AsSpan(diagonal + 1));
                local[j] *= _panels[diagonal];
            }

            for (int i = 0; i < rows.Length; i++)
            {
                x[rows[i]] = local[i];
            }
        }
    }

    /// <summary>x ← L⁻ᵀ·x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveUpper(double[] x)
    {
        Supernode[] nodes = _structure.Supernodes;
        for (int index = nodes.Length - 1; index >= 0; index--)
        {
            ref readonly Supernode node = ref nodes[index];
            ReadOnlySpan<int> rows = _structure.RowsOf(node);
            if (node.Width == 1)
            {
                ReadOnlySpan<double> column = _panels.AsSpan(node.ValueStart, rows.Length);
                double sum = x[node.First];
                for (int i = 1; i < rows.Length; i++)
                {
                    sum -= column[i] * x[rows[i]];
                }

                x[node.First] = sum;
                continue;
            }

            Span<double> local = Gather(x, rows);
            for (int j = node.Width - 1; j >= 0; j--)
            {
                local[j] -= Dense.Dot(local[(j + 1)..], _panels.AsSpan(node.ValueStart + j * (node.Height + 1) + 1));
                x[node.First + j] = local[j];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Gather(double[] x, ReadOnlySpan<int> rows)
    {
        Span<double> local = _gathered.AsSpan(0, rows.Length);
        for (int i = 0; i < rows.Length; i++)
        {
            local[i] = x[rows[i]];
        }

        return local;
    }
}
