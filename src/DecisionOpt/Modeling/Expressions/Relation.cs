namespace DecisionOpt;

/// <summary>
/// A comparison of expressions, such as <c>x + y &lt;= 4</c> or <c>0.2 &lt;= x + y &lt;= 0.3</c>, which a model can be
/// told to require.
/// </summary>
public sealed class Relation
{
    private readonly Expression _left;
    private readonly Expression _right;
    private readonly Comparison _comparison;
    private readonly bool _isRange;

    internal Relation(Expression left, Comparison comparison, Expression right)
    {
        ArgumentNullException.ThrowIfNull(left);
        ArgumentNullException.ThrowIfNull(right);
        _left = left;
        _comparison = comparison;
        _right = right;
        Body = right is Constant ? left : left - right;
        double side = right is Constant constant ? constant.Value : 0;
        Lower = comparison == Comparison.AtMost ? double.NegativeInfinity : side;
        Upper = comparison == Comparison.AtLeast ? double.PositiveInfinity : side;
        CheckSides();
    }

    private Relation(Relation first, Comparison comparison, Expression last)
    {
        ArgumentNullException.ThrowIfNull(last);
        if (first._isRange || first._comparison != comparison
            || first._left is not Constant start || last is not Constant end)
        {
            throw new ModelException($"'{first.Brief()}' can be chained only as number <= expression <= number, "
                + "or with >=. Require each link by itself.");
        }

        _left = start;
        _right = Body = first._right;
        _isRange = true;
        Lower = comparison == Comparison.AtMost ? start.Value : end.Value;
        Upper = comparison == Comparison.AtMost ? end.Value : start.Value;
        CheckSides();
    }

    /// <summary>
    /// The expression that must lie between <see cref="Lower"/> and <see cref="Upper"/>: the left side less the right.
    /// </summary>
    internal Expression Body { get; }

    internal double Lower { get; }

    internal double Upper { get; }

    internal bool IsEquality => Lower == Upper;

    /// <summary>Closes the range in <c>0.2 &lt;= x + y &lt;= 0.3</c>.</summary>
    public static Relation operator <=(Relation first, Expression upper) =>
        new(NotNull(first), Comparison.AtMost, upper);

    /// <summary>Closes the range in <c>0.3 &gt;= x + y &gt;= 0.2</c>.</summary>
    public static Relation operator >=(Relation first, Expression lower) =>
        new(NotNull(first), Comparison.AtLeast, lower);

    /// <summary>The relation as a model file writes it.</summary>
    public override string ToString() => Write(expression => expression.ToString());

    /// <summary>The start of the text, for a message.</summary>
    internal string Brief() => Write(ExpressionText.Brief);

    private static Relation NotNull(Relation first) => first ?? throw new ArgumentNullException(nameof(first));

    /// <summary>Engines take such a number for infinity, and would call a feasible model infeasible.</summary>
    private void CheckSides()
    {
        if (Lower >= Solvers.Tolerance.Infinity || Upper <= -Solvers.Tolerance.Infinity)
        {
            throw ModelException.Of(
                $"'{Brief()}' demands a value of 1e20 or more in size, which counts as infinite. Use larger units.");
        }
    }

    private string Write(Func<Expression, string> text) => _comparison switch
    {
        _ when _isRange => $"{ExpressionText.Number(Lower)} <= {text(Body)} <= {ExpressionText.Number(Upper)}",
        Comparison.AtMost => $"{text(_left)} <= {text(_right)}",
        Comparison.AtLeast => $"{text(_left)} >= {text(_right)}",
        _ => $"{text(_left)} == {text(_right)}",
    };
}

internal enum Comparison
{
    AtMost,
    AtLeast,
    Equal,
}
