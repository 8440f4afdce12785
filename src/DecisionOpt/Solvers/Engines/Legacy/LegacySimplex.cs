using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>
/// A managed simplex method for one well-scaled linear program that is changed a little and solved again, millions of times.
/// </summary>
/// <remarks>
/// It minimises c·y subject to rowLower ≤ A·y + shift ≤ rowUpper and lower ≤ y ≤ upper, written as A·y − r = −shift with bounds
/// on the activities r. Any change keeps the basis. A solve then takes three steps, of which most changes need one or none:
///   1. reduced costs of the wrong sign are taken as zero, which makes the basis dual feasible;
///   2. the dual simplex method makes it primal feasible, or proves that nothing is;
///   3. the true costs return, and the primal simplex method makes it optimal.
/// A solve allocates nothing. Its tolerances are absolute, so the caller scales the problem and checks what it relies on.
/// </remarks>
internal sealed partial class LegacySimplex
{
    /// <summary>The most rows for which an explicit inverse is the better choice.</summary>
    public const int MaxRows = 1500;

    private const double PrimalTolerance = 1e-10;
    private const double DualTolerance = 1e-10;
    private const double PivotTolerance = 1e-9;

    private readonly int _rowCount, _columnCount;
    private readonly LegacyInverse _inverse;
    private SparseMatrix _rows, _columns;
    private bool _ownsMatrix;

    // By variable: the columns, then the rows' activities.
    private readonly double[] _lower, _upper, _cost, _reduced, _value;
    private readonly Place[] _place;
    private readonly int[] _position;

    // By position in the basis.
    private readonly int[] _basis;
    private readonly double[] _basicValue, _basicLower, _basicUpper, _basicCost;

    private readonly double[] _shift, _image, _scratch, _farkas, _pivotRow;
    private readonly int[] _pivotRowIndices;
    private readonly bool[] _inPivotRow;
    private int _pivotRowCount;
    private double _nonbasicCost;
    private bool _inverseIsStale = true, _primalIsStale, _dualsAreStale, _dualsAreUnchecked, _boundsAreWidened;

    public LegacySimplex(LinearProblem problem, SparseMatrix? transpose = null)
    {
        (_rowCount, _columnCount) = (problem.RowCount, problem.ColumnCount);
        (_rows, _columns) = (problem.Matrix, transpose ?? problem.Matrix.Transpose());
        int rows = _rowCount, all = _columnCount + rows;
        _inverse = new LegacyInverse(rows);
        _lower = [.. problem.Lower, .. problem.RowLower];
        _upper = [.. problem.Upper, .. problem.RowUpper];
        _cost = [.. problem.Cost, .. new double[rows]];
        (_reduced, _value, _place, _position) = ([.. _cost], new double[all], new Place[all], new int[all]);
        (_basis, _basicValue, _basicCost) = (new int[rows], new double[rows], new double[rows]);
        (_basicLower, _basicUpper) = (new double[rows], new double[rows]);
        (_shift, _image, _scratch, _farkas) = (new double[rows], new double[rows], new double[rows], new double[rows]);
        (_pivotRow, _pivotRowIndices, _inPivotRow) = (new double[all], new int[all], new bool[all]);
        for (int j = 0; j < _columnCount; j++)
        {
            MoveToBound(j, preferUpper: _cost[j] < 0);
        }
    }

    private enum Place : byte
    {
        Basic,
        Fixed,
        AtLower,
        AtUpper,
        Free,
    }

    /// <summary>Asked every hundred pivots; when it says yes, the solve ends as <see cref="SolveStatus.Limit"/>.</summary>
    public Func<bool>? ShouldStop { get; init; }

    /// <summary>The miss, relative to the terms involved, that does not yet make a problem infeasible.</summary>
    public double Leniency { get; init; } = 1e-9;

    /// <summary>The pivots of all solves so far.</summary>
    public long Pivots { get; private set; }

    /// <summary>After an optimal solve, the minimum of c·y.</summary>
    public double Objective => _nonbasicCost + Dense.Dot(_basicCost, _basicValue);

    /// <summary>
    /// After an optimal solve, the change of the minimum per unit of each row's bound, and so minus that per unit of its shift.
    /// </summary>
    public ReadOnlySpan<double> RowDuals => _reduced.AsSpan(_columnCount);

    /// <summary>After an optimal solve, the change of the minimum per unit by which each column is moved.</summary>
    public ReadOnlySpan<double> ReducedCosts => _reduced.AsSpan(0, _columnCount);

    /// <summary>
    /// After an infeasible solve, the positive amount by which the combination <see cref="Farkas"/> of the rows must be missed.
    /// </summary>
    public double Infeasibility { get; private set; }

    /// <summary>After an infeasible solve, the change of <see cref="Infeasibility"/> per unit of each row's bound.</summary>
    public ReadOnlySpan<double> Farkas => _farkas;

