using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>The choices that make a program convex.</summary>
/// <param name="Factors">The safety factor of each side, by slot.</param>
/// <param name="Center">Where standard deviations with a negative factor give way to their tangents, if anywhere.</param>
/// <param name="Radius">If positive, factors that share a risk may move this many strides, by a model made at the centre.</param>
internal sealed record Convexification(double[] Factors, double[]? Center = null, double Radius = 0);

/// <summary>One convex problem for a program and a criterion, and the way back from its solution to a plan.</summary>
/// <remarks>
/// P(g(x) ≤ 0) ≥ α holds exactly when  mean(x) + z·sd(x) ≤ 0,  with z the safety factor of α (Kataoka, 1963).
///   z &gt; 0            a second-order cone;
///   z = 0, sd fixed  a linear row;
///   z &lt; 0            not convex. A tangent of sd stands in for it, so every plan found is still feasible.
/// </remarks>
internal sealed class DeterministicEquivalent
{
    private readonly ChanceProgram _program;
    private readonly Criterion _criterion;
    private readonly Convexification _choice;
    private readonly SolveContext _context;
    private readonly ConeProgram _cones;
    private readonly AffineForm? _elastic;
    private readonly List<Placement> _placements = [];
    private readonly List<RiskSharing> _sharings = [];
    private bool _hasSamples;

    public DeterministicEquivalent(ChanceProgram program, Criterion criterion, Convexification choice, SolveContext context)
    {
        (_program, _criterion, _choice, _context) = (program, criterion, choice, context);
        _cones = new ConeProgram(program.Model.Variables);
        _elastic = criterion == Criterion.Restoration ? _cones.NewColumn(Criterion.RestorationGoal) : null;
        foreach (var requirement in program.Requirements)
        {
            context.Token.ThrowIfCancellationRequested();
            AddRequirement(requirement);
        }

        (_elastic ?? criterion.AddTo(_cones, [.. criterion.Levels.Select(AddLevel)])).AddToObjective(_cones.Linear);
        Problem = _cones.Build(out double unit);
        Unit = unit;
    }

    public ConicProblem Problem { get; }

    /// <summary>The criterion is this times the problem's objective.</summary>
    public double Unit { get; }

    /// <summary>Solves the problem, or a variant of it with other bounds.</summary>
    public SolverResult Solve(ConicProblem problem, IProgress<SolveProgress>? progress = null)
    {
        // The simplex method gives a vertex, but the dense rows of samples are far quicker by interior points.
        bool linear = problem.ConeSizes.Length == 0 && _context.Options.ConicSolver is null;
        var options = _context.Remaining with { Progress = progress };
        return linear && (!_hasSamples || problem.Linear.IntegerColumns.Length > 0)
            ? _context.Solve(problem.Linear)
            : Engines.For(problem, options).Solve(problem, options, _context.Token);
    }

    /// <summary>Solves the problem. If a sign is given, the engine's progress is passed on with the criterion times that sign.</summary>
    public Plan Solve(double? reportedSign = null)
    {
        var relay = reportedSign is { } sign && _context.Options.Progress is not null ? new Relay(_context, sign * Unit) : null;
        SolverResult result = Solve(Problem, relay);
        double[]? point = result.Point?[.._program.Model.Variables.Count];
        double[] factors = [.. _choice.Factors];
        if (result.Point is not null)
        {
            _sharings.ForEach(sharing => sharing.ReadFactors(result.Point, factors));
        }

        // The value of a true plan is computed afresh. That of a model of the problem is the model's own.
        bool isModel = _elastic is not null || _sharings.Count > 0;
        return new Plan
        {
            Status = result.Status,
            Limit = result.Limit,
            Point = point,
            Factors = factors,
            Value = point is null || isModel ? Unit * result.Objective : _criterion.At(point),
            Bound = Unit * result.Bound,
            Unit = Unit,
            Multipliers = ReadMultipliers(result),
            Ray = result.Ray,
        };
    }

    private void AddRequirement(Requirement requirement)
    {
        foreach (var row in requirement.Rows.Where(row => !row.IsRandom))
        {
            int index = row.Form.Certain.AddAsRow(_cones.Linear, row.Relation.Lower, row.Relation.Upper);
            _placements.Add(new Placement(Side.SlotOf(row, isUpper: true), InCone: false, index));
        }

        if (requirement.UsesSamples)
        {
            int first = _cones.Linear.RowCount, count = requirement.Sides[0].Form.SampleCount;
            _cones.AddAtMostZero(AddSampleTail([.. requirement.Sides.Select(side => side.Form)], requirement.Risk));
            _placements.AddRange(requirement.Sides.Select((side, k) =>
                new Placement(side.Slot, false, first + k * count, count, side.Form.Size)));
            return;
        }

        RiskSharing? sharing = null;
        if (requirement.SharesRisk && _choice.Radius > 0)
        {
            _sharings.Add(sharing = new RiskSharing(requirement, _choice, _cones));
        }

        foreach (var (k, side) in requirement.Sides.Index())
        {
            AffineForm mean = sharing is null ? side.Form.Mean : side.Form.Mean + sharing.ExtraMargins[k];
            bool eased = _elastic is not null && (requirement.SharesRisk || requirement.IsConcave);
            AddSide(side, eased ? mean + -side.Form.Size * _elastic! : mean);
        }
    }

    private void AddSide(Side side, AffineForm mean)
    {
        var (factor, spread) = (_choice.Factors[side.Slot], side.Form.Spread);
        _placements.Add(factor > 0 && !spread.IsConstant
            ? new Placement(side.Slot, InCone: true, _cones.AddCone(-1 * mean, factor, spread))
            : new Placement(side.Slot, InCone: false, _cones.AddAtMostZero(mean + factor * spread.Tangent(_choice.Center))));
    }

    /// <summary>A form that is at least the level, and can be brought down to it.</summary>
    private AffineForm AddLevel(Level level)
    {
        RandomForm form = level.Form;
        return level.UsesSamples ? form.Size * AddSampleTail([form], 1 - level.Confidence)
            : level.Factor > 0 && !form.Spread.IsConstant ? form.Mean + level.Factor * _cones.AddUpperBound(form.Spread)
            : form.Mean + level.Factor * form.Spread.Tangent(_choice.Center);
    }

    private AffineForm AddSampleTail(RandomForm[] forms, double share)
    {
        _hasSamples = true;
        return SampleTail.AddTo(_cones.Linear, forms, share, _context);
    }

    private double[]? ReadMultipliers(SolverResult result)
    {
        if (result.Status != SolveStatus.Optimal || Problem.Linear.IntegerColumns.Length > 0
            || result.RowDuals.Length != Problem.Linear.RowCount || result.ConeDuals.Length != Problem.ConeOffsets.Length)
        {
            return null;
        }

        var multipliers = new double[_program.SlotCount];
        foreach (var (slot, inCone, first, count, divisor) in _placements)
        {
            multipliers[slot] = Unit / divisor * (inCone ? result.ConeDuals[first] : -result.RowDuals.Skip(first).Take(count).Sum());
        }

        return multipliers;
    }

    private sealed class Relay(SolveContext context, double factor) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) =>
            context.Report(value.Stage, value.Iteration, factor * value.Objective ?? double.NaN, factor * value.Bound ?? double.NaN);
    }

    /// <summary>The rows that stand for a side, and what the side was divided by in them.</summary>
    private readonly record struct Placement(int Slot, bool InCone, int First, int Count = 1, double Divisor = 1);
}
