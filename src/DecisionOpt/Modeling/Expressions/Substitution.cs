namespace DecisionOpt;

/// <summary>
/// Rewrites expressions with each variable and parameter replaced. Parts that expressions share stay shared.
/// </summary>
internal sealed class Substitution(Func<Variable, Expression> variable, Func<Parameter, Expression>? parameter = null)
{
    private readonly Dictionary<Expression, Expression> _done = [];

    /// <summary>Replaces variables and whole operands, each known by its identity, and keeps the rest.</summary>
    public static Substitution Replacing(IEnumerable<(Expression Part, Variable Replacement)> pairs)
    {
        var replacements = pairs.ToDictionary(pair => pair.Part, Expression (pair) => pair.Replacement);
        var substitution = new Substitution(symbol => replacements.GetValueOrDefault(symbol, symbol));
        foreach (var (part, replacement) in replacements)
        {
            substitution._done[part] = replacement;
        }

        return substitution;
    }

    /// <summary>The variables that an expression names, by ascending index.</summary>
    public static Variable[] VariablesOf(Expression expression)
    {
        var found = new HashSet<Variable>();
        var seen = new HashSet<Expression>();
        var pending = new Stack<Expression>([expression]);
        while (pending.TryPop(out var next))
        {
            foreach (var (_, atom) in Terms.Of(next).Items)
            {
                if (atom is Variable symbol)
                {
                    found.Add(symbol);
                }
                else if (seen.Add(atom))
                {
                    Array.ForEach(OperandsOf(atom), pending.Push);
                }
            }
        }

        return [.. found.OrderBy(symbol => symbol.Index)];
    }

    /// <summary>The operands of an atom; none for a symbol.</summary>
    public static Expression[] OperandsOf(Expression atom) => atom switch
    {
        Product product => [product.Left, product.Right],
        Power power => [power.Operand],
        Exponential exponential => [exponential.Operand],
        Logarithm logarithm => [logarithm.Operand],
        Call call => call.Arguments,
        _ => [],
    };

    public Relation Apply(Relation relation)
    {
        var body = Apply(relation.Body);
        return relation switch
        {
            { IsEquality: true } => body == relation.Upper,
            { Lower: double.NegativeInfinity } => body <= relation.Upper,
            { Upper: double.PositiveInfinity } => body >= relation.Lower,
            _ => relation.Lower <= body <= relation.Upper,
        };
    }

    public Expression Apply(Expression expression) => expression switch
    {
        Constant => expression,
        Variable symbol => variable(symbol),
        Parameter symbol => parameter?.Invoke(symbol) ?? symbol,
        _ => _done.TryGetValue(expression, out var done) ? done : _done[expression] = Rebuild(expression),
    };

    private Expression Rebuild(Expression expression)
    {
        switch (expression)
        {
            case Product product:
                return Apply(product.Left) * Apply(product.Right);
            case Power power:
                return Algebra.Raise(Apply(power.Operand), power.Exponent);
            case Exponential exponential:
                return Algebra.Exp(Apply(exponential.Operand));
            case Logarithm logarithm:
                return Algebra.Log(Apply(logarithm.Operand));
            case Call call:
                return new Call(call.Callee, Array.ConvertAll(call.Arguments, Apply));
            default:
                var terms = Terms.Of(expression);
                double[] weights = [.. terms.Items.Select(term => term.Weight)];
                return Algebra.Sum(weights, [.. terms.Items.Select(term => Apply(term.Atom))]) + terms.Constant;
        }
    }
}
