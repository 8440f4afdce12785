using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>
/// The quadratic program for one step: min ∇f·d + ½·dᵀHd, subject to the linearised rows, the bounds and a box around the point.
/// </summary>
/// <remarks>
/// Columns, rows and the objective are put in units of their own, so the engine sees numbers near 1 wherever the point is.
/// </remarks>
internal sealed class StepProblem
{
    private const double Damping = 1e-9;

    /// <summary>The gap to ask for first, and the one that will do when rounding errors deny it.</summary>
    private static readonly double[] Gaps = [1e-10, 1e-6];

    private readonly SmoothSystem _program;
    private readonly Linearization _at;
    private readonly double[] _cost;
    private readonly double[] _rowUnits;
    private readonly SparseMatrix _matrix;
    private readonly SparseMatrix _quadratic;

    /// <param name="program">The problem.</param>
    /// <param name="at">The point.</param>
    /// <param name="hessian">The positive semidefinite H, already in the columns' units.</param>
    public StepProblem(SmoothSystem program, Linearization at, SparseMatrix hessian)
    {
        (_program, _at, Hessian) = (program, at, hessian);
        _cost = [.. at.Gradient.Select((slope, j) => slope * at.Unit(j))];
        double size = Math.Max(Dense.MaxNorm(_cost), Dense.MaxNorm(hessian.Values));
        ObjectiveUnit = size < 1e-150 ? 1 : Math.Clamp(Math.Max(1, Math.Abs(at.Objective)), 1e-12 * size, size);
        Dense.Scale(_cost, 1 / ObjectiveUnit);
        _quadratic = Damped(hessian);
        _rowUnits = [.. Enumerable.Range(0, program.RowCount).Select(at.RowUnit)];
        var slopes = new double[at.Jacobian.Values.Length];
        for (int i = 0; i < program.RowCount; i++)
        {
            for (int k = at.Jacobian.RowStarts[i]; k < at.Jacobian.RowStarts[i + 1]; k++)
            {
                slopes[k] = at.Jacobian.Values[k] * at.Unit(at.Jacobian.Columns[k]) / _rowUnits[i];
            }
        }

        _matrix = new SparseMatrix(program.ColumnCount, at.Jacobian.RowStarts, at.Jacobian.Columns, slopes);
    }

    public SparseMatrix Hessian { get; }

    /// <summary>The change of the objective that the subproblem calls 1.</summary>
    public double ObjectiveUnit { get; }

    /// <summary>The step within a radius, with the rows' tangents passing through the given values; null if there is none.</summary>
    public Step? Solve(double radius, double[] rows, SolveContext context)
    {
        if (Constrain(radius, rows) is not { } linear)
        {
            return null;
        }

        var problem = new ConicProblem { Linear = linear, Quadratic = _quadratic };
        foreach (double gap in Gaps)
        {
            SolverResult result = context.WithGap(gap).Solve(problem);
            if (result.Status != SolveStatus.Limit)
            {
                return result.Status == SolveStatus.Optimal ? Read(result, linear) : null;
            }
        }

        return null;
    }

    /// <summary>
    /// An interior-point method puts a column that does not matter in the middle of its box, and it would drift ever farther.
    /// </summary>
    private SparseMatrix Damped(SparseMatrix hessian)
    {
        var damped = new SparseMatrixBuilder();
        for (int j = 0; j < hessian.RowCount; j++)
        {
            for (int k = hessian.RowStarts[j]; k < hessian.RowStarts[j + 1]; k++)
            {
                damped.Add(hessian.Columns[k], hessian.Values[k] / ObjectiveUnit);
            }

            damped.AddRow([j], [double.IsFinite(_program.Upper[j] - _program.Lower[j]) ? 0 : Damping]);
        }

        return damped.Build(hessian.ColumnCount);
    }

    private LinearProblem? Constrain(double radius, double[] rows)
    {
        var (rowLower, rowUpper) = (new double[rows.Length], new double[rows.Length]);
        for (int i = 0; i < rows.Length; i++)
        {
            // Within the box a row moves by no more than its reach. A side beyond that is either idle or hopeless.
            double reach = radius * _matrix.ValuesOf(i).Length + 1e-9;
            double lower = (_program.RowLower[i] - rows[i]) / _rowUnits[i], upper = (_program.RowUpper[i] - rows[i]) / _rowUnits[i];
            if (lower > reach || upper < -reach)
            {
                return null;
            }

            rowLower[i] = lower < -reach || _matrix.ValuesOf(i).IsEmpty ? double.NegativeInfinity : lower;
            rowUpper[i] = upper > reach || _matrix.ValuesOf(i).IsEmpty ? double.PositiveInfinity : upper;
        }

        return new LinearProblem
        {
            Cost = _cost,
            Lower = [.. _at.Point.Select((value, j) => Math.Max(-radius, _at.Frame.LeastChange(j, value) / _at.Unit(j)))],
            Upper = [.. _at.Point.Select((value, j) => Math.Min(radius, _at.Frame.GreatestChange(j, value) / _at.Unit(j)))],
            Matrix = _matrix,
            RowLower = rowLower,
            RowUpper = rowUpper,
        };
    }

    private Step Read(SolverResult result, LinearProblem linear)
    {
        double[] move = result.Point!, duals = new double[linear.RowCount];
        var activeRows = new List<int>();
        for (int i = 0; i < duals.Length; i++)
        {
            double y = result.RowDuals[i], side = y > 0 ? linear.RowLower[i] : linear.RowUpper[i];
            duals[i] = double.IsFinite(side) ? y * ObjectiveUnit / _rowUnits[i] : 0;
            if (linear.RowLower[i] == linear.RowUpper[i] || Math.Abs(_matrix.Dot(i, move) - side) < Math.Abs(y))
            {
                activeRows.Add(i);
            }
        }

        double[] direction = [.. move.Select((value, j) => value * _at.Unit(j))];
        int[] activeColumns = [.. Enumerable.Range(0, result.ReducedCosts.Length).Where(IsHeldByItsBound)];
        return new Step(direction, Dense.MaxNorm(move), -result.Objective * ObjectiveUnit, duals, [.. activeRows], activeColumns);

        bool IsHeldByItsBound(int j)
        {
            double z = result.ReducedCosts[j], side = z > 0 ? _program.Lower[j] : _program.Upper[j];
            return Math.Abs(_at.Point[j] + direction[j] - side) / _at.Unit(j) < Math.Abs(z);
        }
    }
}

/// <summary>The solution of a <see cref="StepProblem"/>.</summary>
/// <param name="Direction">The change of each column.</param>
/// <param name="Length">The largest change, in that column's unit.</param>
/// <param name="Gain">How much the quadratic model says that the objective falls.</param>
/// <param name="RowDuals">The multiplier of each row.</param>
/// <param name="ActiveRows">The rows that hold the step back.</param>
/// <param name="ActiveColumns">The columns whose own bounds do.</param>
internal sealed record Step(double[] Direction, double Length, double Gain, double[] RowDuals, int[] ActiveRows, int[] ActiveColumns);
