using System.Runtime.CompilerServices;
using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Solves the Newton equations of a <see cref="BlockAngularForm"/>, in time linear in its blocks.</summary>
/// <remarks>
/// With W the weights of the sides, U the border's rows of G and G₀ the others, the equations are
///   [B  Uᵀ;  U  −W⁻¹]·(Δx, Δz) = (r, ρ),   B = Q + G₀ᵀ·W·G₀.
/// B is block diagonal, so B = L·Lᵀ is many small Cholesky factors. With Y = L⁻¹Uᵀ, the Schur complement YᵀY + W⁻¹ is
/// tiny. Every factor is packed by rows, with the reciprocal of each diagonal entry in its place.
/// </remarks>
internal sealed class SchurComplement
{
    /// <summary>What is added to each pivot, and the share of its diagonal entry below which it is round-off.</summary>
    private const double Regularization = 1e-11, PivotFloor = 1e-15;

    private readonly BlockAngularForm _form;
    private readonly double[] _factors;
    private readonly double[] _schurFactor;
    private readonly double[][] _y;

    /// <summary>Where entry (j, k) of B lies in the packed factors, less k.</summary>
    private readonly int[] _rowOffsets;

    public SchurComplement(BlockAngularForm form)
    {
        _form = form;
        _rowOffsets = new int[form.Cost.Length];
        int borders = form.Limits.Length - form.FirstBorderSide;
        int size = 0;
        foreach (var (first, end) in form.BlockStarts.Zip(form.BlockStarts.Skip(1)))
        {
            for (int j = first; j < end; size += j++ - first + 1)
            {
                _rowOffsets[j] = size - first;
            }
        }

        _factors = new double[size];
        _schurFactor = new double[borders * (borders + 1) / 2];
        _y = [.. Enumerable.Range(0, borders).Select(_ => new double[form.Cost.Length])];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor(double[] weights)
    {
        Assemble(weights);
        int[] starts = _form.BlockStarts;
        for (int b = 0; b + 1 < starts.Length; b++)
        {
            Cholesky(FactorAt(starts[b]), starts[b + 1] - starts[b]);
        }

        for (int r = 0, place = 0; r < _y.Length; r++)
        {
            int side = _form.FirstBorderSide + r;
            Array.Clear(_y[r]);
            Sparse.AddScaled(_y[r], 1, _form.Sides.ColumnsOf(side), _form.Sides.ValuesOf(side));
            SolveBlocks(_y[r], transposed: false);
            for (int q = 0; q <= r; q++)
            {
                _schurFactor[place++] = Dense.Dot(_y[r], _y[q]) + (q == r ? 1 / weights[side] : 0);
            }
        }

        Cholesky(_schurFactor, _y.Length);
    }

    /// <summary>Replaces r by Δx, and ρ by Δz.</summary>
    public void Solve(double[] columns, Span<double> border)
    {
        SolveBlocks(columns, transposed: false);
        for (int r = 0; r < border.Length; r++)
        {
            border[r] = Dense.Dot(_y[r], columns) - border[r];
        }

        Forward(_schurFactor, border);
        Backward(_schurFactor, border);
        for (int r = 0; r < border.Length; r++)
        {
            Dense.AddScaled(columns, -border[r], _y[r]);
        }

        SolveBlocks(columns, transposed: true);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Cholesky(Span<double> packed, int size)
    {
        for (int i = 0, start = 0; i < size; start += ++i)
        {
            Span<double> row = packed.Slice(start, i);
            Forward(packed, row);
            double diagonal = packed[start + i];
            double pivot = diagonal;
            foreach (double entry in row)
            {
                pivot -= entry * entry;
            }

            packed[start + i] = 1 / Math.Sqrt(double.MaxNative(pivot, PivotFloor * diagonal) + Regularization);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Forward(ReadOnlySpan<double> packed, Span<double> x)
    {
        for (int i = 0, place = 0; i < x.Length; i++)
        {
            double sum = x[i];
            for (int k = 0; k < i; k++)
            {
                sum -= packed[place++] * x[k];
            }

            x[i] = sum * packed[place++];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Backward(ReadOnlySpan<double> packed, Span<double> x)
    {
        for (int i = x.Length - 1, place = x.Length * (x.Length + 1) / 2; i >= 0; i--)
        {
            double known = x[i] *= packed[--place];
            for (int k = i - 1; k >= 0; k--)
            {
                x[k] -= packed[--place] * known;
            }
        }
    }

    private Span<double> FactorAt(int firstColumn) => _factors.AsSpan(_rowOffsets[firstColumn] + firstColumn);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveBlocks(double[] x, bool transposed)
    {
        int[] starts = _form.BlockStarts;
        for (int b = 0; b + 1 < starts.Length; b++)
        {
            Span<double> part = x.AsSpan(starts[b], starts[b + 1] - starts[b]);
            if (transposed)
            {
                Backward(FactorAt(starts[b]), part);
            }
            else
            {
                Forward(FactorAt(starts[b]), part);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Assemble(double[] weights)
    {
        double[] factors = _factors;
        Array.Clear(factors);
        SparseMatrix q = _form.Quadratic;
        for (int j = 0; j < _rowOffsets.Length; j++)
        {
            for (int k = q.RowStarts[j]; k < q.RowStarts[j + 1] && q.Columns[k] <= j; k++)
            {
                factors[_rowOffsets[j] + q.Columns[k]] = q.Values[k];
            }
        }

        int[] starts = _form.Sides.RowStarts, columns = _form.Sides.Columns;
        double[] values = _form.Sides.Values;
        for (int i = 0; i < _form.FirstBorderSide; i++)
        {
            for (int first = starts[i], k = first; k < starts[i + 1]; k++)
            {
                var offset = _rowOffsets[columns[k]];
                var weighted = weights[i] * values[k];
                for (int l = first; l <= k; l++)
                {
                    factors[offset + columns[l]] += weighted * values[l];
                }
            }
        }
    }
}
