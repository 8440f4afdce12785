using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>A small dense matrix, padded with zeros to whole tiles so that a product has no edge cases.</summary>
internal sealed class TiledMatrix
{
    private const int TileRows = 4;

    private readonly int _stride;

    public TiledMatrix(int rows, int columns)
    {
        Rows = rows;
        Columns = columns;
        _stride = RoundUp(columns, 2 * Vector<double>.Count);
        Cells = new double[RoundUp(rows, TileRows) * _stride];
    }

    public int Rows { get; }

    public int Columns { get; }

    /// <summary>All entries, with the padding, which must stay zero.</summary>
    public double[] Cells { get; }

    public Span<Vector<double>> Vectors => MemoryMarshal.Cast<double, Vector<double>>(Cells.AsSpan());

    public ref double this[int row, int column] => ref Cells[(row * _stride) + column];

    public Span<double> Row(int row) => Cells.AsSpan(row * _stride, Columns);

    public TiledMatrix Transposed()
    {
        var transposed = new TiledMatrix(Columns, Rows);
        for (var i = 0; i < Rows; i++)
        {
            for (var j = 0; j < Columns; j++)
            {
                transposed[j, i] = this[i, j];
            }
        }

        return transposed;
    }

    /// <summary>Makes this matrix left · right, a tile of four rows by two vectors at a time, and returns it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public TiledMatrix SetProduct(TiledMatrix left, TiledMatrix right)
    {
        if (left.Rows != Rows || left.Columns != right.Rows || right.Columns != Columns)
        {
            throw new ArgumentException("The shapes of the matrices do not fit.", nameof(right));
        }

        int width = Vector<double>.Count, step = left._stride, depth = left.Columns;
        for (var i = 0; i < Rows; i += TileRows)
        {
            for (var j = 0; j < _stride; j += 2 * width)
            {
                ref var a = ref left[i, 0];
                ref var b = ref right[0, j];
                Vector<double> c00 = default, c01 = default, c10 = default, c11 = default;
                Vector<double> c20 = default, c21 = default, c30 = default, c31 = default;
                for (nint k = 0, offset = 0; k < depth; k++, offset += _stride)
                {
                    var b0 = Vector.LoadUnsafe(ref b, (nuint)offset);
                    var b1 = Vector.LoadUnsafe(ref b, (nuint)(offset + width));
                    Accumulate(Unsafe.Add(ref a, k), b0, b1, ref c00, ref c01);
                    Accumulate(Unsafe.Add(ref a, k + step), b0, b1, ref c10, ref c11);
                    Accumulate(Unsafe.Add(ref a, k + (2 * step)), b0, b1, ref c20, ref c21);
                    Accumulate(Unsafe.Add(ref a, k + (3 * step)), b0, b1, ref c30, ref c31);
                }

                Store(ref this[i, j], c00, c01);
                Store(ref this[i + 1, j], c10, c11);
                Store(ref this[i + 2, j], c20, c21);
                Store(ref this[i + 3, j], c30, c31);
            }
        }

        return this;
    }

    public TiledMatrix Times(TiledMatrix right) => new TiledMatrix(Rows, right.Columns).SetProduct(this, right);

    private static int RoundUp(int count, int unit) => (count + unit - 1) / unit * unit;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(
        double a, Vector<double> b0, Vector<double> b1, ref Vector<double> c0, ref Vector<double> c1)
    {
        var factor = new Vector<double>(a);
        c0 = Vector.MultiplyAddEstimate(factor, b0, c0);
        c1 = Vector.MultiplyAddEstimate(factor, b1, c1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(ref double target, Vector<double> first, Vector<double> second)
    {
        first.StoreUnsafe(ref target);
        second.StoreUnsafe(ref target, (nuint)Vector<double>.Count);
    }
}
