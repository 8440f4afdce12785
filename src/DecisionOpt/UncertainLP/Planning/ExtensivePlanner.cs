using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>
/// Plans on the extensive form, which stays loaded: another distribution only changes the costs of the cells' columns θⱼ.
/// </summary>
/// <remarks>
/// A maximum over distributions becomes a column η with one row η ≥ Σ wⱼ(f)·θⱼ for each distribution that has mattered so far.
/// The engine supplies the plan and the bound. The plan's value comes from solving its recourse again, scenario by scenario.
/// </remarks>
internal sealed class ExtensivePlanner(TwoStageProgram program, Pricer pricer, SolveContext context) : IPlanner
{
    private readonly ExtensiveForm _form = new(program, context);
    private ILinearSession? _expectation, _excess;
    private int _exposureCount;

    public void MinimizeExpectation(double[][] distribution, Incumbent best)
    {
        double[] weights = program.CellWeights(distribution);
        bool isLargeAndAlone = program.Statement.IsPrecise && _form.Problem.RowCount > ManagedSession.MaxRows;
        var solve = isLargeAndAlone ? exact => exact.Solve(_form.Problem.Build()) : Weighted(weights);
        foreach (double gap in Gaps(best).TakeWhile(_ => !best.IsProven))
        {
            var result = solve(context.WithGap(gap));
            if (result is { Status: SolveStatus.Limit, Point: { } point } && context.ShouldStop)
            {
                // There is no time left to price it, and the engine has checked its point.
                best.Offer(new PlanCosts(point[..program.PlanVariables.Length], result.Objective, []), result.Objective, distribution);
            }

            var costs = Accept(result, best);
            best.Offer(costs, costs.Expected(weights), distribution);
        }
    }

    public void MinimizeWorstExpectation(UpperExpectation upper, Incumbent best)
    {
        using var session = Open();
        int[] maxima = [.. upper.Groups.Select(_ => session.AddColumn(double.NegativeInfinity, double.PositiveInfinity, 1))];
        List<double[]> collected = [];
        bool Collect(double[][] distribution)
        {
            double[] weights = program.CellWeights(distribution);
            if (collected.Exists(known => known.AsSpan().SequenceEqual(weights)))
            {
                return false;
            }

            collected.Add(weights);
            foreach (var (column, cells) in maxima.Zip(upper.Groups))
            {
                AddMaximumRow(session, column, cells, weights, 0);
            }

            return true;
        }

        Collect(program.EqualSplit);
        foreach (double gap in Gaps(best))
        {
            while (!best.IsProven && Collect(WorstAgainst(session.Solve(context.WithGap(gap)), upper, best)))
            {
                EarlyEnd.ThrowIfStopped(context);
            }
        }
    }

    public void MinimizeExcess(IReadOnlyList<Exposure> exposures, Incumbent best)
    {
        if (_excess is null)
        {
            _excess = Open();
            _excess.AddColumn(double.NegativeInfinity, double.PositiveInfinity, 1);
        }

        foreach (var exposure in exposures.Skip(_exposureCount))
        {
            AddMaximumRow(
                _excess, _form.Problem.ColumnCount, Enumerable.Range(0, program.CellCount), exposure.CellWeights, -exposure.RivalCost);
        }

        _exposureCount = exposures.Count;
        foreach (double gap in Gaps(best).TakeWhile(_ => !best.IsProven))
        {
            var costs = Accept(_excess.Solve(context.WithGap(gap)), best);
            var worst = exposures.MaxBy(exposure => exposure.ExcessOf(costs))!;
            best.Offer(costs, worst.ExcessOf(costs), worst.Distribution);
        }
    }

    public void Dispose()
    {
        _expectation?.Dispose();
        _excess?.Dispose();
    }

    /// <summary>The engine's gap is absolute below one scaled unit, which may be too coarse; then an integer search is run again.</summary>
    private double[] Gaps(Incumbent best) => _form.Problem.IntegerColumns.Count == 0 ? [1e-7]
        : program.CostUnit <= 1 ? [best.Gap]
        : [best.Gap, best.Gap / program.CostUnit];

    private ILinearSession Open() => ManagedSession.Open(_form.Problem.Build(), context);

    private Func<SolveContext, SolverResult> Weighted(double[] weights)
    {
        _expectation ??= Open();
        foreach (var (column, weight) in _form.CellColumns.Zip(weights).Where(cell => cell.First >= 0))
        {
            _expectation.SetCost(column, weight);
        }

        return _expectation.Solve;
    }

    /// <summary>
    /// The worst distribution for the master's plan; or for its ray, since a gain under those collected may be a loss under another.
    /// </summary>
    private double[][] WorstAgainst(SolverResult result, UpperExpectation upper, Incumbent best)
    {
        if (result.Status == SolveStatus.Unbounded)
        {
            double[] ray = result.Ray.Length > 0 ? result.Ray : throw EarlyEnd.GaveUp(context);
            var (rise, against) = upper.Maximize([.. _form.CellColumns.Select(column => column < 0 ? 0 : ray[column])]);
            double certain = _form.Problem.Cost.Zip(ray, (cost, step) => cost * step).Sum();
            if (certain + rise >= -1e-9 * (Math.Abs(certain) + Math.Abs(rise)))
            {
                return against;
            }
        }

        var costs = Accept(result, best);
        var (expected, worst) = upper.Maximize(costs.Cells);
        best.Offer(costs, costs.FirstStage + expected, worst);
        return worst;
    }

    private void AddMaximumRow(ILinearSession session, int maximum, IEnumerable<int> cells, double[] weights, double constant)
    {
        int[] used = [.. cells.Where(cell => _form.CellColumns[cell] >= 0 && weights[cell] != 0)];
        int[] columns = [maximum, .. used.Select(cell => _form.CellColumns[cell])];
        session.AddRow(columns, [1, .. used.Select(cell => -weights[cell])], constant, double.PositiveInfinity);
    }

    private PlanCosts Accept(SolverResult result, Incumbent best)
    {
        if (result.Status is SolveStatus.Infeasible or SolveStatus.Unbounded)
        {
            throw new EarlyEnd(result.Status) { Ray = _form.ToModelRay(result.Ray) };
        }

        best.Raise(result.Bound);
        return pricer.Price((result.Point ?? throw EarlyEnd.GaveUp(context))[..program.PlanVariables.Length]);
    }
}
