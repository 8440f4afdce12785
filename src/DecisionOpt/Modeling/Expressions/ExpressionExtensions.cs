namespace DecisionOpt;

/// <summary>Sums and inner products of expressions.</summary>
public static class ExpressionExtensions
{
    /// <summary>The sum of the expressions; 0 if there are none.</summary>
    public static Expression Sum(this IEnumerable<Expression> terms) => Algebra.Sum(null, Algebra.ToArray(terms));

    /// <summary>The sum of one expression for each item; 0 if there are none.</summary>
    /// <remarks>The constraint on the term's type keeps this from capturing sums of plain numbers.</remarks>
    public static Expression Sum<TItem, TTerm>(this IEnumerable<TItem> items, Func<TItem, TTerm> term)
        where TTerm : Expression => items.Select(term).Sum();

    /// <summary>The sum of the products of corresponding expressions.</summary>
    /// <exception cref="ModelException">The two lengths differ.</exception>
    public static Expression Dot(this IEnumerable<Expression> left, IEnumerable<Expression> right)
    {
        Expression[] first = Algebra.ToArray(left), second = Algebra.ToArray(right);
        CheckLengths(first.Length, second.Length);
        return first.Zip(second, Algebra.Multiply).Sum();
    }

    /// <summary>The sum of the expressions, each times its weight.</summary>
    /// <exception cref="ModelException">The two lengths differ, or a weight is not finite.</exception>
    public static Expression Dot(this IEnumerable<Expression> terms, IEnumerable<double> weights)
    {
        ArgumentNullException.ThrowIfNull(weights);
        Expression[] operands = Algebra.ToArray(terms);
        double[] factors = [.. weights];
        CheckLengths(operands.Length, factors.Length);
        return Algebra.Sum(factors, operands);
    }

    /// <inheritdoc cref="Dot(IEnumerable{Expression}, IEnumerable{double})"/>
    public static Expression Dot(this IEnumerable<double> weights, IEnumerable<Expression> terms) => terms.Dot(weights);

    private static void CheckLengths(int left, int right)
    {
        if (left != right)
        {
            throw ModelException.Of(
                $"Dot was given lists of {left} and {right} entries, but their lengths must be equal.");
        }
    }
}
