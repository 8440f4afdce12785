using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>Proves expressions convex or concave over a box of the variables, by default their bounds.</summary>
/// <remarks>
/// The composition rule does most of it: f(u) is convex if f is convex and u is affine, or convex where f rises, or
/// concave where f falls (Boyd and Vandenberghe, 2004, section 3.2). Beyond it, the rules know positive semidefinite
/// quadratics, norms, log-sum-exp, u·log(u), u²/v and products of powers. Unknown means only that no rule applied, or
/// that the solve must stop.
/// </remarks>
internal sealed class Convexity(Func<Variable, Interval>? box = null, SolveContext? context = null)
{
    /// <summary>The largest product of powers that is examined, since shared factors are visited each time.</summary>
    private const float LargestPowerProduct = 1e6f;

    /// <summary>Exponents such as 0.1, 0.2 and 0.7 add up to 1 only within this.</summary>
    private const double ExponentRoundoff = 1e-15;

    private readonly Ranges _ranges = new(box);
    private readonly Dictionary<Expression, Curvature> _known = [];

    private enum Monotonicity
    {
        None,
        Increasing,
        Decreasing,
    }

    public bool IsConvex(Expression expression) => Of(expression).HasFlag(Curvature.Convex);

    /// <summary>Whether the points that satisfy a relation are proven to form a convex set.</summary>
    public bool IsConvex(Relation relation)
    {
        var curvature = Of(relation.Body);
        return (double.IsInfinity(relation.Upper) || curvature.HasFlag(Curvature.Convex))
            && (double.IsInfinity(relation.Lower) || curvature.HasFlag(Curvature.Concave));
    }

    public Curvature Of(Expression expression)
    {
        if (expression is Variable or Constant)
        {
            return Curvature.Affine;
        }

        if (!_known.TryGetValue(expression, out var curvature))
        {
            curvature = Derive(expression);
            _known[expression] = curvature;
        }

        return curvature;
    }

    private static Curvature Flip(Curvature curvature) =>
        curvature is Curvature.Convex or Curvature.Concave ? curvature ^ Curvature.Affine : curvature;

    private static Monotonicity IncreasingIf(bool rises) => rises ? Monotonicity.Increasing : Monotonicity.Decreasing;

    private Curvature Derive(Expression expression) => expression switch
    {
        LinearNode => OfSum(Terms.Of(expression).Items),
        Power power => OfPower(power),
        Product product => OfProduct(product),
        Exponential exponential => Compose(Curvature.Convex, Monotonicity.Increasing, exponential.Operand),
        Logarithm logarithm when IsSumOfExponentials(logarithm.Operand) => Curvature.Convex,
        Logarithm logarithm => Compose(Curvature.Concave, Monotonicity.Increasing, logarithm.Operand),
        Call call when call.Arguments.All(IsAffine) => call.Callee.Curvature,
        _ => Curvature.Unknown,
    };

    private Curvature OfQuadratic(Expression quadratic) => SumOfSquares.TryFrom(quadratic, context) switch
    {
        { Squares: [] } => Curvature.Affine,
        not null => Curvature.Convex,
        null => SumOfSquares.TryFrom(-quadratic, context) is null ? Curvature.Unknown : Curvature.Concave,
    };

    private bool IsAffine(Expression expression) => Of(expression) == Curvature.Affine;

    private bool IsQuadratic(Expression atom) =>
        (atom is Power { Exponent: 2 } square && IsAffine(square.Operand))
        || (atom is Product product && IsAffine(product.Left) && IsAffine(product.Right));

    /// <summary>The quadratic terms are judged together, since squares may outweigh cross terms.</summary>
    private Curvature OfSum(List<Term> terms)
    {
        var quadratic = terms.ToLookup(term => IsQuadratic(term.Atom));
        var rest = Curvature.Affine;
        foreach (var (weight, atom) in quadratic[false])
        {
            rest &= weight > 0 ? Of(atom) : Flip(Of(atom));
        }

        return rest == Curvature.Unknown || !quadratic[true].Any()
            ? rest
            : rest & OfQuadratic(quadratic[true].Sum(term => term.Weight * term.Atom));
    }

    /// <summary>The curvature of f(inner), for an f of the given curvature and monotonicity.</summary>
    private Curvature Compose(Curvature outer, Monotonicity monotonicity, Expression inner) => monotonicity switch
    {
        _ when IsAffine(inner) => outer,
        Monotonicity.Increasing => outer & Of(inner),
        Monotonicity.Decreasing => outer & Flip(Of(inner)),
        _ => Curvature.Unknown,
    };

    private Curvature OfPower(Power power)
    {
        var composed = ComposePower(power.Operand, power.Exponent);
        if (composed != Curvature.Unknown)
        {
            return composed;
        }

        bool isPowerOfNorm = power.Exponent >= 0.5 && SumOfSquares.TryNormOf(power.Operand, context) is not null;
        return isPowerOfNorm ? Curvature.Convex : OfPowerProduct(power);
    }

    /// <summary>The curvature of uᵖ by the composition rule.</summary>
    private Curvature ComposePower(Expression u, double p)
    {
        var range = _ranges.Of(u);
        bool even = double.IsEvenInteger(p), whole = double.IsInteger(p);

        // A fractional power is defined only for u ≥ 0. That set is convex if u is concave.
        if (range.Lower >= 0 || (!whole && Of(u).HasFlag(Curvature.Concave)))
        {
            return Compose(p is > 0 and < 1 ? Curvature.Concave : Curvature.Convex, IncreasingIf(p > 0), u);
        }

        if (whole && range.Upper <= 0)
        {
            return even
                ? Compose(Curvature.Convex, IncreasingIf(p < 0), u)
                : Compose(Curvature.Concave, IncreasingIf(p > 0), u);
        }

        return even && p > 0 ? Compose(Curvature.Convex, Monotonicity.None, u) : Curvature.Unknown;
    }

    private Curvature OfProduct(Product product)
    {
        if (IsQuadratic(product))
        {
            return OfQuadratic(product);
        }

        bool isConvex = IsEntropy(product.Left, product.Right) || IsEntropy(product.Right, product.Left)
            || IsQuadraticOverLinear(product);
        return isConvex ? Curvature.Convex : OfPowerProduct(product);
    }

    private bool IsEntropy(Expression u, Expression log) =>
        log is Logarithm logarithm && ReferenceEquals(logarithm.Operand, u) && IsAffine(u);

    private bool IsQuadraticOverLinear(Product product) =>
        product is { Left: Power { Exponent: 2 } square, Right: Power { Exponent: -1 } divisor }
        && IsAffine(square.Operand) && IsPositiveAffine(divisor.Operand);

    /// <summary>
    /// Π uₖ^pₖ over affine uₖ ≥ 0 is concave for p > 0 with Σp ≤ 1. It is convex for p &lt; 0, or for just one pₖ > 0
    /// with Σp ≥ 1.
    /// </summary>
    private Curvature OfPowerProduct(Expression expression)
    {
        var exponents = new List<double>();
        if (expression.TreeSize > LargestPowerProduct || !Collect(expression, 1))
        {
            return Curvature.Unknown;
        }

        int positive = exponents.Count(p => p > 0);
        if (positive == exponents.Count && exponents.Sum() <= 1 + ExponentRoundoff)
        {
            return Curvature.Concave;
        }

        return positive == 0 || (positive == 1 && exponents.Sum() >= 1) ? Curvature.Convex : Curvature.Unknown;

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
        && terms.Items.TrueForAll(term => term is { Weight: > 0, Atom: Exponential exp } && IsConvex(exp.Operand));
}
