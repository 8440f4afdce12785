namespace DecisionOpt;

/// <summary>A finite number.</summary>
internal sealed class Constant(double value) : Expression(null)
{
    public double Value { get; } = Algebra.Finite(value);
}

/// <summary>
/// A weighted sum of operands. These chain to any depth, so they are only ever walked by <see cref="Terms"/>.
/// </summary>
internal abstract class LinearNode(params ReadOnlySpan<Expression> operands) : Expression(isLinear: true, operands)
{
    public abstract int Count { get; }

    public abstract Term this[int index] { get; }
}

/// <summary>left + weight · right.</summary>
internal sealed class Addition(Expression left, double weight, Expression right) : LinearNode(left, right)
{
    public override int Count => 2;

    public override Term this[int index] => index == 0 ? new(1, left) : new(weight, right);
}

/// <summary>factor · operand.</summary>
internal sealed class Scaled(double factor, Expression operand) : LinearNode(operand)
{
    public override int Count => 1;

    public override Term this[int index] => new(factor, operand);
}

/// <summary>Σ weights[k] · operands[k]; with no weights, the plain sum.</summary>
internal sealed class WeightedSum(double[]? weights, Expression[] operands) : LinearNode(operands)
{
    public bool HasSmallOperands { get; } = Array.TrueForAll(operands, operand => operand.TreeSize < Terms.SmallTree);

    public override int Count => operands.Length;

    public override Term this[int index] => new(weights?[index] ?? 1, operands[index]);
}

/// <summary>left · right, neither of them constant. A quotient is a product with a power of −1.</summary>
internal sealed class Product(Expression left, Expression right) : Expression(isLinear: false, left, right)
{
    public Expression Left { get; } = left;

    public Expression Right { get; } = right;
}

/// <summary>The operand to a constant exponent other than 0 and 1.</summary>
internal sealed class Power(Expression operand, double exponent) : Expression(isLinear: false, operand)
{
    public Expression Operand { get; } = operand;

    public double Exponent { get; } = exponent;
}

/// <summary>e to the operand.</summary>
internal sealed class Exponential(Expression operand) : Expression(isLinear: false, operand)
{
    public Expression Operand { get; } = operand;
}

/// <summary>The natural logarithm of the operand.</summary>
internal sealed class Logarithm(Expression operand) : Expression(isLinear: false, operand)
{
    public Expression Operand { get; } = operand;
}

/// <summary>A user's function of some arguments.</summary>
internal sealed class Call(UserFunction function, Expression[] arguments) : Expression(isLinear: false, arguments)
{
    public UserFunction Callee { get; } = function;

    public Expression[] Arguments { get; } = arguments;
}
