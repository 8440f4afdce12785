using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace DecisionOpt;

/// <summary>An immutable formula in a model's variables and parameters, written with the ordinary operators.</summary>
/// <remarks>
/// Each operator takes constant time, so a million terms can be added up with <c>+=</c>. The comparison operators,
/// <c>==</c> among them, make a <see cref="Relation"/>; test for null with <c>is null</c>.
/// </remarks>
public abstract class Expression
{
    /// <summary>
    /// How deeply products, powers and functions may nest. Sums do not count, since nothing recurses over them.
    /// </summary>
    internal const int MaxDepth = 256;

    private protected Expression(Model? owner) => Owner = owner;

    private protected Expression(bool isLinear, params ReadOnlySpan<Expression> operands)
    {
        foreach (var operand in operands)
        {
            Owner = CommonOwner(Owner, operand);
            Depth = Math.Max(Depth, operand.Depth);
            TreeSize += operand.TreeSize;
        }

        Depth += isLinear ? 0 : 1;
        if (Depth > MaxDepth)
        {
            throw new ModelException($"An expression nests products, powers and functions more than {MaxDepth} deep. "
                + "Give the inner part its own variable.");
        }
    }

    /// <summary>The model of the symbols in this expression, or null if it has none.</summary>
    internal Model? Owner { get; }

    internal int Depth { get; }

    /// <summary>The number of nodes if shared parts were written out each time. Only its magnitude matters.</summary>
    internal float TreeSize { get; } = 1;

    /// <summary>A constant.</summary>
    /// <exception cref="ModelException">The value is NaN or infinite.</exception>
    public static implicit operator Expression(double value) => new Constant(value);

    /// <summary>The sum.</summary>
    public static Expression operator +(Expression left, Expression right) => Algebra.Add(left, right, subtract: false);

    /// <summary>The difference.</summary>
    public static Expression operator -(Expression left, Expression right) => Algebra.Add(left, right, subtract: true);

    /// <summary>The negative.</summary>
    public static Expression operator -(Expression operand) => Algebra.Scale(-1, operand);

    /// <summary>The multiple.</summary>
    public static Expression operator *(double left, Expression right) => Algebra.Scale(left, right);

    /// <summary>The product.</summary>
    public static Expression operator *(Expression left, Expression right) => Algebra.Multiply(left, right);

    /// <summary>The quotient.</summary>
    public static Expression operator /(Expression left, Expression right) => Algebra.Divide(left, right);

    /// <summary>The relation "at most".</summary>
    public static Relation operator <=(Expression left, Expression right) => new(left, Comparison.AtMost, right);

    /// <summary>The relation "at least".</summary>
    public static Relation operator >=(Expression left, Expression right) => new(left, Comparison.AtLeast, right);

    /// <summary>The relation "equal to".</summary>
    public static Relation operator ==(Expression left, Expression right) => new(left, Comparison.Equal, right);

    /// <summary>Not available: "differs from" is not a constraint that a solver can take.</summary>
    [Obsolete("A constraint needs <=, >= or ==. To test for null, use 'is not null'.", error: true)]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Relation operator !=(Expression left, Expression right) =>
        throw new ModelException("'!=' is not a constraint that a solver can take. Use <=, >= or ==.");

    /// <summary>The square root.</summary>
    public static Expression Sqrt(Expression operand) => Algebra.Raise(operand, 0.5);

    /// <summary>The exponential, e to the given power.</summary>
    public static Expression Exp(Expression operand) => Algebra.Exp(operand);

    /// <summary>The natural logarithm.</summary>
    public static Expression Log(Expression operand) => Algebra.Log(operand);

    /// <summary>A smooth function that your own code computes.</summary>
    /// <param name="name">What to call it in messages.</param>
    /// <param name="arguments">The expressions whose values it is given.</param>
    /// <param name="value">
    /// Its value; NaN outside its domain. An exception that it throws ends the solve and reaches the caller.
    /// </param>
    /// <param name="gradient">Its derivative in each argument. If left out, it is estimated by differences.</param>
    /// <param name="curvature">What you vouch for. An optimum is proven only as far as this is true.</param>
    public static Expression Function(
        string name,
        IEnumerable<Expression> arguments,
        Func<double[], double> value,
        Func<double[], double[]>? gradient = null,
        Curvature curvature = Curvature.Unknown)
    {
        ArgumentNullException.ThrowIfNull(name);
        ArgumentNullException.ThrowIfNull(value);
        return new Call(new UserFunction(name, value, gradient, curvature), Algebra.ToArray(arguments));
    }

    /// <summary>
    /// This expression to a power. If the exponent is not constant, this expression must be positive.
    /// </summary>
    public Expression Pow(Expression exponent) =>
        exponent is Constant constant ? Algebra.Raise(this, constant.Value) : Exp(exponent * Log(this));

    /// <summary>This expression times itself.</summary>
    public Expression Squared() => Algebra.Raise(this, 2);

    /// <summary>Whether the other object is this very expression.</summary>
    public sealed override bool Equals(object? obj) => ReferenceEquals(this, obj);

    /// <inheritdoc/>
    public sealed override int GetHashCode() => RuntimeHelpers.GetHashCode(this);

    /// <summary>The formula as a model file writes it, with every number exact.</summary>
    public sealed override string ToString() => ExpressionText.Of(this);

    internal static Model? CommonOwner(Model? owner, Expression operand) =>
        owner is null || operand.Owner is null || ReferenceEquals(owner, operand.Owner)
            ? owner ?? operand.Owner
            : throw new ModelException($"'{ExpressionText.Brief(operand)}' belongs to another model than the rest of "
                + "its expression. Use one model's variables.");
}