    /// <summary>
    /// Before the first solve, takes over the basis of a problem that had only some of this one's columns and rows, the first ones.
    /// </summary>
    public LegacySimplex StartingFrom(LegacySimplex? smaller)
    {
        for (int old = 0; old < smaller?._place.Length; old++)
        {
            int variable = old < smaller._columnCount ? old : old - smaller._columnCount + _columnCount;
            MoveToBound(variable, preferUpper: smaller._place[old] == Place.AtUpper);
            _place[variable] = smaller._place[old] == Place.Basic ? Place.Basic : _place[variable];
        }

        return this;
    }

    public double ValueOf(int column) => _place[column] == Place.Basic ? _basicValue[_position[column]] : _value[column];

    public void SetCost(int column, double cost)
    {
        _dualsAreStale |= _cost[column] != cost;
        _cost[column] = cost;
    }

    /// <summary>Changes a column's bounds, which must not cross.</summary>
    public void SetBounds(int column, double lower, double upper)
    {
        if (_lower[column] == lower && _upper[column] == upper)
        {
            return;
        }

        (_lower[column], _upper[column]) = (lower, upper);
        if (_place[column] == Place.Basic)
        {
            (_basicLower[_position[column]], _basicUpper[_position[column]]) = (lower, upper);
            return;
        }

        double before = _value[column];
        MoveToBound(column, preferUpper: _reduced[column] < 0);
        _primalIsStale |= _value[column] != before;
        _dualsAreUnchecked = true;
    }

    /// <summary>Changes the constant that is added to a row's activity.</summary>
    public void SetShift(int row, double shift)
    {
        if (shift != _shift[row])
        {
            Dense.AddScaled(_basicValue, _shift[row] - shift, _inverse.Column(row));

            // Coming back from far away leaves that distance's rounding error behind.
            _primalIsStale |= Math.Abs(_shift[row]) > 1e4 * (1 + Math.Abs(shift));
            _shift[row] = shift;
            _updates++;
        }
    }

    /// <summary>Changes an entry that the matrix already stores, if only as a zero.</summary>
    public void SetEntry(int row, int column, double value)
    {
        int inRow = _rows.RowStarts[row] + _rows.ColumnsOf(row).BinarySearch(column);
        if (_rows.Values[inRow] == value)
        {
            return;
        }

        if (!_ownsMatrix)
        {
            _rows = new SparseMatrix(_columnCount, _rows.RowStarts, _rows.Columns, [.. _rows.Values]);
            _columns = new SparseMatrix(_rowCount, _columns.RowStarts, _columns.Columns, [.. _columns.Values]);
            _ownsMatrix = true;
        }

        _rows.Values[inRow] = _columns.Values[_columns.RowStarts[column] + _columns.ColumnsOf(column).BinarySearch(row)] = value;
        _inverseIsStale |= _place[column] == Place.Basic;
        _primalIsStale = _dualsAreStale = true;
    }

    /// <summary>Solves the problem as it now stands. <see cref="SolveStatus.Limit"/> means a stop, or numerical trouble.</summary>
    public SolveStatus Solve()
    {
        CatchUp();
        for (int round = 0; round < 5; round++)
        {
            var status = RunDual();
            if (status != SolveStatus.Optimal || !(_dualsAreStale || _dualsAreUnchecked))
            {
                return status;
            }

            long before = Pivots;
            status = RunPrimal();
            if (status != SolveStatus.Optimal || Pivots == before)
            {
                return status;
            }
        }

        return SolveStatus.Limit;
    }

    /// <summary>
    /// After an optimal solve, whether the values meet every bound and row, measured afresh and relative to each row's terms.
    /// </summary>
    public bool Holds(double tolerance)
    {
        for (int i = 0; i < _rowCount; i++)
        {
            var (activity, size) = ActivityOf(i);
            if (Tolerance.Violation(activity, _lower[_columnCount + i], _upper[_columnCount + i], size) > tolerance
                || (_basis[i] < _columnCount && Tolerance.Violation(_basicValue[i], _lower[_basis[i]], _upper[_basis[i]]) > tolerance))
            {
                return false;
            }
        }

        return true;
    }

    private void MoveToBound(int variable, bool preferUpper)
    {
        double lower = _lower[variable], upper = _upper[variable];
        (_place[variable], _value[variable]) =
            lower == upper ? (Place.Fixed, lower)
            : double.IsFinite(upper) && (preferUpper || !double.IsFinite(lower)) ? (Place.AtUpper, upper)
            : double.IsFinite(lower) ? (Place.AtLower, lower)
            : (Place.Free, 0);
    }

    /// <summary>How fast the cost falls as a variable leaves its bound; not positive if it is best where it is.</summary>
    private double Attraction(int variable) =>
        double.MaxNative(-_reduced[variable] * CanRise[(int)_place[variable]], _reduced[variable] * CanFall[(int)_place[variable]]);
}
