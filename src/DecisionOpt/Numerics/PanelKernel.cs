using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace DecisionOpt.Numerics;

/// <summary>The dense update in which a supernodal factorisation spends its time.</summary>
/// <remarks>
/// With A an m × k panel, A₁ its first n rows and D a diagonal, it computes the lower trapezoid of
///   C ← C − A·D·A₁ᵀ.
/// A tile of C, three vectors high and four columns wide, stays in twelve registers while k runs, so seven loads feed
/// twelve multiply-adds. That fits the sixteen registers of AVX2 and hides the latency of two pipelines. Goto and van
/// de Geijn (2008). Matrices are stored by columns. Entries of C above its diagonal may be overwritten.
/// </remarks>
internal static class PanelKernel
{
    /// <summary>How far past the end of A a tile may read. What it finds there never reaches C.</summary>
    public const int Overrun = TileVectors * 8;

    private const int TileVectors = 3;
    private const int TileColumns = 4;

    /// <summary>The length of the workspace to update this many columns of C by this many of A.</summary>
    public static int WorkspaceLength(int columns, int depth) => (columns + TileColumns) * depth;

    /// <summary>Updates C with the widest vectors that this processor runs well.</summary>
    public static void Update(Panel target, Panel source, ReadOnlySpan<double> pivots, Span<double> workspace)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            Update<Simd512, Vector512<double>>(target, source, pivots, workspace);
        }
        else
        {
            Update<SimdPortable, Vector<double>>(target, source, pivots, workspace);
        }
    }

    /// <summary>Updates C with vectors of a given width.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Update<TSimd, TVector>(
        Panel target, Panel source, ReadOnlySpan<double> pivots, Span<double> workspace)
        where TSimd : ISimd<TVector>
        where TVector : struct
    {
        // These two slices are the bounds checks of every unchecked access below.
        Span<double> a = source.Values[..((source.Columns - 1) * source.Stride + target.Rows + Overrun)];
        Span<double> c = target.Values[..((target.Columns - 1) * target.Stride + target.Rows)];
        int depth = source.Columns;
        int tileRows = TileVectors * TSimd.Count;
        Span<double> edge = stackalloc double[Overrun * TileColumns];
        PackScaledRows(source, target.Columns, pivots, workspace);

        for (int row = 0; row < target.Rows; row += tileRows)
        {
            int rows = Math.Min(tileRows, target.Rows - row);
            for (int column = 0; column < Math.Min(target.Columns, row + rows); column += TileColumns)
            {
                int columns = Math.Min(TileColumns, target.Columns - column);
                int corner = column * target.Stride + row;
                ref double packed = ref workspace[column * depth];
                if (rows == tileRows && columns == TileColumns)
                {
                    Tile<TSimd, TVector>(ref c[corner], target.Stride, ref a[row], source.Stride, ref packed, depth);
                    continue;
                }

                edge.Clear();
                Tile<TSimd, TVector>(ref edge[0], tileRows, ref a[row], source.Stride, ref packed, depth);
                for (int j = 0; j < columns; j++)
                {
                    Dense.AddScaled(c.Slice(corner + j * target.Stride, rows), 1, edge.Slice(j * tileRows, rows));
                }
            }
        }
    }

    /// <summary>Lays D·A₁ᵀ out in the order in which the tiles read it, padded with zeros to whole tiles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PackScaledRows(Panel source, int rows, ReadOnlySpan<double> pivots, Span<double> packed)
    {
        int depth = source.Columns;
        int whole = rows - rows % TileColumns;
        for (int k = 0; k < depth; k++)
        {
            ReadOnlySpan<double> column = source.Values.Slice(k * source.Stride, rows);
            for (int row = 0; row < whole; row += TileColumns)
            {
                (Vector256.Create(column[row..]) * pivots[k]).CopyTo(packed[(row * depth + k * TileColumns)..]);
            }

            for (int j = 0; whole < rows && j < TileColumns; j++)
            {
                packed[whole * depth + k * TileColumns + j] = whole + j < rows ? column[whole + j] * pivots[k] : 0;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Tile<TSimd, TVector>(
        ref double c, nint cStride, ref double a, nint aStride, ref double packed, int depth)
        where TSimd : ISimd<TVector>
        where TVector : struct
    {
        TVector c00 = default, c10 = default, c20 = default, c01 = default, c11 = default, c21 = default;
        TVector c02 = default, c12 = default, c22 = default, c03 = default, c13 = default, c23 = default;
        for (nint k = 0, offset = 0; k < depth * TileColumns; k += TileColumns, offset += aStride)
        {
            TVector a0 = TSimd.Load(ref Unsafe.Add(ref a, offset));
            TVector a1 = TSimd.Load(ref Unsafe.Add(ref a, offset + TSimd.Count));
            TVector a2 = TSimd.Load(ref Unsafe.Add(ref a, offset + 2 * TSimd.Count));
            TVector b = TSimd.Broadcast(Unsafe.Add(ref packed, k));
            c00 = TSimd.MultiplyAdd(a0, b, c00);
            c10 = TSimd.MultiplyAdd(a1, b, c10);
            c20 = TSimd.MultiplyAdd(a2, b, c20);
            b = TSimd.Broadcast(Unsafe.Add(ref packed, k + 1));
            c01 = TSimd.MultiplyAdd(a0, b, c01);
            c11 = TSimd.MultiplyAdd(a1, b, c11);
            c21 = TSimd.MultiplyAdd(a2, b, c21);
            b = TSimd.Broadcast(Unsafe.Add(ref packed, k + 2));
            c02 = TSimd.MultiplyAdd(a0, b, c02);
            c12 = TSimd.MultiplyAdd(a1, b, c12);
            c22 = TSimd.MultiplyAdd(a2, b, c22);
            b = TSimd.Broadcast(Unsafe.Add(ref packed, k + 3));
            c03 = TSimd.MultiplyAdd(a0, b, c03);
            c13 = TSimd.MultiplyAdd(a1, b, c13);
            c23 = TSimd.MultiplyAdd(a2, b, c23);
        }

        SubtractColumn<TSimd, TVector>(ref c, c00, c10, c20);
        SubtractColumn<TSimd, TVector>(ref Unsafe.Add(ref c, cStride), c01, c11, c21);
        SubtractColumn<TSimd, TVector>(ref Unsafe.Add(ref c, 2 * cStride), c02, c12, c22);
        SubtractColumn<TSimd, TVector>(ref Unsafe.Add(ref c, 3 * cStride), c03, c13, c23);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SubtractColumn<TSimd, TVector>(ref double column, TVector top, TVector middle, TVector bottom)
        where TSimd : ISimd<TVector>
        where TVector : struct
    {
        TSimd.SubtractFrom(ref column, top);
        TSimd.SubtractFrom(ref Unsafe.Add(ref column, TSimd.Count), middle);
        TSimd.SubtractFrom(ref Unsafe.Add(ref column, 2 * TSimd.Count), bottom);
    }
}
