using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>The choices that make a program convex.</summary>
/// <param name="Factors">The safety factor of each side, by slot.</param>
/// <param name="Center">Where standard deviations with a negative factor give way to tangents.</param>
/// <param name="Radius">If positive, the trust region for factors that share a risk, in strides.</param>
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
    /// <summary>A largest cost below this is round-off, and sets no unit.</summary>
    private const double SmallestUnit = Tolerance.Rounding;

    private readonly ChanceProgram _program;
    private readonly Criterion _criterion;
    private readonly Convexification _choice;
    private readonly SolveContext _context;
    private readonly Lowering _lowering;
    private readonly AffineForm? _elastic;
    private readonly List<SideRows> _placements = [];
    private readonly List<RiskAllocation> _allocations = [];
    private bool _hasSamples;

    public DeterministicEquivalent(
        ChanceProgram program, Criterion criterion, Convexification choice, SolveContext context)
    {
        _program = program;
        _criterion = criterion;
        _choice = choice;
        _context = context;
        _lowering = new Lowering(program.Model.Variables);
        _elastic = criterion == Criterion.Restoration ? _lowering.AddColumn(Criterion.RestorationGoal) : null;
        foreach (var requirement in program.Requirements)
        {
            context.Token.ThrowIfCancellationRequested();
            AddRequirement(requirement);
        }

        AffineForm cost = _elastic ?? criterion.AddTo(_lowering, [.. criterion.Levels.Select(AddLevel)]);

        // Engines measure a gap against max(1, |objective|), in which small costs would hide.
        Unit = Dense.MaxNorm(cost.Coefficients) is > SmallestUnit and < 1 and var largest ? largest : 1;
        (1 / Unit * cost).AddToObjective(_lowering.Linear);
        Problem = _lowering.ToConic();
    }

    public ConicProblem Problem { get; }

    /// <summary>The criterion is this times the problem's objective.</summary>
    public double Unit { get; }

    /// <summary>Solves the problem, or a variant of it with other bounds.</summary>
    public SolverResult Solve(ConicProblem problem, IProgress<SolveProgress>? progress = null)
    {
        // The simplex method gives a vertex, but the dense rows of samples are far quicker by interior points.
        bool suitsSimplex = !_hasSamples || problem.Linear.IntegerColumns is not [];
        bool prefersSimplex = suitsSimplex && _context.Options.ConicSolver is null;
        bool isLinear = problem.ConeSizes is [] && (prefersSimplex || _context.Options.LinearSolver is not null);
        return isLinear ? _context.Solve(problem.Linear) : _context.Solve(problem, progress);
    }

    /// <summary>Solves the problem. With a sign, it reports the engine's progress times that sign.</summary>
    public Plan Solve(double? reportedSign = null)
    {
        bool reports = reportedSign is not null && _context.Options.Progress is not null;
        SolverResult result = Solve(Problem, reports ? new Relay(_context, reportedSign!.Value * Unit) : null);
        double[]? point = result.Point?[.._program.Model.Variables.Count];
        double[] factors = [.. _choice.Factors];
        if (result.Point is not null)
        {
            _allocations.ForEach(allocation => allocation.ReadFactors(result.Point, factors));
        }

        // The value of a true plan is computed afresh. That of a model of the problem is the model's own.
        bool isModel = _elastic is not null || _allocations.Count > 0;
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
            int index = _lowering.AddRow(row.Form.Certain, row.Relation.Lower, row.Relation.Upper);
            _placements.Add(new SideRows(RandomSide.SlotOf(row, isUpper: true), InCone: false, index));
        }

        if (requirement.UsesSamples)
        {
            int first = _lowering.Linear.RowCount;
            int count = requirement.Sides[0].Form.SampleCount;
            _lowering.AddNonpositive(AddSampleTail([.. requirement.Sides.Select(side => side.Form)], requirement.Risk));
            _placements.AddRange(
                requirement.Sides.Select((side, k) => new SideRows(side.Slot, false, first + k * count, count)));
            return;
        }

        RiskAllocation? allocation = null;
        if (requirement.SharesRisk && _choice.Radius > 0)
        {
            _allocations.Add(allocation = new RiskAllocation(requirement, _choice, _lowering));
        }

        foreach (var (k, side) in requirement.Sides.Index())
        {
            AffineForm mean = allocation is null ? side.Form.Mean : side.Form.Mean + allocation.ExtraMargins[k];
            bool eased = _elastic is not null && (requirement.SharesRisk || requirement.IsConcave);
            AddSide(side, eased ? mean + -side.Form.Size * _elastic! : mean);
        }
    }

    private void AddSide(RandomSide side, AffineForm mean)
    {
        double factor = _choice.Factors[side.Slot];
        Spread spread = side.Form.Spread;
        bool inCone = factor > 0 && !spread.IsConstant;
        int row = inCone
            ? _lowering.AddCone(-1 * mean, Array.ConvertAll(spread.Entries, entry => factor * entry))
            : _lowering.AddNonpositive(mean + factor * spread.Tangent(_choice.Center));
        _placements.Add(new SideRows(side.Slot, inCone, row));
    }

    /// <summary>A form that is at least the level, and can be brought down to it.</summary>
    private AffineForm AddLevel(Level level)
    {
        RandomForm form = level.Form;
        if (level.UsesSamples)
        {
            return form.Size * AddSampleTail([form], 1 - level.Confidence);
        }

        bool inCone = level.Factor > 0 && !form.Spread.IsConstant;
        AffineForm deviation = inCone ? _lowering.AddNorm(form.Spread.Entries) : form.Spread.Tangent(_choice.Center);
        return form.Mean + level.Factor * deviation;
    }

    private AffineForm AddSampleTail(RandomForm[] forms, double share)
    {
        _hasSamples = true;
        return SampleTail.AddTo(_lowering, forms, share, _context);
    }

    private double[]? ReadMultipliers(SolverResult result)
    {
        if (result.Status != SolveStatus.Optimal || Problem.Linear.IntegerColumns.Length > 0
            || result.RowDuals.Length != Problem.Linear.RowCount
            || result.ConeDuals.Length != Problem.ConeOffsets.Length)
        {
            return null;
        }

        var multipliers = new double[_program.SlotCount];
        foreach (var (slot, inCone, first, count) in _placements)
        {
            double dual = inCone ? result.ConeDuals[first] : -result.RowDuals.Skip(first).Take(count).Sum();
            multipliers[slot] = Unit * dual;
        }

        return multipliers;
    }

    private sealed class Relay(SolveContext context, double factor) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => context.Report(
            value.Stage, value.Iteration, factor * value.Objective ?? double.NaN, factor * value.Bound ?? double.NaN);
    }

    /// <summary>The rows that stand for a side.</summary>
    private readonly record struct SideRows(int Slot, bool InCone, int First, int Count = 1);
}
