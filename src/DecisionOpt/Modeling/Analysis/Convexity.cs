namespace DecisionOpt;

/// <summary>Proves expressions convex or concave over a box of the variables, by default their bounds.</summary>
/// <remarks>
/// The composition rule does most of it: f(u) is convex if f is convex and u is affine, or convex where f rises, or concave
/// where f falls (Boyd and Vandenberghe, 2004, section 3.2). Beyond it, the rules know positive semidefinite quadratics, norms,
/// the logarithm of a sum of exponentials, u·log(u) and products of powers. Unknown means only that no rule applied.
/// </remarks>
internal sealed class Convexity(Func<Variable, Interval>? box = null)
{
    private readonly Ranges _ranges = new(box);
    private readonly Dictionary<Expression, Curvature> _known = [];

    public bool IsConvex(Expression expression) => Of(expression).HasFlag(Curvature.Convex);

    /// <summary>Whether the points that satisfy a relation are proven to form a convex set.</summary>
    public bool IsConvex(Relation relation) => Of(relation.Body).HasFlag(
        (double.IsFinite(relation.Upper) ? Curvature.Convex : 0) | (double.IsFinite(relation.Lower) ? Curvature.Concave : 0));

    public Curvature Of(Expression expression) =>
        expression is Variable or Constant ? Curvature.Affine
        : _known.TryGetValue(expression, out var known) ? known
        : _known[expression] = expression switch
        {
            LinearNode => OfSum(Terms.Of(expression).Items),
            Power power => OfPower(power),
            Product product => OfProduct(product),
            Exponential exponential => Compose(Curvature.Convex, 1, exponential.Operand),
            Logarithm logarithm =>
                IsSumOfExponentials(logarithm.Operand) ? Curvature.Convex : Compose(Curvature.Concave, 1, logarithm.Operand),
            Call call when call.Arguments.All(IsAffine) => call.Callee.Curvature,
            _ => Curvature.Unknown,
        };

    private static Curvature Flip(Curvature curvature) =>
        curvature is Curvature.Convex or Curvature.Concave ? curvature ^ Curvature.Affine : curvature;

    private static Curvature OfQuadratic(Expression quadratic) => SumOfSquares.TryFrom(quadratic) switch
    {
        { Squares: [] } => Curvature.Affine,
        not null => Curvature.Convex,
        null => SumOfSquares.TryFrom(-quadratic) is null ? Curvature.Unknown : Curvature.Concave,
    };

    private bool IsAffine(Expression expression) => Of(expression) == Curvature.Affine;

    private bool IsQuadratic(Expression atom) =>
        (atom is Power { Exponent: 2 } square && IsAffine(square.Operand))
        || (atom is Product product && IsAffine(product.Left) && IsAffine(product.Right));

    private Curvature OfTerms(IEnumerable<Term> terms) =>
        terms.Aggregate(Curvature.Affine, (sum, term) => sum & (term.Weight > 0 ? Of(term.Atom) : Flip(Of(term.Atom))));

    private Curvature OfSum(List<Term> terms)
    {
        var quadratic = terms.ToLookup(term => IsQuadratic(term.Atom));
        var rest = OfTerms(quadratic[false]);
        return rest == Curvature.Unknown || !quadratic[true].Any()
            ? rest
            : rest & OfQuadratic(quadratic[true].Sum(term => term.Weight * term.Atom));
    }

    /// <summary>The curvature of f(inner), for an f of the given curvature that rises (1), falls (−1) or does both (0).</summary>
    private Curvature Compose(Curvature outer, int direction, Expression inner) =>
        IsAffine(inner) ? outer : outer & (direction > 0 ? Of(inner) : direction < 0 ? Flip(Of(inner)) : Curvature.Unknown);

    private Curvature OfPower(Power power)
    {
        var (u, p) = (power.Operand, power.Exponent);
        var range = _ranges.Of(u);
        bool even = double.IsEvenInteger(p), whole = double.IsInteger(p);

        // A fractional power is defined only for u ≥ 0. That set is convex if u is concave, and no restriction if u ≥ 0 throughout.
        var composed = range.Lower >= 0 || (!whole && Of(u).HasFlag(Curvature.Concave))
                ? Compose(p is > 0 and < 1 ? Curvature.Concave : Curvature.Convex, Math.Sign(p), u)
            : whole && range.Upper <= 0 ? Compose(even ? Curvature.Convex : Curvature.Concave, even ? -Math.Sign(p) : Math.Sign(p), u)
            : even && p > 0 ? Compose(Curvature.Convex, 0, u)
            : Curvature.Unknown;
        return composed != Curvature.Unknown ? composed
            : p >= 0.5 && SumOfSquares.TryNormOf(u) is not null ? Curvature.Convex
            : OfPowerProduct(power);
    }

    private Curvature OfProduct(Product product)
    {
        var (left, right) = (product.Left, product.Right);
        return IsQuadratic(product) ? OfQuadratic(product)
            : IsEntropy(left, right) || IsEntropy(right, left) ? Curvature.Convex
            : left is Power { Exponent: 2 } square && right is Power { Exponent: -1 } divisor
                && IsAffine(square.Operand) && IsPositiveAffine(divisor.Operand) ? Curvature.Convex
            : OfPowerProduct(product);

        bool IsEntropy(Expression u, Expression log) => log is Logarithm logarithm && ReferenceEquals(logarithm.Operand, u) && IsAffine(u);
    }

    /// <summary>
    /// Π uₖ^pₖ over affine uₖ ≥ 0 is concave for p > 0 with Σp ≤ 1, and convex for p &lt; 0, or for one pₖ > 0 with Σp ≥ 1.
    /// </summary>
    private Curvature OfPowerProduct(Expression expression)
    {
        var exponents = new List<double>();
        if (expression.TreeSize > 1e6 || !Collect(expression, 1))
        {
            return Curvature.Unknown;
        }

        int positive = exponents.Count(p => p > 0);
        return positive == exponents.Count && exponents.Sum() <= 1 + 1e-15 ? Curvature.Concave
            : positive == 0 || (positive == 1 && exponents.Sum() >= 1) ? Curvature.Convex
            : Curvature.Unknown;

        bool Collect(Expression factor, double exponent)
        {
            switch (factor)
            {
                case Product product:
                    return Collect(product.Left, exponent) && Collect(product.Right, exponent);
                case Power power:
                    return Collect(power.Operand, exponent * power.Exponent);
                case Scaled scaled when scaled[0].Weight > 0:
                    return Collect(scaled[0].Atom, exponent);
                default:
                    exponents.Add(exponent);
                    return IsPositiveAffine(factor);
            }
        }
    }

    private bool IsPositiveAffine(Expression expression) => IsAffine(expression) && _ranges.Of(expression).Lower >= 0;

    private bool IsSumOfExponentials(Expression expression) =>
        Terms.Of(expression) is { Constant: >= 0 } terms
        && terms.Items.TrueForAll(term => term is { Weight: > 0, Atom: Exponential exponential } && IsConvex(exponential.Operand));
}
