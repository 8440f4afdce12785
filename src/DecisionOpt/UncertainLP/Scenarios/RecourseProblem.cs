using DecisionOpt.Solvers;
using static DecisionOpt.UncertainLP.Piece;

namespace DecisionOpt.UncertainLP;

/// <summary>One piece's problem in the scenario at hand. It keeps its basis from each scenario to the next.</summary>
/// <remarks>
/// The managed simplex method solves it. The solve's general engine takes over for integer recourse, for a piece too large for
/// an explicit inverse, and for any scenario on which the simplex method fails or its answer fails the recheck.
/// </remarks>
internal sealed class RecourseProblem : IDisposable
{
    private readonly Piece _piece;
    private readonly SolveContext _context;
    private readonly LegacySimplex? _simplex;
    private readonly double[] _plan, _certainShifts, _shifts, _point;
    private ILinearSession? _session;
    private SolverResult? _fallback;
    private double _charge;

    public RecourseProblem(Piece piece, SolveContext context)
    {
        (_piece, _context, Walk) = (piece, context, new ScenarioWalk(piece));
        (_plan, _point) = (new double[piece.PlanColumns.Length], new double[piece.Problem.ColumnCount]);
        (_certainShifts, _shifts) = (new double[piece.Problem.RowCount], new double[piece.Problem.RowCount]);
        _simplex = piece.Problem.RowCount > LegacySimplex.MaxRows ? null : new LegacySimplex(piece.Problem, piece.Transpose)
        {
            ShouldStop = () => context.ShouldStop,
            Leniency = Math.Min(1e-8, context.Options.FeasibilityTolerance / 10),
        };
    }

    public ScenarioWalk Walk { get; }

    /// <summary>After an optimal solve, the piece's cost. After an infeasible one, a positive measure of that.</summary>
    public double Value { get; private set; }

    /// <summary>The change of <see cref="Value"/> per unit of each row's bound. Empty for integer recourse.</summary>
    public ReadOnlySpan<double> Multipliers =>
        _fallback is not null ? _fallback.RowDuals : IsFeasible ? _simplex!.RowDuals : _simplex!.Farkas;

    public bool IsFeasible { get; private set; }

    /// <summary>After an unbounded solve, a direction in which the cost falls without end.</summary>
    public double[] Ray => _fallback?.Ray ?? [];

    /// <summary>After an optimal solve, the value of each column.</summary>
    public ReadOnlySpan<double> Point
    {
        get
        {
            for (int j = 0; j < _point.Length; j++)
            {
                _point[j] = _fallback?.Point?[j] ?? _simplex!.ValueOf(j);
            }

            return _point;
        }
    }

    /// <summary>Takes up a plan, in the scenario where <see cref="Walk"/> now stands.</summary>
    public void Load(double[] plan)
    {
        for (int k = 0; k < _plan.Length; k++)
        {
            _plan[k] = plan[_piece.PlanColumns[k]];
        }

        for (int row = 0; row < _shifts.Length; row++)
        {
            _shifts[row] = _certainShifts[row] = _piece.Technology.Dot(row, _plan);
        }

        Fill(_piece.Slots);
        for (int row = 0; row < _shifts.Length; row++)
        {
            _simplex?.SetShift(row, _shifts[row]);
        }
    }

    public void MoveNext()
    {
        var (first, last) = Walk.MoveNext();
        for (int level = first; level <= last; level++)
        {
            Fill(_piece.SlotsByLevel[level]);
        }
    }

    public SolveStatus Solve(bool relax, bool recheck)
    {
        _fallback = null;
        var status = _simplex is null || (_piece.HasIntegers && !relax) ? SolveStatus.Limit : _simplex.Solve();
        if (status is SolveStatus.Limit or SolveStatus.Unbounded
            || (recheck && status == SolveStatus.Optimal && !_simplex!.Holds(_context.Options.FeasibilityTolerance)))
        {
            return FallBack(relax);
        }

        IsFeasible = status == SolveStatus.Optimal;
        Value = IsFeasible ? _charge + _simplex!.Objective : _simplex!.Infeasibility;
        return status;
    }

    public void Dispose() => _session?.Dispose();

    private void Fill(Slot[] slots)
    {
        foreach (var slot in slots)
        {
            double value = ValueOf(slot);
            switch (slot.Kind)
            {
                case SlotKind.Shift:
                    _shifts[slot.Row] = _certainShifts[slot.Row] + value;
                    _simplex?.SetShift(slot.Row, _shifts[slot.Row]);
                    break;
                case SlotKind.Charge:
                    _charge = value;
                    break;
                case SlotKind.Cost:
                    _simplex?.SetCost(slot.Column, value);
                    break;
                default:
                    _simplex?.SetEntry(slot.Row, slot.Column, value);
                    break;
            }
        }
    }

    private double ValueOf(Slot slot)
    {
        double value = slot.Certain;
        foreach (ref readonly var term in slot.Terms.AsSpan())
        {
            value += Walk.FactorOf(term) * (term.PlanColumn < 0 ? 1 : _plan[term.PlanColumn]);
        }

        return value;
    }

    private SolveStatus FallBack(bool relax)
    {
        var problem = CurrentProblem();
        var exact = _context.WithGap(Math.Min(1e-9, _context.Options.Gap));
        _fallback = _piece.HasIntegers && !relax ? exact.Solve(problem) : SolveWarm(problem, exact);
        IsFeasible = _fallback.Status != SolveStatus.Infeasible;
        Value = IsFeasible ? _charge + _fallback.Objective : 1;
        if (!IsFeasible && (relax || !_piece.HasIntegers))
        {
            // The least total violation is convex in the plan, so its multipliers make a feasibility cut.
            _fallback = exact.Solve(LinearDiagnosis.Elastic(problem));
            Value = _fallback.Objective;
            return _fallback.Status == SolveStatus.Optimal ? SolveStatus.Infeasible : SolveStatus.Limit;
        }

        return _fallback.Status;
    }

    private SolverResult SolveWarm(LinearProblem problem, SolveContext context)
    {
        _session ??= context.Open(problem with { IntegerColumns = [] });
        for (int row = 0; row < problem.RowCount; row++)
        {
            _session.SetRowBounds(row, problem.RowLower[row], problem.RowUpper[row]);
        }

        foreach (var slot in _piece.Slots)
        {
            if (slot.Kind == SlotKind.Cost)
            {
                _session.SetCost(slot.Column, ValueOf(slot));
            }
            else if (slot.Kind == SlotKind.Entry)
            {
                _session.SetCoefficient(slot.Row, slot.Column, ValueOf(slot));
            }
        }

        return _session.Solve(context);
    }

    private LinearProblem CurrentProblem()
    {
        var problem = new LinearProblemBuilder(_piece.Problem);
        for (int row = 0; row < _shifts.Length; row++)
        {
            problem.RowLower[row] -= _shifts[row];
            problem.RowUpper[row] -= _shifts[row];
        }

        foreach (var slot in _piece.Slots)
        {
            if (slot.Kind == SlotKind.Cost)
            {
                problem.Cost[slot.Column] = ValueOf(slot);
            }
            else if (slot.Kind == SlotKind.Entry)
            {
                problem.SetCoefficient(slot.Row, slot.Column, ValueOf(slot));
            }
        }

        return problem.Build();
    }
}
