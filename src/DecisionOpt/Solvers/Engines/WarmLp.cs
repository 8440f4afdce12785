using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>A linear program that is changed and solved again many times, on whichever engine serves it.</summary>
/// <remarks>
/// Every method's warm LP is one of these, from <see cref="Engines.OpenWarm"/>. It keeps the problem, and mirrors each
/// change into the managed simplex method or into an engine's session. The managed method's verdicts are certified on
/// the kept problem; one that fails is tried again with more care, and then goes to the engine, if there is one.
/// <see cref="Solve()"/> relaxes the integers and leaves its answer in place, valid until the next change, so that
/// a loop of millions of solves allocates nothing. One thread uses an instance at a time.
/// </remarks>
internal sealed partial class WarmLp : IDisposable
{
    /// <summary>The engine takes over for good once the managed method has failed this share of its solves.</summary>
    private const double ToleratedFailures = 0.05;

    private readonly ILinearSolver? _engine;
    private readonly double[]? _columnUnits;
    private bool _isManaged;
    private RevisedSimplex? _simplex;
    private ILinearSession? _session;
    private LinearBasis? _start;
    private long _solves, _failures;

    private DualBound _dual = new(0);
    private double[] _point = [], _rowDuals = [], _reducedCosts = [];

    /// <summary>Whether the last multipliers still hold: only rows' sides have changed since their proof.</summary>
    private bool _dualsAreCurrent;

    /// <param name="problem">The problem, which is copied.</param>
    /// <param name="context">The solve.</param>
    /// <param name="engine">The engine behind the managed method or in its place; null for none.</param>
    /// <param name="isManaged">Whether to begin with the managed method.</param>
    /// <param name="columnUnits">The typical size of each column's values, or null to estimate them.</param>
    public WarmLp(
        LinearProblem problem, SolveContext context, ILinearSolver? engine, bool isManaged,
        double[]? columnUnits = null)
    {
        _snapshot = problem.Normalized();
        _mayBeCrossed = true;
        Context = context;
        _engine = engine;
        _isManaged = isManaged;
        _columnUnits = columnUnits;
    }

    /// <summary>The solve whose limits apply.</summary>
    public SolveContext Context { get; set; }

    /// <summary>
    /// The <see cref="DualBound.Noise"/> of <see cref="Bound"/>, to be set before the first solve. If the columns'
    /// bounds are about their true ranges it can be 0, so that huge costs that cancel hide no ordinary one.
    /// </summary>
    public double ReducedCostNoise { get; set; } = Tolerance.Noise;

    /// <summary>Whether to make each point right to the last place, so that a user reads 30 and not 29.99….</summary>
    public bool RefinesPoints { get; set; }

    /// <summary>The objective at <see cref="Point"/>: +∞ if infeasible, and −∞ if unbounded.</summary>
    public double Objective { get; private set; }

    /// <summary>A proven lower bound, which is the figure to use in a cut or to prune a node.</summary>
    public double Bound { get; private set; }

    /// <summary>After an optimal solve, the value of each column.</summary>
    public ReadOnlySpan<double> Point => _point;

    /// <summary>
    /// After an optimal solve, the change of <see cref="Bound"/> per unit of each row's side.
    /// After an infeasible one, the same for <see cref="Infeasibility"/>: a Farkas certificate.
    /// </summary>
    public ReadOnlySpan<double> RowDuals => _rowDuals.AsSpan(0, RowCount);

    /// <summary>After an optimal solve, the change of <see cref="Bound"/> per unit of each column's bound.</summary>
    public ReadOnlySpan<double> ReducedCosts => _reducedCosts;

    /// <summary>
    /// After an infeasible solve, the amount by which the combination <see cref="RowDuals"/> of the rows must be
    /// missed. It is 0 if there is no certificate, as when bounds cross.
    /// </summary>
    public double Infeasibility { get; private set; }

    /// <summary>After an unbounded solve, a direction in which the cost falls without end.</summary>
    public double[] Ray { get; private set; } = [];

    /// <summary>The iterations of all solves so far.</summary>
    public long Iterations { get; private set; }

