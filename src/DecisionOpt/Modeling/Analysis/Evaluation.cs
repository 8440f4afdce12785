using DecisionOpt.Numerics;

namespace DecisionOpt;

/// <summary>
/// Evaluates expressions as they were written, at one point. For many points, compile a <see cref="SmoothExpression"/>.
/// </summary>
internal sealed class Evaluation(Func<Variable, double> variable, Func<Parameter, double> parameter)
{
    /// <summary>Smaller parts are cheaper to evaluate again than to remember.</summary>
    private const int SmallestRemembered = 64;

    private Dictionary<Expression, double>? _known;

    public static double Of(
        Expression expression, Func<Variable, double> variable, Func<Parameter, double> parameter) =>
        new Evaluation(variable, parameter).Value(expression);

    /// <summary>The value at a point whose entries are indexed as the model's variables.</summary>
    public static double Of(Expression expression, double[] point) => At(point).Value(expression);

    public static Evaluation At(double[] point, double[]? parameters = null) =>
        new(symbol => point[symbol.Index], symbol => parameters?[symbol.Index] ?? double.NaN);

    public double Value(Expression expression)
    {
        if (expression.TreeSize < SmallestRemembered)
        {
            return Compute(expression);
        }

        _known ??= [];
        return _known.TryGetValue(expression, out double value) ? value : _known[expression] = Compute(expression);
    }

    private double Compute(Expression expression) => expression switch
    {
        Variable symbol => variable(symbol),
        Parameter symbol => parameter(symbol),
        Constant constant => constant.Value,
        Product product => Value(product.Left) * Value(product.Right),
        Power power => Tape.Raise(Value(power.Operand), power.Exponent),
        Exponential exponential => Math.Exp(Value(exponential.Operand)),
        Logarithm logarithm => Math.Log(Value(logarithm.Operand)),
        Call call => call.Callee.Value(Array.ConvertAll(call.Arguments, Value)),
        LinearNode { TreeSize: < Terms.SmallTree } sum => Sum(sum),
        _ => Sum(Terms.Of(expression)),
    };

    private double Sum(LinearNode small)
    {
        var sum = new CompensatedSum();
        for (int k = 0, count = small.Count; k < count; k++)
        {
            var (weight, operand) = small[k];
            sum.AddProduct(weight, weight == 0 ? 0 : Compute(operand));
        }

        return sum.Value;
    }

    private double Sum(Terms terms)
    {
        var sum = new CompensatedSum(terms.Constant);
        foreach (var (weight, atom) in terms.Items)
        {
            sum.AddProduct(weight, Value(atom));
        }

        return sum.Plus(terms.Residue);
    }
}
