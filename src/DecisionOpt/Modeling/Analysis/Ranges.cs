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

    private Interval Enclose(Expression expression)
    {
        switch (expression)
        {
            case Product product:
                return Of(product.Left) * Of(product.Right);
            case Power power:
                return Of(power.Operand).Pow(power.Exponent);
            case Exponential exponential:
                return Of(exponential.Operand).Exp();
            case Logarithm logarithm:
                return Of(logarithm.Operand).Log();
            default:
                var terms = Terms.Of(expression);
                return terms.Items.Aggregate(
                    new Interval(terms.Constant, terms.Constant), (sum, term) => sum + (term.Weight * Of(term.Atom)));
        }
    }
}
