using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>The linear relaxation: a problem's own columns and rows, then helper columns and tangent planes.</summary>
/// <remarks>
/// Its continuous form stays warm in one session. The form with integers is built afresh, as no engine re-solves that warm.
/// </remarks>
internal sealed class OuterMaster(LinearProblem linear, SolveContext context) : IDisposable
{
    private readonly LinearProblemBuilder _whole = new(linear);
    private readonly ILinearSession _continuous = context.Open(linear with { IntegerColumns = [] });

    public int AddColumn(double lower, double cost = 0)
    {
        _whole.AddColumn(lower, double.PositiveInfinity, cost);
        return _continuous.AddColumn(lower, double.PositiveInfinity, cost);
    }

    public int AddRow(ReadOnlySpan<int> columns, ReadOnlySpan<double> coefficients, double lower, double upper)
    {
        _whole.AddRow(columns, coefficients, lower, upper);
        return _continuous.AddRow(columns, coefficients, lower, upper);
    }

    /// <summary>Adds coefficients·x ≤ limit, multiplied by the returned factor so that the engine's tolerance suits its size.</summary>
    public (int Row, double Factor) AddCut(ReadOnlySpan<int> columns, Span<double> coefficients, double limit)
    {
        double factor = 1 / Magnitude.Geometric(coefficients), largest = Dense.MaxNorm(coefficients);
        factor = largest > 0 ? Math.Min(Math.Max(factor, 1), 1e6 / largest) : 1;
        Dense.Scale(coefficients, factor);
        return (AddRow(columns, coefficients, double.NegativeInfinity, Math.Clamp(limit * factor, -1e19, Tolerance.Infinity)), factor);
    }

    /// <summary>Gives the problem's own columns these bounds in the continuous form.</summary>
    public void Restrict(LinearProblem bounds)
    {
        for (int j = 0; j < bounds.ColumnCount; j++)
        {
            _continuous.SetBounds(j, bounds.Lower[j], bounds.Upper[j]);
        }
    }

    public SolverResult Solve() => _continuous.Solve(context.WithGap(context.Options.Gap / 4));

    /// <summary>Solves with the integer columns, and with these bounds on the problem's own columns.</summary>
    public SolverResult SolveWhole(LinearProblem bounds, double gap)
    {
        LinearProblem problem = _whole.Build();
        bounds.Lower.CopyTo(problem.Lower, 0);
        bounds.Upper.CopyTo(problem.Upper, 0);
        return context.WithGap(gap).Solve(problem);
    }

    public void Dispose() => _continuous.Dispose();
}
