using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>The bounded revised simplex method, for a linear program that is changed and solved again.</summary>
/// <remarks>
/// It minimises c·x subject to A·x − r = 0, with bounds on the columns x and on the slacks r. Every change keeps the
/// basis, and a solve allocates nothing. It takes three steps, of which most changes need one or none:
///   1. reduced costs of the wrong sign are shifted to zero, which makes the basis dual feasible;
///   2. the dual simplex method makes it primal feasible, or finds a Farkas certificate;
///   3. the true costs return, and the primal simplex method makes it optimal, or finds a ray.
/// Numbers go in and come out unscaled. Its verdicts are claims, which <see cref="WarmLp"/> certifies.
/// </remarks>
internal sealed partial class RevisedSimplex
{
    /// <summary>How far a scaled value may pass its bound; and a reduced cost zero, relative to the costs.</summary>
    private const double WorkingTolerance = 1e-10;

    /// <summary>A move this many times longer than where it ends leaves too much rounding error behind.</summary>
    private const double LongMove = 1e3;

    private const int MaxRounds = 5;

    private readonly int _columnCount;
    private readonly SparseLines _rows, _columns;
    private readonly BasisInverse _inverse = new();
    private int _rowCount;

    // By variable: the columns, then the slacks. The value of a basic variable is kept by position, and is zero here.
    private double[] _unit = [], _lower = [], _upper = [], _cost = [], _reduced = [], _value = [];
    private Place[] _place = [];

    // 1 if the variable is nonbasic and can move that way, and else 0. As numbers, they spare pricing its branches.
    private double[] _canRise = [], _canFall = [];
    private int[] _position = [];

    // By position in the basis.
    private int[] _basis = [];
    private double[] _basicValue = [], _basicLower = [], _basicUpper = [], _basicCost = [];

    private bool _inverseIsStale = true, _primalIsStale, _dualsAreStale, _dualsAreUnchecked, _boundsAreWidened;
    private double _dualTolerance;
    private bool _isCareful;

