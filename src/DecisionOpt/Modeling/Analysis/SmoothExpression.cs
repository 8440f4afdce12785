using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>
/// An expression compiled for an engine, with its exact sparse gradient and Hessian. One thread uses it at a time.
/// </summary>
internal sealed class SmoothExpression : ISmoothFunction
{
    private readonly Tape _tape;
    private readonly (int Step, int Place)[] _loads;
    private readonly SolveContext? _context;
    private TapeHessian? _hessian;

    /// <summary>Compiles an expression for a solve. A variable's column is its index.</summary>
    public SmoothExpression(Expression expression, SolveContext? context = null)
    {
        _tape = new Tape(expression);
        _context = context;
        var loads = _tape.Steps.Index().Where(step => step.Item.Operation == Tape.Operation.Load).ToList();
        Columns = [.. loads.Select(load => load.Item.Column).Distinct().Order()];
        _loads = [.. loads.Select(load => (load.Index, Array.BinarySearch(Columns, load.Item.Column)))];
    }

    public int[] Columns { get; }

    public (int Row, int Column)[] HessianPattern => SecondOrder.Pattern;

    // The pattern can be far larger than the expression, so it is built only for an engine that asks.
    private TapeHessian SecondOrder => _hessian ??= new TapeHessian(_tape, _context);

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
