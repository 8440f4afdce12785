namespace DecisionOpt;

/// <summary>Encloses the values of expressions over a box of the variables, by default their bounds.</summary>
internal sealed class Ranges(Func<Variable, Interval>? box = null)
{
    private readonly Dictionary<Expression, Interval> _known = [];

    public Interval Of(Expression expression) => expression switch
    {
        Variable variable => box?.Invoke(variable) ?? new Interval(variable.Lower, variable.Upper),
        Parameter or Call => Interval.Everything,
        _ => _known.TryGetValue(expression, out var range) ? range : _known[expression] = Enclose(expression),
    };

    private Interval Enclose(Expression expression) => expression switch
    {
        Product product => Of(product.Left) * Of(product.Right),
        Power power => Of(power.Operand).Pow(power.Exponent),
        Exponential exponential => Of(exponential.Operand).Exp(),
        Logarithm logarithm => Of(logarithm.Operand).Log(),
        _ => Enclose(Terms.Of(expression)),
    };

    private Interval Enclose(Terms terms) => terms.Items.Aggregate(
        new Interval(terms.Constant, terms.Constant), (sum, term) => sum + (term.Weight * Of(term.Atom)));
}
