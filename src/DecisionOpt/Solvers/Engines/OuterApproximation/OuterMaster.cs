using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>The master problem: a problem's own columns and rows, then auxiliary columns and gradient cuts.</summary>
internal sealed class OuterMaster(LinearProblem linear, SolveContext context) : IDisposable
{
    /// <summary>A cut is scaled up to suit the engine's tolerance, until its largest entry reaches this.</summary>
    private const double LargestEntry = 1e6;

    private LinearProblemBuilder _problem = new(linear);
    private WarmLp? _lp;
    private int _firstCut = int.MaxValue;

    public int AddColumn(double lower, double cost = 0) => _problem.AddColumn(lower, double.PositiveInfinity, cost);

    /// <summary>Adds a row that is never removed. All of these come before the first cut.</summary>
    public int AddRow(ReadOnlySpan<int> columns, ReadOnlySpan<double> coefficients, double lower, double upper) =>
        _problem.AddRow(columns, coefficients, lower, upper);

    /// <summary>Adds coefficients·x ≤ limit, multiplied by the returned factor.</summary>
    public (int Row, double Factor) AddCut(ReadOnlySpan<int> columns, Span<double> coefficients, double limit)
    {
        double largest = Magnitude.OrOne(Dense.MaxNorm(coefficients));
        double factor = Math.Min(Math.Max(1 / Magnitude.Geometric(coefficients), 1), LargestEntry / largest);
        Dense.Scale(coefficients, factor);
        limit = Math.Max(limit * factor, -Tolerance.Infinity / 10);
        _firstCut = Math.Min(_firstCut, _problem.RowCount);
        _lp?.AddRow(columns, coefficients, double.NegativeInfinity, limit);
        return (_problem.AddRow(columns, coefficients, double.NegativeInfinity, limit), factor);
    }

    /// <summary>The master with these bounds on the problem's own columns.</summary>
    public LinearProblem Within(LinearProblem bounds)
    {
        LinearProblem problem = _problem.Build().Normalized();
        bounds.Lower.CopyTo(problem.Lower, 0);
        bounds.Upper.CopyTo(problem.Upper, 0);
        return problem;
    }

    /// <summary>The same as a warm LP, which gets every later cut too, until the next one is opened.</summary>
    public WarmLp Open(LinearProblem bounds)
    {
        Dispose();
        return _lp = context.OpenWarm(Presolve.FoldFixedIntegers(Within(bounds)));
    }

    /// <summary>Removes the cuts that do not bind in the open LP, once they far outnumber the columns.</summary>
    public void RemoveIdleCuts()
    {
        if (_lp is null || _lp.RowCount - _firstCut <= 2 * _lp.ColumnCount)
        {
            return;
        }

        double[] duals = [.. _lp.RowDuals];
        bool IsIdle(int row) => row >= _firstCut && duals[row] == 0;
        _lp.RemoveRows(IsIdle);
        var kept = Enumerable.Range(0, duals.Length).Where(row => !IsIdle(row));
        _problem = new LinearProblemBuilder(_problem.Build(), kept);
    }

    public void Dispose()
    {
        _lp?.Dispose();
        _lp = null;
    }
}
