namespace DecisionOpt;

/// <summary>Rewrites expressions with each variable replaced. Parts that expressions share stay shared.</summary>
internal sealed class Substitution(Func<Variable, Expression> variable)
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
        Constant or Parameter => expression,
        Variable symbol => variable(symbol),
        _ => _done.TryGetValue(expression, out var done) ? done : _done[expression] = Rebuild(expression),
    };

    private Expression Rebuild(Expression expression) => expression switch
    {
        Product product => Apply(product.Left) * Apply(product.Right),
        Power power => Algebra.Raise(Apply(power.Operand), power.Exponent),
        Exponential exponential => Algebra.Exp(Apply(exponential.Operand)),
        Logarithm logarithm => Algebra.Log(Apply(logarithm.Operand)),
        Call call => new Call(call.Callee, Array.ConvertAll(call.Arguments, Apply)),
        _ => Rebuild(Terms.Of(expression)),
    };

    private Expression Rebuild(Terms terms) =>
        terms.Items.Select(term => Apply(term.Atom)).Dot(terms.Items.Select(term => term.Weight)) + terms.Constant;
}
