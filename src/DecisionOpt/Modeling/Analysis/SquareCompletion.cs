using System.Runtime.InteropServices;
using DecisionOpt.Numerics;

namespace DecisionOpt;

/// <summary>
/// Completes the squares of a quadratic one variable at a time, which is a Cholesky factorisation that allows zero pivots.
/// </summary>
/// <remarks>
/// The quadratic is zᵀ·M·z with z = (x, 1). A pivot d > 0 with row r takes out the square (r·z)²/d. A zero pivot must have a zero
/// row, but for its entry beside the constant, which is a linear term; anything else shows a direction of negative curvature.
/// Short rows are eliminated sparsely, and what remains as a dense matrix with the largest pivot first.
/// </remarks>
internal sealed class SquareCompletion
{
    /// <summary>The index of the constant 1, which is never a pivot.</summary>
    private const int One = int.MaxValue;

    /// <summary>An entry this small, relative to the diagonal entries that it came from, is rounding error.</summary>
    private const double Noise = 1e-13;

    private const int LongestSparseRow = 32;

    /// <summary>The largest dense part. Its elimination cannot be interrupted, and takes about a second.</summary>
    private const int LargestDensePart = 2500;

    private readonly Dictionary<int, Dictionary<int, double>> _rows = new() { [One] = [] };
    private readonly Dictionary<int, double> _sizes;
    private readonly List<AffineForm> _squares = [];
    private readonly Dictionary<int, double> _linear = [];

    public SquareCompletion(Polynomial quadratic)
    {
        foreach (var (coefficient, symbols) in quadratic.Monomials)
        {
            int i = symbols.Length > 0 ? symbols[0] : One, j = symbols.Length > 1 ? symbols[1] : One;
            Row(i)[j] = Row(j)[i] = i == j ? coefficient : coefficient / 2;
        }

        _sizes = _rows.ToDictionary(row => row.Key, row => Math.Sqrt(Math.Abs(row.Value.GetValueOrDefault(row.Key))));

        Dictionary<int, double> Row(int i) => CollectionsMarshal.GetValueRefOrAddDefault(_rows, i, out _) ??= [];
    }

    /// <summary>The squares and the rest, or null if the quadratic is not convex or too large to tell.</summary>
    public SumOfSquares? Run()
    {
        if (!EliminateSparse() || _rows.Count > LargestDensePart || EliminateDense() is not { } constant)
        {
            return null;
        }

        constant = Math.Abs(constant) <= 1e-15 * _sizes[One] * _sizes[One] ? 0 : constant;
        return new SumOfSquares(_squares, AffineForm.Merged([.. _linear.Keys], [.. _linear.Values], _linear.Count, constant));
    }

    private bool EliminateSparse()
    {
        foreach (int pivot in _rows.Keys.Where(i => i != One).OrderBy(i => (_rows[i].Count, i))
            .ToList().Where(i => _rows[i].Count <= LongestSparseRow))
        {
            var row = _rows[pivot];
            _rows.Remove(pivot);
            row.Remove(pivot, out double diagonal);
            if (!TakeOut(pivot, diagonal, [.. row.Keys], [.. row.Values]))
            {
                return false;
            }

            foreach (var (i, a) in row)
            {
                _rows[i].Remove(pivot);
                foreach (var (j, b) in row.Where(_ => IsPositive(pivot, diagonal)))
                {
                    CollectionsMarshal.GetValueRefOrAddDefault(_rows[i], j, out _) -= a * b / diagonal;
                }
            }
        }

        return true;
    }

    /// <summary>Returns what is left of the constant. The constant is place 0, and each pivot is swapped to the last open place.</summary>
    private double? EliminateDense()
    {
        int[] open = [.. _rows.Keys.OrderDescending()];
        double[][] matrix = [.. open.Select(i => Array.ConvertAll(open, j => _rows[i].GetValueOrDefault(j)))];
        for (int last = open.Length - 1; last > 0; last--)
        {
            int best = Enumerable.Range(1, last).MaxBy(k => _sizes[open[k]] > 0 ? matrix[k][k] / _sizes[open[k]] / _sizes[open[k]] : -1);
            (open[best], open[last], matrix[best], matrix[last]) = (open[last], open[best], matrix[last], matrix[best]);
            foreach (double[] other in matrix.AsSpan(0, last + 1))
            {
                (other[best], other[last]) = (other[last], other[best]);
            }

            double[] row = matrix[last];
            if (!TakeOut(open[last], row[last], open[..last], row[..last]))
            {
                return null;
            }

            for (int k = IsPositive(open[last], row[last]) ? 0 : last; k < last; k++)
            {
                Dense.AddScaled(matrix[k].AsSpan(0, last), -row[k] / row[last], row.AsSpan(0, last));
            }
        }

        return matrix[0][0];
    }

    private bool IsPositive(int pivot, double diagonal) => diagonal > Noise * _sizes[pivot] * _sizes[pivot];

    private bool IsNoise(int i, int j, double entry) => Math.Abs(entry) <= Noise * _sizes[i] * _sizes[j];

    /// <summary>Records a pivot's square or linear term; false if it shows negative curvature.</summary>
    private bool TakeOut(int pivot, double diagonal, int[] columns, double[] entries)
    {
        int one = Array.IndexOf(columns, One);
        double constant = one < 0 ? 0 : entries[one];
        if (one >= 0)
        {
            entries[one] = 0;
        }

        if (IsPositive(pivot, diagonal))
        {
            _squares.Add(
                1 / Math.Sqrt(diagonal) * AffineForm.Merged([pivot, .. columns], [diagonal, .. entries], columns.Length + 1, constant));
            return true;
        }

        _linear[pivot] = IsNoise(pivot, One, constant) ? 0 : 2 * constant;
        return IsNoise(pivot, pivot, diagonal) && columns.Zip(entries).All(entry => IsNoise(pivot, entry.First, entry.Second));
    }
}