    /// <param name="problem">The problem. Its integer columns are relaxed.</param>
    /// <param name="columnUnits">The typical size of each column's values.</param>
    public RevisedSimplex(LinearProblem problem, ReadOnlySpan<double> columnUnits)
    {
        _columnCount = problem.ColumnCount;
        _rows = new SparseLines(problem.Matrix);
        _columns = new SparseLines(problem.Matrix.Transpose());
        Reserve(problem.RowCount);
        for (int j = 0; j < _columnCount; j++)
        {
            Define(j, Magnitude.PowerOfTwo(columnUnits[j]), problem.Lower[j], problem.Upper[j]);
            _reduced[j] = _cost[j] = problem.Cost[j] * _unit[j];
            MoveToBound(j, preferUpper: _cost[j] < 0 && _upper[j] < LongMove);
        }

        for (; _rowCount < problem.RowCount; _rowCount++)
        {
            ScaleRow(_rowCount, problem.RowLower[_rowCount], problem.RowUpper[_rowCount]);
        }

        for (int j = 0; j < _columnCount; j++)
        {
            var rows = _columns.IndicesOf(j);
            var values = _columns.ValuesOf(j);
            for (int k = 0; k < rows.Length; k++)
            {
                values[k] *= _unit[j] / _unit[SlackOf(rows[k])];
            }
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

    /// <summary>The pivots of all solves so far.</summary>
    public long Pivots { get; private set; }

    /// <summary>The smallest scaled cost: a change of the objective that is surely not noise.</summary>
    public double SmallestCost { get; private set; }

    /// <summary>Whether the basis of an optimal solve is still feasible, with values that are up to date.</summary>
    public bool IsStillOptimal =>
        !(_inverseIsStale || _primalIsStale || _dualsAreStale || _dualsAreUnchecked || _boundsAreWidened)
        && _updates < UpdatesPerRefresh && ChooseLeaving() < 0;

    private int VariableCount => _columnCount + _rowCount;

    public void SetCost(int column, double cost)
    {
        _dualsAreStale |= _cost[column] != cost * _unit[column];
        _cost[column] = cost * _unit[column];
    }

    /// <summary>Changes a column's bounds, which must not cross.</summary>
    public void SetBounds(int variable, double lower, double upper)
    {
        Define(variable, _unit[variable], lower, upper);
        if (_place[variable] == Place.Basic)
        {
            _basicLower[_position[variable]] = _lower[variable];
            _basicUpper[_position[variable]] = _upper[variable];
            return;
        }

        double before = _value[variable], reduced = _reduced[variable];
        MoveToBound(variable, preferUpper: reduced < 0 || (reduced == 0 && _place[variable] == Place.AtUpper));
        _dualsAreUnchecked |= DualInfeasibility(variable) > 0;
        double change = _value[variable] - before;
        _primalIsStale |= Math.Abs(before) > LongMove * (1 + Math.Abs(_value[variable]));
        if (change != 0 && !_primalIsStale && !_inverseIsStale)
        {
            AddFtran(_basicValue, -change, variable);
            _updates++;
        }
    }

    public void SetRowBounds(int row, double lower, double upper) => SetBounds(SlackOf(row), lower, upper);

    public void SetCoefficient(int row, int column, double value)
    {
        value *= _unit[column] / _unit[SlackOf(row)];
        _rows.Set(row, column, value);
        _columns.Set(column, row, value);
        _inverseIsStale |= _place[column] == Place.Basic;
        _primalIsStale = _dualsAreStale = true;
    }

    /// <summary>Adds a row with distinct columns. Its slack is basic, so the basis stays dual feasible.</summary>
    public void AddRow(ReadOnlySpan<int> columns, ReadOnlySpan<double> coefficients, double lower, double upper)
    {
        int row = _rowCount;
        Reserve(row + 1);
        _rows.AddLine(columns.Length);
        for (int k = 0; k < columns.Length; k++)
        {
            _rows.Append(row, columns[k], coefficients[k]);
        }

        ScaleRow(row, lower, upper);
        Array.Clear(_pivotColumn);
        _basicValue[row] = 0;
        var values = _rows.ValuesOf(row);
        for (int k = 0; k < columns.Length; k++)
        {
            _columns.Append(columns[k], row, values[k]);
            _basicValue[row] += values[k] * ValueOf(columns[k]);
            if (_place[columns[k]] == Place.Basic)
            {
                _pivotColumn[_position[columns[k]]] = values[k];
            }
        }

        if (!_inverseIsStale)
        {
            _inverse.AddRow(_pivotColumn);
        }

        MakeBasic(SlackOf(_rowCount++), row);
    }

    public LinearBasis GetBasis()
    {
        BasisStatus[] statuses = Array.ConvertAll(_place[..VariableCount], place => place switch
        {
            Place.Basic => BasisStatus.Basic,
            Place.AtUpper => BasisStatus.AtUpper,
            Place.Free => BasisStatus.Free,
            _ => BasisStatus.AtLower,
        });
        return new LinearBasis(statuses[.._columnCount], statuses[_columnCount..]);
    }

    /// <summary>Starts from a basis of the first columns and rows. A singular or misshapen one is mended.</summary>
    public void SetBasis(LinearBasis basis)
    {
        for (int variable = 0; variable < VariableCount; variable++)
        {
            int row = variable - _columnCount;
            BasisStatus status = row >= 0 ? basis.Rows.ElementAtOrDefault(row)
                : variable < basis.Columns.Length ? basis.Columns[variable]
                : BasisStatus.AtLower;
            MoveToBound(variable, preferUpper: status == BasisStatus.AtUpper);
            _place[variable] = status == BasisStatus.Basic ? Place.Basic : _place[variable];
        }

        _inverseIsStale = true;
    }

    /// <summary>Solves the problem as it now stands.</summary>
    /// <param name="context">The solve, which is polled during a long run.</param>
    /// <param name="careful">Whether to invert the basis afresh and heed the smallest reduced costs.</param>
    /// <returns><see cref="SolveStatus.Limit"/> means a stop, or numerical trouble.</returns>
    public SolveStatus Solve(SolveContext context, bool careful)
    {
        _inverseIsStale |= careful;
        _dualsAreStale |= careful != _isCareful;
        _isCareful = careful;
        try
        {
            CatchUp(context);
            for (int round = 0; round < MaxRounds; round++)
            {
                var status = RunDual(context);
                if (status != SolveStatus.Optimal || !(_dualsAreStale || _dualsAreUnchecked))
                {
                    return status;
                }

                long before = Pivots;
                status = RunPrimal(context);
                if (status != SolveStatus.Optimal || (Pivots == before && !_primalIsStale))
                {
                    return status;
                }

                CatchUp(context);
            }

            return SolveStatus.Limit;
        }
        catch (SolveStoppedException)
        {
            return SolveStatus.Limit;
        }
    }

    /// <summary>Writes the point, within its bounds, and says whether the rows hold there up to noise.</summary>
    public bool ReadPoint(Span<double> point)
    {
        for (int j = 0; j < _columnCount; j++)
        {
            point[j] = _place[j] != Place.Basic ? _value[j]
                : double.MinNative(double.MaxNative(_basicValue[_position[j]], _lower[j]), _upper[j]);
        }

        bool holds = true;
        for (int i = 0; i < _rowCount && holds; i++)
        {
            double activity = _rows.Dot(i, point);
            double miss = double.MaxNative(_lower[SlackOf(i)] - activity, activity - _upper[SlackOf(i)]);
            holds = miss <= Tolerance.Noise || miss <= 10 * Tolerance.Noise * LargestTerm(i);
        }

        for (int j = 0; j < _columnCount; j++)
        {
            point[j] *= _unit[j];
        }

        return holds;
    }

    /// <summary>After an optimal solve, writes the change of the minimum per unit of each row's bound.</summary>
    public void ReadRowDuals(Span<double> duals)
    {
        var scaled = _reduced.AsSpan(_columnCount, _rowCount);
        double residue = Tolerance.Rounding * Dense.MaxNorm(scaled);
        for (int i = 0; i < scaled.Length; i++)
        {
            duals[i] = Math.Abs(scaled[i]) <= residue ? 0 : scaled[i] / _unit[SlackOf(i)];
        }
    }

    private int SlackOf(int row) => _columnCount + row;

    private double ValueOf(int variable) =>
        _place[variable] == Place.Basic ? _basicValue[_position[variable]] : _value[variable];

    private void Define(int variable, double unit, double lower, double upper)
    {
        _unit[variable] = unit;
        _lower[variable] = lower / unit;
        _upper[variable] = upper / unit;
    }

    private void ScaleRow(int row, double lower, double upper)
    {
        var columns = _rows.IndicesOf(row);
        var values = _rows.ValuesOf(row);
        for (int k = 0; k < columns.Length; k++)
        {
            values[k] *= _unit[columns[k]];
        }

        Define(SlackOf(row), Magnitude.Geometric(values), lower, upper);
        Dense.Scale(values, 1 / _unit[SlackOf(row)]);
    }

    private void MoveToBound(int variable, bool preferUpper)
    {
        double lower = _lower[variable], upper = _upper[variable];
        bool atUpper = double.IsFinite(upper) && (preferUpper || !double.IsFinite(lower));
        _place[variable] = lower == upper ? Place.Fixed
            : atUpper ? Place.AtUpper
            : double.IsFinite(lower) ? Place.AtLower
            : Place.Free;
        _value[variable] = atUpper ? upper : double.IsFinite(lower) ? lower : 0;
        _canRise[variable] = _value[variable] < upper ? 1 : 0;
        _canFall[variable] = _value[variable] > lower ? 1 : 0;
    }

    private void Reserve(int rows)
    {
        if (rows <= _basis.Length && _unit.Length > 0)
        {
            return;
        }

        rows = Math.Max(rows, 2 * _basis.Length);
        int variables = _columnCount + rows;
        Array.Resize(ref _unit, variables);
        Array.Resize(ref _lower, variables);
        Array.Resize(ref _upper, variables);
        Array.Resize(ref _cost, variables);
        Array.Resize(ref _reduced, variables);
        Array.Resize(ref _value, variables);
        Array.Resize(ref _place, variables);
        Array.Resize(ref _canRise, variables);
        Array.Resize(ref _canFall, variables);
        Array.Resize(ref _position, variables);
        Array.Resize(ref _pivotRow, variables);
        Array.Resize(ref _pivotRowIndices, variables + 1);
        Array.Resize(ref _inPivotRow, variables);
        Array.Resize(ref _basis, rows);
        Array.Resize(ref _basicValue, rows);
        Array.Resize(ref _basicLower, rows);
        Array.Resize(ref _basicUpper, rows);
        Array.Resize(ref _basicCost, rows);
        Array.Resize(ref _pivotColumn, rows);
    }
}
