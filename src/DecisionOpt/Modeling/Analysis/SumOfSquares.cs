namespace DecisionOpt;

/// <summary>A convex quadratic written as Σ squares[k]² + rest, with every part affine. Finding one proves the convexity.</summary>
/// <remarks>
/// Terms that are written as squares are kept, which loses neither sparsity nor digits. Otherwise the polynomial is multiplied
/// out and its squares are completed.
/// </remarks>
internal sealed record SumOfSquares(List<AffineForm> Squares, AffineForm Rest)
{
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

    private static SumOfSquares? Complete(Expression expression) =>
        Polynomial.TryFrom(expression, maxDegree: 2) is { } polynomial
            && !polynomial.Monomials.Any(monomial => monomial.Symbols is [< 0, ..])
            ? new SquareCompletion(polynomial).Run()
            : null;
}
