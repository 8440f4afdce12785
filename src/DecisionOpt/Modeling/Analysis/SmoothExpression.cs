using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>An expression compiled for an engine, with its exact sparse gradient and Hessian. One thread uses it at a time.</summary>
internal sealed class SmoothExpression : ISmoothFunction
{
    private readonly Tape _tape;
    private readonly (int Step, int Place)[] _loads;
    private TapeHessian? _hessian;

    /// <summary>Compiles an expression. A variable's column is its index, unless <paramref name="columnOf"/> gives another.</summary>
    public SmoothExpression(Expression expression, Func<Variable, int>? columnOf = null)
    {
        _tape = new Tape(expression, columnOf ?? (variable => variable.Index));
        int[] loads = [.. Enumerable.Range(0, _tape.Steps.Length).Where(s => _tape.Steps[s].Operation == Tape.Operation.Load)];
        Columns = [.. loads.Select(s => _tape.Steps[s].Column).Distinct().Order()];
        _loads = Array.ConvertAll(loads, s => (s, Array.BinarySearch(Columns, _tape.Steps[s].Column)));
    }

    public int[] Columns { get; }

    public (int Row, int Column)[] HessianPattern => SecondOrder.Pattern;

    // The pattern can be far larger than the expression, so it is built only for an engine that asks.
    private TapeHessian SecondOrder => _hessian ??= new TapeHessian(_tape);

    public double Evaluate(ReadOnlySpan<double> x) => _tape.Forward(x, withPartials: false);

    public double Gradient(ReadOnlySpan<double> x, Span<double> gradient)
    {
        double value = _tape.Forward(x, withPartials: true);
        _tape.Reverse();
        gradient[..Columns.Length].Clear();
        foreach (var (step, place) in _loads)
        {
            gradient[place] += _tape.Adjoints[step];
        }

        return value;
    }

    public void Hessian(ReadOnlySpan<double> x, Span<double> hessian)
    {
        _tape.Forward(x, withPartials: true);
        _tape.Reverse();
        SecondOrder.Accumulate(hessian);
    }
}