    /// <summary>Solves the relaxation. <see cref="SolveStatus.Limit"/> means a stop, or numerical trouble.</summary>
    public SolveStatus Solve()
    {
        Prepare();
        _mayBeCrossed = _mayBeCrossed && Problem.HasCrossedBounds;
        if (_mayBeCrossed)
        {
            return Adopt(SolverResult.Infeasible);
        }

        if (!_isManaged)
        {
            return _engine is null ? Conclude(SolveStatus.Limit) : Adopt(SolveOnSession());
        }

        var status = SolveManaged(careful: false);
        status = status == SolveStatus.Limit && !Context.ShouldStop ? SolveManaged(careful: true) : status;
        if (status != SolveStatus.Limit || Context.ShouldStop)
        {
            return Conclude(status);
        }

        _failures++;
        _simplex = null;
        return _engine is null ? Conclude(status) : Adopt(EngineContext().Solve(_engine, Relaxation));
    }

    /// <summary>The same for a caller that needs no <see cref="Point"/>, such as one that only makes cuts.</summary>
    /// <remarks>While new sides leave the basis optimal, its certified multipliers give the answer at once.</remarks>
    public SolveStatus SolveForBound()
    {
        if (!_dualsAreCurrent || _mayBeCrossed || _start is not null || _simplex?.IsStillOptimal != true)
        {
            return Solve();
        }

        _solves++;
        Objective = Bound = BoundOfLastMultipliers(Problem);
        return double.IsFinite(Bound) ? SolveStatus.Optimal : Solve();
    }

    /// <summary>The same, for a caller that cannot go on without a verdict.</summary>
    /// <exception cref="SolveStoppedException">There is none.</exception>
    public SolveStatus SolveOrStop() =>
        Solve() is var status and not SolveStatus.Limit ? status : throw Context.GaveUp();

    /// <summary>The basis of the last solve, if the engine has one.</summary>
    public LinearBasis? GetBasis() => _simplex?.GetBasis() ?? _session?.GetBasis();

    /// <summary>Suggests where the next solve starts. Only the managed method can take it.</summary>
    public void SetBasis(LinearBasis basis) => _start = basis;

    public void Dispose()
    {
        _session?.Dispose();
        _session = null;
    }

    private LinearProblem Relaxation => Problem with { IntegerColumns = [] };

    private SolveContext EngineContext() => Context.WithGapShare(GapBudget.Evaluation);

    private void Prepare()
    {
        if (_point.Length != ColumnCount)
        {
            _point = new double[ColumnCount];
            _dual = new DualBound(ColumnCount) { Noise = ReducedCostNoise };
        }

        if (_rowDuals.Length < RowCount)
        {
            _rowDuals = new double[2 * RowCount];
        }

        _isManaged &= _engine is null
            ? SimplexSolver.CanHold(RowCount, ColumnCount)
            : Engines.PrefersManaged(RowCount, ColumnCount) && _failures <= 2 + ToleratedFailures * _solves;
        _simplex = _isManaged ? _simplex : null;
        _solves++;
    }

    private SolveStatus SolveManaged(bool careful)
    {
        LinearProblem problem = Problem;
        if (_simplex is null)
        {
            double[] units = _columnUnits?.Length == ColumnCount ? _columnUnits : ColumnUnits.Of(problem);
            _simplex = new RevisedSimplex(problem, units);
            _dualsAreCurrent = false;
            Context.Tally.AddEngine(SimplexSolver.Name);
        }

        if (_start is not null)
        {
            _simplex.SetBasis(_start);
            _start = null;
            _dualsAreCurrent = false;
        }

        long before = _simplex.Pivots;
        var status = _simplex.Solve(Context, careful);
        if (_simplex.Pivots > before)
        {
            _dualsAreCurrent = false;
            Iterations += _simplex.Pivots - before;
            Context.Tally.AddIterations(_simplex.Pivots - before);
        }

        if (RefinesPoints && status == SolveStatus.Optimal)
        {
            _simplex.Refine();
        }

        bool holds = status != SolveStatus.Limit && _simplex.ReadPoint(_point);
        bool isCertified = status switch
        {
            SolveStatus.Optimal => holds && CertifyOptimum(problem, _simplex, careful),
            SolveStatus.Infeasible => CertifyInfeasible(problem, _simplex),
            _ => holds && LinearCertificate.IsRay(problem, Ray = _simplex.ReadRay()),
        };
        _dualsAreCurrent = isCertified && status == SolveStatus.Optimal;
        return isCertified ? status : SolveStatus.Limit;
    }

