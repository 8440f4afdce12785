using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>A quadratic written as Σ squares[k]² + rest, with every part affine, which proves it convex.</summary>
/// <remarks>
/// Terms that are written as squares are kept, which loses neither sparsity nor digits. Otherwise the polynomial is
/// multiplied out and its squares are completed. That can take seconds, so it gives up when the solve must stop.
/// </remarks>
internal sealed record SumOfSquares(List<AffineForm> Squares, AffineForm Rest)
{
    /// <summary>The most variables that are factored as a dense matrix, which takes seconds and 50 MB.</summary>
    private const int LargestDensePart = 2500;

    /// <summary>The share of the constant term that the squares' own constants may leave by round-off.</summary>
    private const double ConstantRoundOff = 1e-15;

    /// <summary>The form of an expression, or null if it is not proven a convex quadratic in the variables.</summary>
    public static SumOfSquares? TryFrom(Expression expression, SolveContext? context = null)
    {
        var linear = AffineForm.Split(expression, out var terms);
        var squares = new List<AffineForm>(terms.Count);
        var others = new List<Term>();
        foreach (var term in terms)
        {
            if (term is { Weight: > 0, Atom: Power { Exponent: 2 } square }
                && AffineForm.TryFrom(square.Operand) is { } root)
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

        if (Complete(others.Sum(term => term.Weight * term.Atom), context) is { } completed)
        {
            return new SumOfSquares([.. squares, .. completed.Squares], linear + completed.Rest);
        }

        // Cross terms may need the written squares to outweigh them, as in x² + y² − x·y.
        return squares.Count > 0 ? Complete(expression, context) : null;
    }

    /// <summary>The entries u with expression = ‖u‖², or null if the expression is not proven of that form.</summary>
    public static List<AffineForm>? TryNormOf(Expression expression, SolveContext? context = null) =>
        TryFrom(expression, context) switch
        {
            (var squares, { Columns: [], Constant: 0 }) => squares,
            (var squares, { Columns: [], Constant: > 0 } rest) =>
                [.. squares, rest with { Constant = Math.Sqrt(rest.Constant) }],
            _ => null,
        };

    private static SumOfSquares? Complete(Expression expression, SolveContext? context) =>
        Polynomial.TryFrom(expression, maxDegree: 2, context) is { } polynomial
        && !polynomial.Monomials.Any(monomial => monomial.Symbols is [< 0, ..])
            ? Complete(polynomial, context)
            : null;

    /// <summary>
    /// Writes xᵀMx + 2·b·x + c as Σ (rₖ·x + tₖ)² + rest, with M = Σ rₖ·rₖᵀ and t by forward substitution.
    /// </summary>
    public static SumOfSquares? Complete(Polynomial quadratic, SolveContext? context)
    {
        int[] columns = [.. quadratic.Monomials.SelectMany(monomial => monomial.Symbols).Distinct().Order()];
        var products = new List<(int, int, double)>();
        var slopes = new double[columns.Length];
        double constant = 0;
        foreach (var (coefficient, symbols) in quadratic.Monomials)
        {
            switch (Array.ConvertAll(symbols, symbol => Array.BinarySearch(columns, symbol)))
            {
                case [int i, int j]:
                    products.Add((i, j, i == j ? coefficient : coefficient / 2));
                    break;
                case [int i]:
                    slopes[i] = coefficient;
                    break;
                default:
                    constant = coefficient;
                    break;
            }
        }

        SparseMatrix matrix = SymmetricMatrix.FromTriangle(columns.Length, products);
        bool ShouldStop() => context?.ShouldStop == true;
        var factor = SemidefiniteFactor.Of(matrix, SemidefiniteFactor.RoundOff, ShouldStop, LargestDensePart);
        if (factor is not { Obstacle: [] })
        {
            return null;
        }

        var squares = new List<AffineForm>();
        double size = Math.Abs(constant);
        foreach (var (k, pivot) in factor.Pivots.Index())
        {
            int[] places = [.. factor.Rows.ColumnsOf(k)];
            double shift = slopes[pivot] / (2 * factor.Rows.At(k, pivot));
            Sparse.AddScaled(slopes, -2 * shift, places, factor.Rows.ValuesOf(k));
            slopes[pivot] = 0;
            constant -= shift * shift;
            squares.Add(AffineForm.Merged(
                Array.ConvertAll(places, i => columns[i]), [.. factor.Rows.ValuesOf(k)], places.Length, shift));
        }

        // What cancels must leave exactly nothing, or a norm that was multiplied out would not be known again.
        foreach (var (i, curvature) in matrix.Diagonal().Index())
        {
            bool cancels = Math.Abs(slopes[i]) <= 2 * SemidefiniteFactor.RoundOff * Math.Sqrt(curvature * size);
            slopes[i] = cancels ? 0 : slopes[i];
        }

        constant = Math.Abs(constant) <= ConstantRoundOff * size ? 0 : constant;
        return new SumOfSquares(squares, AffineForm.Merged(columns, slopes, columns.Length, constant));
    }
}
