using DecisionOpt.Numerics;
using DecisionOpt.Solvers;
using static DecisionOpt.UncertainLP.Piece;

namespace DecisionOpt.UncertainLP;

/// <summary>One piece's problem in the scenario at hand. It keeps its basis from each scenario to the next.</summary>
internal sealed class RecourseProblem(Piece piece, SolveContext context) : IDisposable
{
    private readonly double[] _plan = new double[piece.PlanColumns.Length];

    // By row: what the plan and the offset add to it, its sides less that, and what the scenario adds.
    private readonly CompensatedSum[] _certainShifts = new CompensatedSum[piece.Problem.RowCount];
    private readonly double[] _lower = new double[piece.Problem.RowCount], _upper = new double[piece.Problem.RowCount];
    private readonly double[] _uncertainShifts = new double[piece.Problem.RowCount];
    private double[]? _integerPoint;
    private double _charge;

    public ScenarioWalk Walk { get; } = new(piece);

    /// <summary>The linear relaxation, with its multipliers and its ray.</summary>
    public WarmLp Lp { get; } = context.OpenWarm(piece.Problem, piece.ColumnUnits);

    /// <summary>After an optimal solve, the piece's cost.</summary>
    public double Value { get; private set; }

    /// <summary>
    /// After a solve of the relaxation, what its multipliers prove: a lower bound on the cost, or the infeasibility.
    /// </summary>
    public double Bound { get; private set; }

    /// <summary>After an optimal solve that asked for it, the value of each column.</summary>
    public ReadOnlySpan<double> Point => _integerPoint ?? Lp.Point;

    /// <summary>Takes up a plan, in the scenario where <see cref="Walk"/> now stands.</summary>
    public void Load(double[] plan)
    {
        for (int k = 0; k < _plan.Length; k++)
        {
            _plan[k] = plan[piece.PlanColumns[k]];
        }

        for (int row = 0; row < _lower.Length; row++)
        {
            var shift = piece.HasBigTerms ? ExactShift(row) : new(piece.Technology.Dot(row, _plan));
            _certainShifts[row] = shift;
            _lower[row] = piece.Problem.RowLower[row] - shift.Rounded - shift.Error;
            _upper[row] = piece.Problem.RowUpper[row] - shift.Rounded - shift.Error;
            if (!piece.HasUncertainShift[row])
            {
                Shift(row, 0);
            }
        }

        Fill(piece.Slots);
    }

    public void MoveNext()
    {
        var (first, last) = Walk.MoveNext();
        for (int level = first; level <= last; level++)
        {
            Fill(piece.SlotsByLevel[level]);
        }
    }

    /// <summary>Solves the scenario, with its integers or without. Limit means a stop, or numerical trouble.</summary>
    public SolveStatus Solve(bool relax, bool needsPoint)
    {
        if (piece.HasIntegers && !relax)
        {
            return SolveWithIntegers();
        }

        _integerPoint = null;
        var status = needsPoint ? Lp.Solve() : Lp.SolveForBound();
        Value = _charge + Lp.Objective;
        Bound = status == SolveStatus.Infeasible ? Lp.Infeasibility : _charge + Lp.Bound;
        return status == SolveStatus.Infeasible && Bound == 0 ? SolveStatus.Limit : status;
    }

    public void Dispose() => Lp.Dispose();

    private void Fill(Slot[] slots)
    {
        foreach (var slot in slots)
        {
            double value = slot.Certain;
            foreach (ref readonly var term in slot.Terms.AsSpan())
            {
                value += Walk.FactorOf(term) * (term.PlanColumn < 0 ? 1 : _plan[term.PlanColumn]);
            }

            switch (slot.Kind)
            {
                case SlotKind.Shift:
                    Shift(slot.Row, value);
                    break;
                case SlotKind.Charge:
                    _charge = value;
                    break;
                case SlotKind.Cost:
                    Lp.SetCost(slot.Column, value);
                    break;
                default:
                    Lp.SetCoefficient(slot.Row, slot.Column, value);
                    break;
            }
        }
    }

    private CompensatedSum ExactShift(int row)
    {
        var technology = piece.Technology;
        var shift = new CompensatedSum(piece.Offsets[row]);
        for (int k = technology.RowStarts[row]; k < technology.RowStarts[row + 1]; k++)
        {
            shift.AddProduct(technology.Values[k], _plan[technology.Columns[k]]);
        }

        return shift;
    }

    private void Shift(int row, double shift)
    {
        _uncertainShifts[row] = shift;
        Lp.SetRowBounds(row, _lower[row] - shift, _upper[row] - shift);
    }

    /// <summary>A big shift goes to a column fixed at 1, where it can cancel an integer's big M exactly.</summary>
    private SolveStatus SolveWithIntegers()
    {
        var matrix = Lp.Problem.Matrix;
        var problem = new LinearProblemBuilder(Lp.Problem, rows: []);
        int one = problem.AddColumn(1, 1, integer: true);
        foreach (var (row, certain) in _certainShifts.Index())
        {
            double whole = Math.Abs(certain.Value) < AffineForm.BigConstant ? 0 : Math.Round(certain.Value);
            double rest = certain.Plus(-whole) + _uncertainShifts[row];
            double lower = piece.Problem.RowLower[row] - rest, upper = piece.Problem.RowUpper[row] - rest;
            problem.Add(one, whole);
            problem.AddRow(matrix.ColumnsOf(row), matrix.ValuesOf(row), lower, upper);
        }

        var result = context.WithGapShare(GapBudget.Subproblem * GapBudget.Evaluation).Solve(problem.Build());
        _integerPoint = result.Point;
        Value = _charge + result.Objective;
        Bound = 0;
        return result.Status;
    }
}
