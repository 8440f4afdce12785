using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>A quadratic written as Σ squares[k]² + rest, with every part affine, which proves it convex.</summary>
/// <remarks>
/// Terms that are written as squares are kept, which loses neither sparsity nor digits. Otherwise the polynomial is
/// multiplied out and its squares are completed. That can take seconds, so it gives up when the solve must stop.
/// </remarks>
internal sealed record SumOfSquares(List<AffineForm> Squares, AffineForm Rest)
{
    /// <summary>The form of an expression, or null if it is not proven a convex quadratic in the variables.</summary>
    public static SumOfSquares? TryFrom(Expression expression, SolveContext? context = null)
    {
        var linear = AffineForm.Split(expression, out var terms);
        var squares = new List<AffineForm>();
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
            ? SquareCompletion.Of(polynomial, context)
            : null;
}
