namespace DecisionOpt;

/// <summary>
/// An expression as a list of steps, each after its operands, with the sweeps that give its value and gradient.
/// </summary>
/// <remarks>
/// The forward sweep stores each step's value and its partial derivative in each operand. The reverse sweep then gives
/// each step's adjoint, ∂result/∂step, so a gradient costs a small multiple of one evaluation (Griewank and Walther,
/// 2008).
/// </remarks>
internal sealed class Tape
{
    private readonly List<Step> _steps = [];
    private readonly List<int> _operands = [];
    private readonly List<double> _weights = [];
    private readonly Dictionary<Expression, int> _recorded = [];

    public Tape(Expression expression)
    {
        Record(expression);
        Steps = [.. _steps];
        Operands = [.. _operands];
        Partials = [.. _weights];
        Values = new double[Steps.Length];
        Adjoints = new double[Steps.Length];
        _recorded.Clear();
    }

    public enum Operation
    {
        Load,
        Sum,
        Product,
        Power,
        Exp,
        Log,
        Call,
    }

    /// <summary>The steps; the last is the result.</summary>
    public Step[] Steps { get; }

    /// <summary>
    /// The step that each operand refers to. A step's operands are the entries from its Start up to its End.
    /// </summary>
    public int[] Operands { get; }

    /// <summary>The derivative of a step in each operand. For a sum these are its weights, and never change.</summary>
    public double[] Partials { get; }

    public double[] Values { get; }

    public double[] Adjoints { get; }

    /// <summary>A power, with the common exponents taken exactly and quickly.</summary>
    public static double Raise(double value, double exponent) => exponent switch
    {
        0 => 1,
        1 => value,
        2 => value * value,
        0.5 => Math.Sqrt(value),
        -1 => 1 / value,
        _ => Math.Pow(value, exponent),
    };

    public double Forward(ReadOnlySpan<double> x, bool withPartials)
    {
        for (int s = 0; s < Steps.Length; s++)
        {
            ref readonly var step = ref Steps[s];
            Values[s] = step.Operation switch
            {
                Operation.Load => x[step.Column],
                Operation.Sum => Sum(step),
                Operation.Product => Values[Operands[step.Start]] * Values[Operands[step.Start + 1]],
                Operation.Power => Raise(Values[Operands[step.Start]], step.Number),
                Operation.Exp => Math.Exp(Values[Operands[step.Start]]),
                Operation.Log => Math.Log(Values[Operands[step.Start]]),
                _ => step.Callee!.Value(ArgumentsOf(step)),
            };
            if (withPartials && step.Operation > Operation.Sum)
            {
                SetPartials(step, Values[s]);
            }
        }

        return Values[^1];
    }

    public void Reverse()
    {
        Array.Clear(Adjoints);
        Adjoints[^1] = 1;
        for (int s = Steps.Length - 1; s >= 0; s--)
        {
            for (int k = Steps[s].Start; k < Steps[s].End; k++)
            {
                Adjoints[Operands[k]] += Adjoints[s] * Partials[k];
            }
        }
    }

    public double[] ArgumentsOf(in Step step) =>
        Array.ConvertAll(Operands[step.Start..step.End], operand => Values[operand]);

    private double Sum(in Step step)
    {
        double sum = step.Number;
        for (int k = step.Start; k < step.End; k++)
        {
            sum += Partials[k] * Values[Operands[k]];
        }

        return sum;
    }

    private void SetPartials(in Step step, double value)
    {
        if (step.Callee is { } callee)
        {
            callee.Gradient(ArgumentsOf(step)).CopyTo(Partials, step.Start);
            return;
        }

        double operand = Values[Operands[step.Start]];
        Partials[step.Start] = step.Operation switch
        {
            Operation.Product => Values[Operands[step.Start + 1]],
            Operation.Power => step.Number * Raise(operand, step.Number - 1),
            Operation.Exp => value,
            _ => 1 / operand,
        };
        if (step.Operation == Operation.Product)
        {
            Partials[step.Start + 1] = operand;
        }
    }

    private int Record(Expression expression)
    {
        if (_recorded.TryGetValue(expression, out int index))
        {
            return index;
        }

        Terms? terms = expression is LinearNode or Constant ? Terms.Of(expression) : null;
        var parts = terms?.Items.Select(term => term.Atom).ToArray() ?? Substitution.OperandsOf(expression);
        int[] operands = Array.ConvertAll(parts, Record);
        var step = new Step(Operation.Sum, _operands.Count, _operands.Count + operands.Length, terms?.Constant ?? 0);
        _operands.AddRange(operands);
        _weights.AddRange(terms?.Items.Select(term => term.Weight) ?? new double[operands.Length]);
        _steps.Add(expression switch
        {
            Variable variable => step with { Operation = Operation.Load, Column = variable.Index },
            Parameter parameter => throw ModelException.Of(
                $"'{parameter.Name}' is uncertain, but only variables and numbers are allowed here."),
            Product => step with { Operation = Operation.Product },
            Power power => step with { Operation = Operation.Power, Number = power.Exponent },
            Exponential => step with { Operation = Operation.Exp },
            Logarithm => step with { Operation = Operation.Log },
            Call call => step with { Operation = Operation.Call, Callee = call.Callee },
            _ => step,
        });
        return _recorded[expression] = _steps.Count - 1;
    }

    /// <summary>One operation. Its number is the constant of a sum or the exponent of a power.</summary>
    public readonly record struct Step(
        Operation Operation, int Start, int End, double Number, int Column = -1, UserFunction? Callee = null);
}
