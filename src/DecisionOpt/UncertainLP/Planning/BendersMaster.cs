using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>The master problem of Benders decomposition: min c·x + Σ θₜ, with each θₜ above its cuts.</summary>
internal sealed class BendersMaster : IDisposable
{
    /// <summary>A tree that grows past this needs the cuts and heuristics of an integer engine.</summary>
    private const int WarmNodeLimit = 5000;

    private readonly LinearProblem _firstStage;
    private readonly WarmLp _lp;
    private readonly CutPool<AffineForm> _pool = new();

    /// <summary>The last solution, or the last plan with cuts: the plan first, and then the θₜ.</summary>
    private double[] _solution = [];
    private bool _needsIntegerEngine;

    public BendersMaster(LinearProblem firstStage, int termCount, SolveContext context)
    {
        var problem = new LinearProblemBuilder(_firstStage = firstStage);
        for (int term = 0; term < termCount; term++)
        {
            problem.AddColumn(double.NegativeInfinity, double.PositiveInfinity, 1);
        }

        _lp = context.OpenWarm(problem.Build(), [.. problem.Cost.Select(_ => 1.0)]);
    }

    /// <summary>Requires cut(x) ≤ 0, for good.</summary>
    public void AddFeasibilityCut(AffineForm cut)
    {
        _pool.Add(cut, isPermanent: true);
        _lp.AddRow(cut.Columns, cut.Coefficients, double.NegativeInfinity, -cut.Constant);
    }

    /// <summary>Requires θₜ ≥ cutₜ(x) for each term, and says whether any of them cuts off the last solution.</summary>
    public bool AddOptimalityCuts(AffineForm[] cuts, double[] plan)
    {
        int before = _pool.Count;
        foreach (var (term, cut) in cuts.Index())
        {
            double value = cut.ValueAt(plan);
            double noise = Tolerance.Residue * (Math.Abs(value) + Math.Abs(cut.Constant)) + Tolerance.Noise / 10;
            if (_solution is [] || cut.ValueAt(_solution) - _solution[plan.Length + term] > noise)
            {
                _pool.Add(cut);
                int[] columns = [.. cut.Columns, plan.Length + term];
                _lp.AddRow(columns, [.. cut.Coefficients, -1], double.NegativeInfinity, -cut.Constant);
            }
        }

        _solution = [.. plan, .. cuts.Select(cut => cut.ValueAt(plan))];
        return _pool.Count > before;
    }

    /// <summary>Solves the relaxation within a radius of a centre.</summary>
    public MasterStep Solve(double[] center, double radius)
    {
        Restrict(center, radius);
        _solution = _lp.Solve() == SolveStatus.Optimal ? _lp.Point.ToArray() : throw _lp.Context.GaveUp();
        _pool.Age(_lp.RowDuals[_firstStage.RowCount..]);
        double length = center.Zip(_solution, (from, to) => Math.Abs(to - from)).DefaultIfEmpty().Max();
        return new MasterStep(_solution[..center.Length], _lp.Objective, length);
    }

    /// <summary>The certified bound of the relaxation with no trust region; −∞ if there is none.</summary>
    public double LowerBound()
    {
        Restrict(_solution, double.PositiveInfinity);
        return _lp.Solve() == SolveStatus.Optimal ? _lp.Bound : double.NegativeInfinity;
    }

    /// <summary>Solves it with its integers and no trust region.</summary>
    /// <param name="gap">When to stop.</param>
    /// <param name="addCuts">
    /// Evaluates a plan and adds its cuts. The warm tree calls it at each integer point (branch-and-Benders-cut). An
    /// integer engine, which takes over if that tree fails, knows only the cuts so far.
    /// </param>
    public SolverResult SolveWithIntegers(GapRule gap, Func<double[], OracleAnswer> addCuts)
    {
        Restrict(_solution, double.PositiveInfinity);
        var best = new Incumbent<double[]>(gap);
        _needsIntegerEngine = _needsIntegerEngine
            || new BranchAndCut(_lp, Separate) { NodeLimit = WarmNodeLimit }.Run(best) != LimitReason.None;
        var result = _needsIntegerEngine
            ? _lp.Context.WithGap(gap.Relative).Solve(_lp.Problem)
            : SolverResult.Of(best, LimitReason.None, _lp.Context);
        _solution = result.Point ?? _solution;
        return result with { Bound = Math.Max(result.Bound, best.Bound) };

        bool Separate(double[] point, bool isIntegral, Incumbent<double[]> incumbent)
        {
            double[] plan = point[.._firstStage.ColumnCount];
            _firstStage.Snap(plan);
            if (!isIntegral || !_firstStage.IsFeasible(plan, _lp.Context.Options.FeasibilityTolerance))
            {
                return isIntegral && TryAddCoverCuts(plan);
            }

            _solution = point;
            var answer = addCuts(plan);
            incumbent.Offer(answer.Value, _solution);
            return answer.HasNewCuts;
        }
    }

    /// <inheritdoc cref="CutPool{TCut}.Purge"/>
    public void Purge()
    {
        if (_pool.Purge() is { } isDropped)
        {
            _lp.RemoveRows(row => row >= _firstStage.RowCount && isDropped[row - _firstStage.RowCount]);
        }
    }

    public void Dispose() => _lp.Dispose();

    /// <summary>An LP cannot tell a budget of billions from a dollar more, so such a plan needs its own cut.</summary>
    private bool TryAddCoverCuts(double[] plan)
    {
        var covered = CoverCut.Separate(_firstStage, plan);
        for (int i = _firstStage.RowCount; i < covered?.RowCount; i++)
        {
            var rows = covered.Matrix;
            AddFeasibilityCut(new AffineForm([.. rows.ColumnsOf(i)], [.. rows.ValuesOf(i)], -covered.RowUpper[i]));
        }

        return covered is not null;
    }

    private void Restrict(double[] center, double radius)
    {
        for (int j = 0; j < _firstStage.ColumnCount; j++)
        {
            double middle = double.IsFinite(radius) ? center[j] : 0;
            double lower = Math.Max(_firstStage.Lower[j], middle - radius);
            _lp.SetBounds(j, lower, Math.Min(_firstStage.Upper[j], middle + radius));
        }
    }
}