    private bool CertifyOptimum(LinearProblem problem, RevisedSimplex simplex, bool careful)
    {
        Objective = problem.Offset + Dense.Dot(problem.Cost, _point);
        double goal = Objective - Tolerance.Noise * (Math.Abs(Objective - problem.Offset) + simplex.SmallestCost);
        Bound = _dualsAreCurrent ? BoundOfLastMultipliers(problem) : double.NegativeInfinity;
        if (!(Bound >= goal))
        {
            simplex.ReadRowDuals(_rowDuals);
            Bound = _dual.Prove(problem, _point, _rowDuals, goal);
        }

        _reducedCosts = _dual.ReducedCosts;
        bool isTight = Bound >= goal || (careful && (GapBudget.Evaluation * Context.Gap).IsMet(Objective, Bound));
        Bound = Math.Min(Bound, Objective);
        return isTight && (_dual.NoiseCharge == 0
            || _dual.NoiseCharge <= GapBudget.Subproblem * Context.Gap.ToleranceAt(Objective));
    }

    private double BoundOfLastMultipliers(LinearProblem problem)
    {
        double bound = _dual.ColumnPart;
        for (int i = 0; i < problem.RowCount; i++)
        {
            bound += DualBound.Term(_rowDuals[i], problem.RowLower[i], problem.RowUpper[i]);
        }

        return bound;
    }

    private bool CertifyInfeasible(LinearProblem problem, RevisedSimplex simplex)
    {
        simplex.ReadFarkas(_rowDuals);
        Infeasibility = _dual.ProveInfeasible(problem, _point, _rowDuals) ? _dual.Value : 0;
        return Infeasibility > 0;
    }

    private SolverResult SolveOnSession()
    {
        _session ??= Context.Open(_engine!, Relaxation);
        return _session.Solve(EngineContext());
    }

    /// <summary>Takes an engine's answer as this one's.</summary>
    private SolveStatus Adopt(SolverResult result)
    {
        _dualsAreCurrent = false;
        Iterations += result.Iterations;
        Objective = result.Objective;
        Ray = result.Ray;
        (result.Point ?? new double[ColumnCount]).CopyTo(_point, 0);
        bool isInfeasible = result.Status == SolveStatus.Infeasible;
        double[] duals = isInfeasible && result.RowDuals.Length != RowCount && !_mayBeCrossed
            ? EngineContext().Solve(_engine!, LinearDiagnosis.Elastic(Problem)).RowDuals
            : result.RowDuals;
        Array.Clear(_rowDuals);
        duals.CopyTo(_rowDuals, 0);
        Infeasibility = isInfeasible && _dual.ProveInfeasible(Problem, _point, _rowDuals) ? _dual.Value : 0;
        if (result.Status != SolveStatus.Optimal)
        {
            return Conclude(result.Status);
        }

        // Cuts are made of the multipliers, so the bound is the one that they prove, whatever the engine claims.
        double goal = result.Bound - Tolerance.Residue * Math.Abs(result.Bound);
        Bound = Math.Min(_dual.Prove(Problem, _point, _rowDuals, goal), Objective);
        _reducedCosts = _dual.ReducedCosts;
        return Conclude(duals.Length == RowCount && double.IsFinite(Bound) ? SolveStatus.Optimal : SolveStatus.Limit);
    }

    private SolveStatus Conclude(SolveStatus status)
    {
        if (status != SolveStatus.Optimal)
        {
            Objective = status == SolveStatus.Unbounded ? double.NegativeInfinity : double.PositiveInfinity;
            Bound = status == SolveStatus.Infeasible ? double.PositiveInfinity : double.NegativeInfinity;
        }

        return status;
    }
}
