using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>The exact sparse Hessian of a <see cref="Tape"/>.</summary>
/// <remarks>
/// With v = φ(a, b, …) a step and v̄ its adjoint,   ∇²result = Σ over steps of  v̄ · Σ over operand pairs of  φ_ab · ∇a
/// ∇bᵀ. Sums have no φ_ab, so sparse gradients are carried forward only for the steps beneath a nonlinear one. Every
/// index is worked out once, and an evaluation only multiplies and adds. If the solve must stop while a large pattern
/// is worked out, the Hessian is left empty: engines use it only to choose a step, and are about to return.
/// </remarks>
internal sealed class TapeHessian
{
    private readonly Tape _tape;

    /// <summary>For each step beneath a nonlinear one: its columns, and its derivative in each.</summary>
    private readonly (int[] Columns, double[] Slopes)[] _gradients;

    /// <summary>For each operand of such a step: where each of the operand's columns stands among the step's.</summary>
    private readonly int[][] _places;

    private readonly List<Pair> _pairs = [];

    private readonly SolveContext? _context;
    private long _entriesPlanned;

    public TapeHessian(Tape tape, SolveContext? context)
    {
        _tape = tape;
        _context = context;
        _gradients = new (int[], double[])[tape.Steps.Length];
        _places = new int[tape.Operands.Length][];
        var entries = new Dictionary<(int Row, int Column), int>();
        bool[] carried = StepsBeneathNonlinearOnes();
        for (int s = 0; s < tape.Steps.Length; s++)
        {
            if (carried[s])
            {
                PlanGradient(s);
            }

            if (!TryPlanPairs(s, entries))
            {
                _pairs.Clear();
                entries.Clear();
                break;
            }
        }

        Pattern = [.. entries.Keys];
    }

    public (int Row, int Column)[] Pattern { get; }

    /// <summary>Writes the Hessian at the point of the tape's last forward and reverse sweeps.</summary>
    public void Accumulate(Span<double> hessian)
    {
        CarryGradients();
        hessian[..Pattern.Length].Clear();
        double[][] calleeHessian = [];
        foreach (var pair in _pairs)
        {
            ref readonly var step = ref _tape.Steps[pair.Step];
            if (step.Callee is { } callee && pair is { First: 0, Second: 0 })
            {
                calleeHessian = callee.Hessian(_tape.ArgumentsOf(step));
            }

            int a = _tape.Operands[step.Start + pair.First], b = _tape.Operands[step.Start + pair.Second];
            double operand = _tape.Values[a];
            double factor = _tape.Adjoints[pair.Step] * step.Operation switch
            {
                Tape.Operation.Product => 1,
                Tape.Operation.Power => step.Number * (step.Number - 1) * Tape.Raise(operand, step.Number - 2),
                Tape.Operation.Exp => _tape.Values[pair.Step],
                Tape.Operation.Log => -1 / (operand * operand),
                _ => (calleeHessian[pair.First][pair.Second] + calleeHessian[pair.Second][pair.First]) / 2,
            };
            AddLowerTriangle(factor, _gradients[a], _gradients[b], pair.Entries, hessian);
        }
    }

    private static void AddLowerTriangle(
        double factor,
        (int[] Columns, double[] Slopes) a,
        (int[] Columns, double[] Slopes) b,
        int[] entries,
        Span<double> hessian)
    {
        for (int i = 0, next = 0; i < a.Columns.Length; i++)
        {
            for (int j = 0; j < b.Columns.Length && b.Columns[j] <= a.Columns[i]; j++)
            {
                hessian[entries[next++]] += factor * a.Slopes[i] * b.Slopes[j];
            }
        }
    }

    private bool[] StepsBeneathNonlinearOnes()
    {
        var carried = new bool[_tape.Steps.Length];
        for (int s = carried.Length - 1; s >= 0; s--)
        {
            for (int k = _tape.Steps[s].Start; k < _tape.Steps[s].End; k++)
            {
                carried[_tape.Operands[k]] |= carried[s] || _tape.Steps[s].Operation != Tape.Operation.Sum;
            }
        }

        return carried;
    }

    private void PlanGradient(int s)
    {
        var step = _tape.Steps[s];
        int[] columns = step.Operation == Tape.Operation.Load
            ? [step.Column]
            : [.. _tape.Operands[step.Start..step.End]
                .SelectMany(operand => _gradients[operand].Columns).Distinct().Order()];
        _gradients[s] = (columns, step.Operation == Tape.Operation.Load ? [1] : new double[columns.Length]);
        for (int k = step.Start; k < step.End; k++)
        {
            int[] own = _gradients[_tape.Operands[k]].Columns;
            _places[k] = Array.ConvertAll(own, column => Array.BinarySearch(columns, column));
        }
    }

    private bool TryPlanPairs(int s, Dictionary<(int Row, int Column), int> entries)
    {
        var step = _tape.Steps[s];
        int count = step.Operation == Tape.Operation.Sum ? 0 : step.End - step.Start;
        for (int first = 0; first < count; first++)
        {
            for (int second = 0; second < count; second++)
            {
                if (step.Operation == Tape.Operation.Product && first == second)
                {
                    continue;
                }

                int[] rows = _gradients[_tape.Operands[step.Start + first]].Columns;
                int[] columns = _gradients[_tape.Operands[step.Start + second]].Columns;
                if (PlanEntries(rows, columns, entries) is not { } places)
                {
                    return false;
                }

                _pairs.Add(new Pair(s, first, second, places));
            }
        }

        return true;
    }

    /// <summary>The entry of each pair of columns in the lower triangle; null if the solve must stop.</summary>
    private int[]? PlanEntries(int[] rows, int[] columns, Dictionary<(int Row, int Column), int> entries)
    {
        if ((long)rows.Length * columns.Length > 2L * Polynomial.MaxTerms)
        {
            const string Remedy = "Give each long sum in it its own variable.";
            throw ModelException.Of($"A term has over {Polynomial.MaxTerms:N0} second derivatives. {Remedy}");
        }

        var places = new List<int>();
        foreach (int row in rows)
        {
            foreach (int column in columns.TakeWhile(column => column <= row))
            {
                places.Add(entries.TryAdd((row, column), entries.Count) ? entries.Count - 1 : entries[(row, column)]);
                if (++_entriesPlanned % Polynomial.TermsPerPoll == 0 && _context?.ShouldStop == true)
                {
                    return null;
                }
            }
        }

        return [.. places];
    }

    private void CarryGradients()
    {
        for (int s = 0; s < _gradients.Length; s++)
        {
            ref readonly var step = ref _tape.Steps[s];
            if (_gradients[s].Slopes is not { } slopes || step.Operation == Tape.Operation.Load)
            {
                continue;
            }

            Array.Clear(slopes);
            for (int k = step.Start; k < step.End; k++)
            {
                double[] inner = _gradients[_tape.Operands[k]].Slopes;
                for (int i = 0; i < inner.Length; i++)
                {
                    slopes[_places[k][i]] += _tape.Partials[k] * inner[i];
                }
            }
        }
    }

    /// <summary>
    /// Two operands of a nonlinear step, and the Hessian entry that each product of their slopes adds to.
    /// </summary>
    private readonly record struct Pair(int Step, int First, int Second, int[] Entries);
}
