using System.Runtime.InteropServices;
using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>Completes the squares of a quadratic, by a Cholesky factorisation that allows zero pivots.</summary>
/// <remarks>
/// The quadratic is zᵀ·M·z with z = (x, 1). A pivot d > 0 with row r takes out the square (r·z)²/d. A zero pivot must
/// have a zero row, but for its entry beside the constant, which is a linear term; anything else shows a direction of
/// negative curvature. Short rows are eliminated sparsely, and the rest as a dense matrix with diagonal pivoting.
/// </remarks>
internal sealed class SquareCompletion
{
    /// <summary>The index of the constant 1, which is never a pivot.</summary>
    private const int One = int.MaxValue;

    /// <summary>An entry this small, relative to the diagonal entries that it came from, is rounding error.</summary>
    private const double EntryRoundoff = 1e-13;

    /// <summary>The same for what is left of the constant. It is tighter, since a true constant shifts the value.</summary>
    private const double ConstantRoundoff = 1e-15;

    private const int LongestSparseRow = 32;

    /// <summary>The largest dense part, whose elimination takes a few seconds.</summary>
    private const int LargestDensePart = 2500;

    private readonly Dictionary<int, Dictionary<int, double>> _rows = new() { [One] = [] };

    /// <summary>The root of each original diagonal entry, which is the scale of its row and column.</summary>
    private readonly Dictionary<int, double> _scales = [];
    private readonly List<AffineForm> _squares = [];
    private readonly Dictionary<int, double> _linear = [];
    private readonly SolveContext? _context;
    private long _workSincePoll;

    private SquareCompletion(SolveContext? context) => _context = context;

    /// <summary>
    /// The squares and the rest; null if the quadratic is not convex or too large to tell, or if the solve must stop.
    /// </summary>
    public static SumOfSquares? Of(Polynomial quadratic, SolveContext? context) =>
        new SquareCompletion(context).Complete(quadratic);

    private static void Swap<T>(T[] items, int i, int j) => (items[i], items[j]) = (items[j], items[i]);

    private SumOfSquares? Complete(Polynomial quadratic)
    {
        if (!Load(quadratic) || !EliminateSparse() || _rows.Count > LargestDensePart
            || EliminateDense() is not { } constant)
        {
            return null;
        }

        if (Math.Abs(constant) <= ConstantRoundoff * _scales[One] * _scales[One])
        {
            constant = 0;
        }

        var rest = AffineForm.Merged([.. _linear.Keys], [.. _linear.Values], _linear.Count, constant);
        return new SumOfSquares(_squares, rest);
    }

    private bool Load(Polynomial quadratic)
    {
        foreach (var (coefficient, symbols) in quadratic.Monomials)
        {
            int i = symbols.Length > 0 ? symbols[0] : One;
            int j = symbols.Length > 1 ? symbols[1] : One;
            Row(i)[j] = Row(j)[i] = i == j ? coefficient : coefficient / 2;
            if (MustStopAfter(1))
            {
                return false;
            }
        }

        foreach (var (i, row) in _rows)
        {
            _scales[i] = Math.Sqrt(Math.Abs(row.GetValueOrDefault(i)));
        }

        return true;

        Dictionary<int, double> Row(int i) => CollectionsMarshal.GetValueRefOrAddDefault(_rows, i, out _) ??= [];
    }

    private bool EliminateSparse()
    {
        int[] shortestFirst = [.. _rows.Keys.Where(i => i != One).OrderBy(i => (_rows[i].Count, i))];
        foreach (int pivot in shortestFirst.Where(i => _rows[i].Count <= LongestSparseRow))
        {
            var row = _rows[pivot];
            _rows.Remove(pivot);
            row.Remove(pivot, out double diagonal);
            if (!TakeOut(pivot, diagonal, [.. row.Keys], [.. row.Values]) || MustStopAfter(row.Count * row.Count))
            {
                return false;
            }

            foreach (var (i, a) in row)
            {
                _rows[i].Remove(pivot);
                if (!IsPositive(pivot, diagonal))
                {
                    continue;
                }

                foreach (var (j, b) in row)
                {
                    CollectionsMarshal.GetValueRefOrAddDefault(_rows[i], j, out _) -= a * b / diagonal;
                }
            }
        }

        return true;
    }

    /// <summary>
    /// Returns what is left of the constant. The constant is place 0, and each pivot is swapped to the last open place.
    /// </summary>
    private double? EliminateDense()
    {
        int[] open = [.. _rows.Keys.OrderDescending()];
        var matrix = new double[open.Length][];
        for (int k = 0; k < open.Length; k++)
        {
            matrix[k] = Array.ConvertAll(open, _rows[open[k]].GetValueOrDefault);
            if (MustStopAfter(open.Length))
            {
                return null;
            }
        }

        for (int last = open.Length - 1; last > 0; last--)
        {
            int best = Enumerable.Range(1, last).MaxBy(ScaledDiagonal);
            Swap(open, best, last);
            Swap(matrix, best, last);
            foreach (double[] other in matrix.AsSpan(0, last + 1))
            {
                Swap(other, best, last);
            }

            double[] row = matrix[last];
            if (!TakeOut(open[last], row[last], open[..last], row[..last]) || MustStopAfter(last * last))
            {
                return null;
            }

            if (IsPositive(open[last], row[last]))
            {
                for (int k = 0; k < last; k++)
                {
                    Dense.AddScaled(matrix[k].AsSpan(0, last), -row[k] / row[last], row.AsSpan(0, last));
                }
            }
        }

        return matrix[0][0];

        double ScaledDiagonal(int k) => _scales[open[k]] is > 0 and var scale ? matrix[k][k] / scale / scale : -1;
    }

    /// <summary>Counts some entries' worth of work, and looks at the solve's limits once enough has been done.</summary>
    private bool MustStopAfter(int entries)
    {
        _workSincePoll += entries;
        if (_workSincePoll < Polynomial.TermsPerPoll)
        {
            return false;
        }

        _workSincePoll = 0;
        return _context?.ShouldStop == true;
    }

    private bool IsPositive(int pivot, double diagonal) => diagonal > EntryRoundoff * _scales[pivot] * _scales[pivot];

    private bool IsRoundoff(int i, int j, double entry) => Math.Abs(entry) <= EntryRoundoff * _scales[i] * _scales[j];

    /// <summary>Records a pivot's square or linear term; false if it shows negative curvature.</summary>
    private bool TakeOut(int pivot, double diagonal, int[] columns, double[] entries)
    {
        double constant = 0;
        if (Array.IndexOf(columns, One) is >= 0 and var one)
        {
            constant = entries[one];
            entries[one] = 0;
        }

        if (IsPositive(pivot, diagonal))
        {
            var root = AffineForm.Merged([pivot, .. columns], [diagonal, .. entries], columns.Length + 1, constant);
            _squares.Add(1 / Math.Sqrt(diagonal) * root);
            return true;
        }

        _linear[pivot] = IsRoundoff(pivot, One, constant) ? 0 : 2 * constant;
        return IsRoundoff(pivot, pivot, diagonal)
            && columns.Zip(entries).All(entry => IsRoundoff(pivot, entry.First, entry.Second));
    }
}
