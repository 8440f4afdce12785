using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>The master problem of the L-shaped method: min c·x + Σ θₜ over the first stage, with each θₜ above its cuts.</summary>
/// <remarks>Cuts that have long been slack are dropped now and then. That keeps it small, and any bound from it is still valid.</remarks>
internal sealed class CutModel : IDisposable
{
    private const int RoundsBeforeDropping = 20;

    /// <summary>About as many warm linear solves as take the time of starting the integer engine.</summary>
    private const int MaxNodes = 300;

    private readonly LinearProblem _firstStage;
    private readonly SolveContext _context;
    private readonly int _termCount;
    private readonly List<Entry> _cuts = [];
    private ILinearSession? _session;
    private double[]? _last;
    private int _round;
    private bool _isHard;

    public CutModel(LinearProblem firstStage, int termCount, SolveContext context) =>
        (_firstStage, _termCount, _context) = (firstStage, termCount, context);

    /// <summary>Requires cut(x) ≤ 0.</summary>
    public void AddFeasibilityCut(AffineForm cut) => Add(new Entry(-1, cut));

    /// <summary>Requires θ ≥ cut(x) for each term, and says whether any of them cuts off the last solution.</summary>
    public bool AddCuts(AffineForm[] cuts, double[] plan)
    {
        bool any = false, isLast = _last is not null && _last.AsSpan(0, plan.Length).SequenceEqual(plan);
        for (int term = 0; term < _termCount; term++)
        {
            double value = cuts[term].ValueAt(plan);
            if (!isLast || value - _last![plan.Length + term] > 1e-12 * (Math.Abs(value) + Math.Abs(cuts[term].Constant)) + 1e-10)
            {
                Add(new Entry(term, cuts[term]));
                any = true;
            }
        }

        return any;
    }

    /// <summary>Solves the linear relaxation with the plan kept within a radius of a centre, in every coordinate.</summary>
    public SolverResult Solve(double[] center, double radius)
    {
        var result = SolveWithin(
            [.. center.Select((value, j) => Math.Max(_firstStage.Lower[j], value - radius))],
            [.. center.Select((value, j) => Math.Min(_firstStage.Upper[j], value + radius))]);
        _last = result.Point;
        _round++;
        foreach (var (cut, dual) in _cuts.Zip(result.RowDuals.Skip(_firstStage.RowCount)))
        {
            cut.LastUsed = dual != 0 ? _round : cut.LastUsed;
        }

        return result;
    }

    /// <summary>Solves it over the whole first stage, with whole numbers where they are required.</summary>
    public SolverResult SolveWhole(double gap)
    {
        var result = _isHard ? null : Branch();
        _isHard = result is null;
        result ??= _context.WithGap(gap).Solve(Build());
        _last = result.Point;
        return result;
    }

    /// <summary>
    /// Drops the idle cuts if they are the majority. To keep the method finite, call it only after the objective has improved.
    /// </summary>
    public void Prune()
    {
        bool IsIdle(Entry cut) => cut.Term >= 0 && _round - cut.LastUsed > RoundsBeforeDropping;
        if (_cuts.Count(IsIdle) > Math.Max(200, _cuts.Count / 2))
        {
            _cuts.RemoveAll(IsIdle);
            Dispose();
        }
    }

    public void Dispose()
    {
        _session?.Dispose();
        _session = null;
    }

    private SolverResult SolveWithin(double[] lower, double[] upper)
    {
        _session ??= ManagedSession.Open(Build() with { IntegerColumns = [] }, _context);
        for (int j = 0; j < lower.Length; j++)
        {
            _session.SetBounds(j, lower[j], upper[j]);
        }

        return _session.Solve(_context.WithGap(1e-7));
    }

    /// <summary>Plain best-first branch and bound on the warm relaxation. Null if that does not settle it soon.</summary>
    private SolverResult? Branch()
    {
        var open = new PriorityQueue<(double[] Lower, double[] Upper, SolverResult? Result), double>();
        open.Enqueue((_firstStage.Lower, _firstStage.Upper, null), 0);
        for (int nodes = 0; open.TryDequeue(out var node, out double bound);)
        {
            if (node.Result is not { Point: { } point })
            {
                var result = node.Lower.Zip(node.Upper).Any(range => range.First > range.Second)
                    ? SolverResult.Infeasible
                    : SolveWithin(node.Lower, node.Upper);
                if (++nodes > MaxNodes || result.Status is SolveStatus.Limit or SolveStatus.Unbounded)
                {
                    return null;
                }

                open.EnqueueRange(result.Point is null ? [] : [node with { Result = result }], result.Bound);
                continue;
            }

            int column = _firstStage.IntegerColumns.FirstOrDefault(j => Math.Abs(point[j] - Math.Round(point[j])) > 1e-10, -1);
            if (column < 0)
            {
                _firstStage.Snap(point);
                return node.Result;
            }

            double[] lower = [.. node.Lower], upper = [.. node.Upper];
            (lower[column], upper[column]) = (Math.Ceiling(point[column]), Math.Floor(point[column]));
            open.EnqueueRange([(lower, node.Upper, null), (node.Lower, upper, null)], bound);
        }

        return SolverResult.Infeasible;
    }

    private void Add(Entry cut)
    {
        cut.LastUsed = _round;
        _cuts.Add(cut);
        var (columns, coefficients) = RowOf(cut);
        _session?.AddRow(columns, coefficients, double.NegativeInfinity, -cut.Form.Constant);
    }

    private (int[] Columns, double[] Coefficients) RowOf(Entry cut) => cut.Term < 0
        ? (cut.Form.Columns, cut.Form.Coefficients)
        : ([.. cut.Form.Columns, _firstStage.ColumnCount + cut.Term], [.. cut.Form.Coefficients, -1]);

    private LinearProblem Build()
    {
        var problem = new LinearProblemBuilder(_firstStage);
        for (int term = 0; term < _termCount; term++)
        {
            problem.AddColumn(double.NegativeInfinity, double.PositiveInfinity, 1);
        }

        foreach (var cut in _cuts)
        {
            var (columns, coefficients) = RowOf(cut);
            problem.AddRow(columns, coefficients, double.NegativeInfinity, -cut.Form.Constant);
        }

        return problem.Build();
    }

    private sealed record Entry(int Term, AffineForm Form)
    {
        public int LastUsed { get; set; }
    }
}
