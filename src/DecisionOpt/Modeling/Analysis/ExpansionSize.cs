namespace DecisionOpt;

/// <summary>Bounds the degree and the number of terms of an expression before it is multiplied out.</summary>
/// <remarks>
///   terms(a + b) ≤ terms(a) + terms(b)      terms(a·b) ≤ terms(a)·terms(b)      terms(aᵖ) ≤ C(terms(a) + p − 1, p)
/// and n symbols have only C(n + d, d) monomials of degree d or less, which accounts for like terms.
/// </remarks>
internal sealed class ExpansionSize(int maxDegree)
{
    private readonly Dictionary<Expression, Size?> _known = [];

    /// <summary>False if the expression is plainly not a polynomial of at most the given degree.</summary>
    /// <exception cref="ModelException">It may have more than <see cref="Polynomial.MaxTerms"/> terms.</exception>
    public static bool Check(Expression expression, int maxDegree) =>
        Math.Pow(expression.TreeSize + 1, maxDegree) <= Polynomial.MaxTerms
        || new ExpansionSize(maxDegree).Of(expression) is not null;

    private static double Binomial(double n, int k)
    {
        double result = 1;
        for (int i = 1; i <= k; i++)
        {
            result *= (n - k + i) / i;
        }

        return result;
    }

    private static int CountSymbols(Expression root)
    {
        var symbols = new List<Expression>();
        Mentions.Collect(root, symbols);
        return symbols.Distinct().Count();
    }

    private Size? Of(Expression expression)
    {
        if (expression is Variable or Parameter)
        {
            return new Size(Degree: 1, Terms: 1);
        }

        if (!_known.TryGetValue(expression, out var size))
        {
            size = Estimate(expression);
            _known[expression] = size;
        }

        return size;
    }

    private Size? Estimate(Expression expression)
    {
        var estimate = expression switch
        {
            Product product => OfProduct(product),
            Power power => OfPower(power),
            LinearNode or Constant => OfSum(Terms.Of(expression)),
            _ => null,
        };
        if (estimate is not { } size || size.Degree > maxDegree)
        {
            return null;
        }

        // Counting symbols takes a walk, so it is done only where like terms may matter.
        if (size.Terms > expression.TreeSize)
        {
            double monomials = Binomial(CountSymbols(expression) + size.Degree, size.Degree);
            size = size with { Terms = Math.Min(size.Terms, monomials) };
        }

        // A sum that was written out term by term is no larger as a polynomial, however long it is.
        bool grows = size.Terms > expression.TreeSize || expression is not LinearNode;
        return grows && size.Terms > Polynomial.MaxTerms ? throw Polynomial.TooLarge(expression) : size;
    }

    private Size? OfSum(Terms terms)
    {
        var sum = new Size(Degree: 0, Terms: terms.Constant == 0 ? 0 : 1);
        foreach (var term in terms.Items)
        {
            if (Of(term.Atom) is not { } size)
            {
                return null;
            }

            sum = new Size(Math.Max(sum.Degree, size.Degree), sum.Terms + size.Terms);
        }

        return sum;
    }

    private Size? OfProduct(Product product) => Of(product.Left) is { } left && Of(product.Right) is { } right
        ? new Size(left.Degree + right.Degree, left.Terms * right.Terms)
        : null;

    private Size? OfPower(Power power) =>
        Polynomial.WholeExponent(power, maxDegree) is { } exponent && Of(power.Operand) is { } operand
            ? new Size(operand.Degree * exponent, Binomial(operand.Terms + exponent - 1, exponent))
            : null;

    private readonly record struct Size(int Degree, double Terms);
}
