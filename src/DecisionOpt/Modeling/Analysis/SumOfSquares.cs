using System.Runtime.InteropServices;

namespace DecisionOpt;

/// <summary>A convex quadratic written as Σ squares[k]² + rest, with every part affine. Finding one proves the convexity.</summary>
/// <remarks>
/// Terms that are written as squares are kept, which loses neither sparsity nor digits. Otherwise the polynomial is multiplied
/// out and its squares are completed one variable at a time, which is a sparse Cholesky factorisation.
/// </remarks>
internal sealed record SumOfSquares(List<AffineForm> Squares, AffineForm Rest)
{
    /// <summary>An entry this small, relative to the diagonal entries that it came from, is rounding error.</summary>
    private const double Noise = 1e-13;

    /// <summary>The most multiplications to spend on a proof: those of a dense form in about 1,000 variables.</summary>
    private const double MaxWork = 4e8;

    /// <summary>The form of an expression, or null if it is not a convex quadratic in the variables.</summary>
    public static SumOfSquares? TryFrom(Expression expression)
    {
        var linear = AffineForm.Split(expression, out var terms);
        var squares = new List<AffineForm>();
        var others = new List<Term>();
        foreach (var term in terms)
        {
            if (term is { Weight: > 0, Atom: Power { Exponent: 2 } square } && AffineForm.TryFrom(square.Operand) is { } root)
            {
                squares.Add(Math.Sqrt(term.Weight) * root);
            }
            else
            {
                others.Add(term);
            }
        }

        if (others.Count == 0)
        {
            return new SumOfSquares(squares, linear);
        }

        // Cross terms may need the written squares to outweigh them, as in x² + y² − x·y.
        return Complete(others.Sum(term => term.Weight * term.Atom)) is { } completed
            ? new SumOfSquares([.. squares, .. completed.Squares], linear + completed.Rest)
            : squares.Count > 0 ? Complete(expression) : null;
    }

    /// <summary>The entries u with expression = ‖u‖², or null if the expression is not of that form.</summary>
    public static List<AffineForm>? TryNormOf(Expression expression) => TryFrom(expression) switch
    {
        { Rest: { Columns: [], Constant: 0 } } form => form.Squares,
        { Rest: { Columns: [], Constant: > 0 } rest } form => [.. form.Squares, rest with { Constant = Math.Sqrt(rest.Constant) }],
        _ => null,
    };

    private static SumOfSquares? Complete(Expression expression)
    {
        if (Polynomial.TryFrom(expression, maxDegree: 2) is not { } polynomial || polynomial.Monomials.Any(m => m.Symbols is [< 0, ..]))
        {
            return null;
        }

        // The quadratic is zᵀ·M·z with z = (x, 1). The constant 1 is the entry One, and is never a pivot.
        var matrix = new SymmetricRows();
        foreach (var (coefficient, symbols) in polynomial.Monomials)
        {
            int i = symbols.Length > 0 ? symbols[0] : SymmetricRows.One, j = symbols.Length > 1 ? symbols[1] : SymmetricRows.One;
            matrix.Add(i, j, i == j ? coefficient : coefficient / 2);
        }

        return matrix.Eliminate();
    }

    private sealed class SymmetricRows
    {
        public const int One = int.MaxValue;

        private readonly Dictionary<int, Dictionary<int, double>> _rows = new() { [One] = [] };

        public void Add(int i, int j, double value)
        {
            Row(i)[j] = Row(i).GetValueOrDefault(j) + value;
            Row(j)[i] = Row(i)[j];
        }

        /// <summary>Completes a square for each variable, the sparsest rows first. Null at a negative pivot.</summary>
        public SumOfSquares? Eliminate()
        {
            var sizes = _rows.ToDictionary(row => row.Key, row => Math.Sqrt(Math.Abs(row.Value.GetValueOrDefault(row.Key))));
            var squares = new List<AffineForm>();
            var linear = new List<(int Column, double Coefficient)>();
            double work = 0;
            foreach (int pivot in _rows.Keys.Where(i => i != One).OrderBy(i => _rows[i].Count).ThenBy(i => i).ToList())
            {
                _rows.Remove(pivot, out var row);
                row!.Remove(pivot, out double diagonal);
                Array.ForEach([.. row.Keys], j => _rows[j].Remove(pivot));
                work += (double)row.Count * row.Count;
                if (diagonal > Noise * sizes[pivot] * sizes[pivot] && work <= MaxWork)
                {
                    squares.Add(CompleteSquare(pivot, diagonal, row));
                }
                else if (diagonal >= -Noise * sizes[pivot] * sizes[pivot] && work <= MaxWork
                    && row.All(entry => entry.Key == One || Math.Abs(entry.Value) <= Noise * sizes[pivot] * sizes[entry.Key]))
                {
                    double half = row.GetValueOrDefault(One);
                    linear.Add((pivot, Math.Abs(half) <= Noise * sizes[pivot] * sizes[One] ? 0 : 2 * half));
                }
                else
                {
                    return null;
                }
            }

            double constant = _rows[One].GetValueOrDefault(One);
            return new SumOfSquares(squares, AffineForm.Merged(
                [.. linear.Select(entry => entry.Column)],
                [.. linear.Select(entry => entry.Coefficient)],
                linear.Count,
                Math.Abs(constant) <= 1e-15 * sizes[One] * sizes[One] ? 0 : constant));
        }

        private AffineForm CompleteSquare(int pivot, double diagonal, Dictionary<int, double> row)
        {
            foreach (var (i, a) in row)
            {
                var target = _rows[i];
                foreach (var (j, b) in row)
                {
                    CollectionsMarshal.GetValueRefOrAddDefault(target, j, out _) -= a * b / diagonal;
                }
            }

            row.Remove(One, out double constant);
            return 1 / Math.Sqrt(diagonal) * AffineForm.Merged([pivot, .. row.Keys], [diagonal, .. row.Values], row.Count + 1, constant);
        }

        private Dictionary<int, double> Row(int i) => _rows.TryGetValue(i, out var row) ? row : _rows[i] = [];
    }
}
