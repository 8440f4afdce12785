using System.Runtime.CompilerServices;
using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Solves the Newton equations of a <see cref="BorderedForm"/>, at a cost that is linear in the number of blocks.</summary>
/// <remarks>
/// With W the weights of the sides, U the border's rows of G and G₀ the others, the equations are
///   [B  Uᵀ;  U  −W⁻¹]·(Δx, Δz) = (r, ρ),   B = Q + G₀ᵀ·W·G₀.
/// B is block diagonal, so B = L·Lᵀ is many small Cholesky factors. With Y = L⁻¹Uᵀ, the border's own system YᵀY + W⁻¹ is tiny.
/// Every factor is packed by rows, with the reciprocal of each diagonal entry in its place.
/// </remarks>
internal sealed class BorderedSystem
{
    private const double Regularization = 1e-11;

    private readonly BorderedForm _form;
    private readonly double[] _factors;
    private readonly double[] _borderFactor;
    private readonly double[][] _whitened;

    /// <summary>Where entry (j, k) of B lies in the packed factors, less k.</summary>
    private readonly int[] _rowOffsets;

    public BorderedSystem(BorderedForm form)
    {
        (_form, _rowOffsets) = (form, new int[form.Cost.Length]);
        int size = 0, borders = form.Limits.Length - form.FirstBorderSide;
        foreach (var (first, end) in form.BlockStarts.Zip(form.BlockStarts.Skip(1)))
        {
            for (int j = first; j < end; size += j++ - first + 1)
            {
                _rowOffsets[j] = size - first;
            }
        }

        (_factors, _borderFactor) = (new double[size], new double[borders * (borders + 1) / 2]);
        _whitened = [.. Enumerable.Range(0, borders).Select(_ => new double[form.Cost.Length])];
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

        for (int r = 0, place = 0; r < _whitened.Length; r++)
        {
            int side = _form.FirstBorderSide + r;
            Array.Clear(_whitened[r]);
            Sparse.DotAndScatter(_form.Sides.ColumnsOf(side), _form.Sides.ValuesOf(side), _form.Cost, 1, _whitened[r]);
            SolveBlocks(_whitened[r], transposed: false);
            for (int q = 0; q <= r; q++)
            {
                _borderFactor[place++] = Dense.Dot(_whitened[r], _whitened[q]) + (q == r ? 1 / weights[side] : 0);
            }
        }

        Cholesky(_borderFactor, _whitened.Length);
    }

    /// <summary>Replaces r by Δx, and ρ by Δz.</summary>
    public void Solve(double[] columns, Span<double> border)
    {
        SolveBlocks(columns, transposed: false);
        for (int r = 0; r < border.Length; r++)
        {
            border[r] = Dense.Dot(_whitened[r], columns) - border[r];
        }

        Forward(_borderFactor, border);
        Backward(_borderFactor, border);
        for (int r = 0; r < border.Length; r++)
        {
            Dense.AddScaled(columns, -border[r], _whitened[r]);
        }

        SolveBlocks(columns, transposed: true);
    }

    /// <summary>A pivot that rounding has wiped out is set to the size of that rounding, and later steps make up for it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Cholesky(Span<double> packed, int size)
    {
        for (int i = 0, start = 0; i < size; start += ++i)
        {
            Span<double> row = packed.Slice(start, i);
            Forward(packed, row);
            double diagonal = packed[start + i], pivot = diagonal;
            foreach (double entry in row)
            {
                pivot -= entry * entry;
            }

            packed[start + i] = 1 / Math.Sqrt(double.MaxNative(pivot, 1e-15 * diagonal) + Regularization);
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
        var (starts, columns, values) = (_form.Quadratic.RowStarts, _form.Quadratic.Columns, _form.Quadratic.Values);
        for (int j = 0; j < _rowOffsets.Length; j++)
        {
            for (int k = starts[j]; k < starts[j + 1] && columns[k] <= j; k++)
            {
                factors[_rowOffsets[j] + columns[k]] = values[k];
            }
        }

        (starts, columns, values) = (_form.Sides.RowStarts, _form.Sides.Columns, _form.Sides.Values);
        for (int i = 0; i < _form.FirstBorderSide; i++)
        {
            for (int first = starts[i], k = first; k < starts[i + 1]; k++)
            {
                var (offset, weighted) = (_rowOffsets[columns[k]], weights[i] * values[k]);
                for (int l = first; l <= k; l++)
                {
                    factors[offset + columns[l]] += weighted * values[l];
                }
            }
        }
    }
}
