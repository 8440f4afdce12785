using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Plans on the extensive form, which stays loaded from one objective to the next.</summary>
/// <remarks>
/// An expectation only sets the costs of the cells' columns θⱼ. A maximum over distributions has a column η for each
/// group, and generates a row η ≥ Σ wⱼ(f)·θⱼ for each distribution that turns out to matter. The engine supplies the
/// plan and the bound. The plan's value comes from solving its recourse again, scenario by scenario.
/// </remarks>
internal sealed class ExtensivePlanner(TwoStageProgram program, RecourseEvaluator evaluator, SolveContext context)
    : IPlanner, IDisposable
{
    private readonly ExtensiveForm _form = new(program, context);
    private WarmLp? _expectation, _maximum;

    // The objective that the LP for maxima was made for, and the cuts that it has rows of.
    private PlanObjective? _loaded;
    private readonly List<RegretCut> _cuts = [];

    /// <summary>In arithmetic operations: about one pivot for each row, and each pivot touches every row.</summary>
    public static double EstimatedWork(TwoStageProgram program) => Math.Pow(program.ScenarioRows, 2);

    public PlanVerdict? Minimize(PlanObjective objective, Incumbent<Candidate> best)
    {
        var groups = program.Pieces.GroupBy(objective.GroupOf).Where(group => group.Key >= 0).ToList();
        var lp = groups.Count == 0 ? LoadExpectation(objective.Known[^1]) : LoadMaximum(objective, groups);
        double offset = groups.Count == 0 ? -objective.Known[^1].RivalCost : 0;

        // An engine's gap is absolute below one scaled unit. If that is too coarse, its search is run again.
        bool isCoarse = _form.HasIntegers && best.Gap.Absolute < best.Gap.Relative;
        var gaps = new Queue<double>(isCoarse ? [best.Gap.Relative, best.Gap.Absolute] : [best.Gap.Relative]);
        while (!best.IsProven && gaps.TryPeek(out double gap))
        {
            var result = Solve(lp, gap);
            if (result.Status == SolveStatus.Unbounded && groups.Count > 0)
            {
                // A gain under the distributions so far may be a loss under another.
                double[] ray = result.Ray.Length > 0 ? result.Ray : throw context.GaveUp();
                if (TryAdd(objective.WorstFor([.. _form.CellColumns.Select(j => j < 0 ? 0 : ray[j])]), groups))
                {
                    continue;
                }
            }

            if (result.Status is SolveStatus.Infeasible or SolveStatus.Unbounded)
            {
                return new PlanVerdict(result.Status) { Ray = _form.ToModelRay(result.Ray) };
            }

            best.RaiseBound(result.Bound + offset);
            double[] plan = (result.Point ?? throw context.GaveUp())[..program.PlanVariables.Length];
            if (groups.Count == 0 && context.ShouldStop)
            {
                // There is no time left to evaluate the plan, so the engine's figure stands until the recheck.
                var costs = new PlanCosts(plan, result.Objective, new double[program.CellCount]);
                objective.Offer(costs, best);
            }

            var evaluation = evaluator.Evaluate(new BatchRequest(plan));
            if (evaluation.Costs is null)
            {
                return evaluation.Verdict is { Status: SolveStatus.Unbounded } end ? end : throw context.GaveUp();
            }

            if (!TryAdd(objective.Offer(evaluation.Costs, best), groups))
            {
                gaps.Dequeue();
            }
        }

        return null;
    }

    public void Dispose()
    {
        _expectation?.Dispose();
        _maximum?.Dispose();
    }

    private SolverResult Solve(WarmLp lp, double gap)
    {
        // With known probabilities there is no second solve to keep a basis for.
        if (_form.HasIntegers || program.Statement.IsPrecise)
        {
            return context.WithGap(_form.HasIntegers ? gap : Math.Max(gap, GapBudget.Subproblem * context.Options.Gap))
                .Solve(lp.Problem);
        }

        lp.RefinesPoints = true;
        var status = lp.SolveOrStop();
        var result = new SolverResult { Status = status, Point = [.. lp.Point], Ray = lp.Ray };
        return result with { Objective = lp.Objective, Bound = lp.Bound };
    }

    private WarmLp LoadExpectation(RegretCut cut)
    {
        _expectation ??= context.OpenWarm(_form.Problem.Build());
        foreach (var (column, weight) in _form.CellColumns.Zip(cut.CellWeights).Where(cell => cell.First >= 0))
        {
            _expectation.SetCost(column, weight);
        }

        return _expectation;
    }

    private WarmLp LoadMaximum(PlanObjective objective, List<IGrouping<int, Piece>> groups)
    {
        if (_maximum is null || !ReferenceEquals(objective, _loaded))
        {
            _maximum?.Dispose();
            _maximum = context.OpenWarm(_form.Problem.Build());
            groups.ForEach(_ => _maximum.AddColumn(double.NegativeInfinity, double.PositiveInfinity, 1));
            _loaded = objective;
            _cuts.Clear();
        }

        foreach (var cut in objective.Known)
        {
            TryAdd(cut, groups);
        }

        return _maximum;
    }

    /// <summary>Adds a cut's row for each group, and says whether that is anything new.</summary>
    private bool TryAdd(RegretCut cut, List<IGrouping<int, Piece>> groups)
    {
        if (groups.Count == 0 || _cuts.Exists(cut.IsSameAs))
        {
            return false;
        }

        _cuts.Add(cut);
        foreach (var group in groups)
        {
            int[] cells = [.. group.SelectMany(piece => piece.Cells)];
            int[] columns = [_form.Problem.ColumnCount + group.Key, .. cells.Select(cell => _form.CellColumns[cell])];
            double[] coefficients = [1, .. cells.Select(cell => -cut.CellWeights[cell])];
            _maximum!.AddRow(columns, coefficients, group.Key == 0 ? -cut.RivalCost : 0, double.PositiveInfinity);
        }

        return true;
    }
}
