namespace DecisionOpt;

/// <summary>
/// Builds expression nodes in one normal form: constants are folded, and constant factors stand outside products.
/// </summary>
internal static class Algebra
{
    private const string NotFiniteRemedy = "Look for missing data or a division by zero.";

    public static double Finite(double value) => double.IsFinite(value)
        ? value
        : throw ModelException.Of($"An expression holds {value}, but its numbers must be finite. {NotFiniteRemedy}");

    public static Expression Add(Expression left, Expression right, bool subtract)
    {
        ArgumentNullException.ThrowIfNull(left);
        ArgumentNullException.ThrowIfNull(right);
        return (left, right) switch
        {
            (Constant a, Constant b) => subtract ? a.Value - b.Value : a.Value + b.Value,
            (_, Constant { Value: 0 }) => left,
            (Constant { Value: 0 }, _) => subtract ? Scale(-1, right) : right,

            // Taking the factor in leaves one lasting node for each term of a long sum, which halves the collector's
            // work.
            (_, Scaled scaled) => new Addition(left, subtract ? -scaled[0].Weight : scaled[0].Weight, scaled[0].Atom),
            _ => new Addition(left, subtract ? -1 : 1, right),
        };
    }

    public static Expression Scale(double factor, Expression operand)
    {
        ArgumentNullException.ThrowIfNull(operand);
        var (inner, core) = Split(operand);
        factor = Finite(factor * inner);
        if (core is null || factor == 0)
        {
            return factor;
        }

        return factor == 1 ? core : new Scaled(factor, core);
    }

    public static Expression Multiply(Expression left, Expression right)
    {
        ArgumentNullException.ThrowIfNull(left);
        ArgumentNullException.ThrowIfNull(right);
        var (a, first) = Split(left);
        var (b, second) = Split(right);
        if (first is null || second is null)
        {
            return first is null ? Scale(a, right) : Scale(b, left);
        }

        return ReferenceEquals(first, second)
            ? Scale(a * b, new Power(first, 2))
            : Scale(a * b, new Product(Share(first, second), Share(second, first)));
    }

    public static Expression Divide(Expression left, Expression right)
    {
        ArgumentNullException.ThrowIfNull(left);
        ArgumentNullException.ThrowIfNull(right);
        var (a, first) = Split(left);
        var (b, second) = Split(right);
        if (b == 0)
        {
            throw ModelException.Of($"'{ExpressionText.Brief(left)}' is divided by zero.");
        }

        return Scale(a / b, Multiply(first ?? 1, second is null ? 1 : new Power(second, -1)));
    }

    public static Expression Raise(Expression operand, double exponent)
    {
        ArgumentNullException.ThrowIfNull(operand);
        return exponent switch
        {
            _ when operand is Constant constant =>
                Fold(Math.Pow(constant.Value, exponent), $"{constant.Value} to the power {exponent}"),
            0 => 1,
            1 => operand,
            _ => new Power(operand, exponent),
        };
    }

    public static Expression Exp(Expression operand)
    {
        ArgumentNullException.ThrowIfNull(operand);
        return operand is Constant constant
            ? Fold(Math.Exp(constant.Value), $"exp({constant.Value})")
            : new Exponential(operand);
    }

    public static Expression Log(Expression operand)
    {
        ArgumentNullException.ThrowIfNull(operand);
        return operand is Constant constant
            ? Fold(Math.Log(constant.Value), $"log({constant.Value})")
            : new Logarithm(operand);
    }

    public static Expression Sum(double[]? weights, Expression[] operands)
    {
        Array.ForEach(weights ?? [], weight => Finite(weight));
        var sum = new WeightedSum(weights, operands);
        return Array.TrueForAll(operands, operand => operand is Constant) ? Terms.Of(sum).Constant : sum;
    }

    public static Expression[] ToArray(IEnumerable<Expression> expressions)
    {
        ArgumentNullException.ThrowIfNull(expressions);
        Expression[] array = [.. expressions];
        int missing = Array.FindIndex(array, expression => expression is null);
        return missing < 0
            ? array
            : throw new ArgumentNullException(nameof(expressions), $"The expression at position {missing} is null.");
    }

    /// <summary>
    /// A sum that is written out twice in u·log(u) becomes one node, by which the product is known to be convex.
    /// </summary>
    private static Expression Share(Expression factor, Expression other) =>
        factor is LinearNode && other is Logarithm { Operand: LinearNode operand } && Terms.Of(factor) is var outer
        && Terms.Of(operand) is var inner && outer.Constant == inner.Constant && outer.Items.SequenceEqual(inner.Items)
            ? operand
            : factor;

    /// <summary>An expression as factor · core, with no core for a constant.</summary>
    private static (double Factor, Expression? Core) Split(Expression expression) => expression switch
    {
        Constant constant => (constant.Value, null),
        Scaled scaled => (scaled[0].Weight, scaled[0].Atom),
        _ => (1, expression),
    };

    private static Expression Fold(double value, FormattableString formula) => double.IsFinite(value)
        ? value
        : throw ModelException.Of(
            $"{FormattableString.Invariant(formula)} is {value}, but the numbers in an expression must be finite.");
}
