using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>The program for one step: min ∇f·d + ½·dᵀHd over the linearised rows, bounds and trust region.</summary>
/// <remarks>Columns, rows and the objective are scaled, so that the engine sees numbers near 1 at any point.</remarks>
internal sealed class QuadraticSubproblem
{
    /// <summary>The gap to ask for first, and the one that will do when rounding errors deny it.</summary>
    public const double Accuracy = 1e-10, ReducedAccuracy = 1e-6;

    private readonly SmoothSystem _program;
    private readonly Linearization _at;
    private readonly double[] _cost;
    private readonly double[] _rowUnits;
    private readonly SparseMatrix _matrix;
    private readonly SparseMatrix _quadratic;

    /// <param name="program">The problem.</param>
    /// <param name="at">The point.</param>
    /// <param name="hessian">The positive semidefinite H, already in the columns' units.</param>
    public QuadraticSubproblem(SmoothSystem program, Linearization at, SparseMatrix hessian)
    {
        _program = program;
        _at = at;
        Hessian = hessian;
        _cost = [.. at.Gradient.Select((slope, j) => slope * at.Unit(j))];
        double size = Math.Max(Dense.MaxNorm(_cost), Dense.MaxNorm(hessian.Values));
        double wanted = Math.Max(1, Math.Abs(at.Objective));
        ObjectiveUnit = size < Magnitude.Tiny ? 1 : Math.Clamp(wanted, Tolerance.Residue * size, size);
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

    /// <summary>The step within a radius, with the rows' tangents through the given values; null if none.</summary>
    public SqpStep? Solve(double radius, double[] rows, SolveContext context)
    {
        if (Constrain(radius, rows) is not { } linear)
        {
            return null;
        }

        var problem = new ConicProblem { Linear = linear, Quadratic = _quadratic };
        foreach (double gap in (ReadOnlySpan<double>)[Accuracy, ReducedAccuracy])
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
    /// Adds a trace of curvature to the unbounded columns. An interior-point method puts a column that does not matter
    /// in the middle of its trust region, and it would drift ever farther.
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

            damped.AddRow([j], [double.IsFinite(_program.Upper[j] - _program.Lower[j]) ? 0 : Tolerance.Noise]);
        }

        return damped.Build(hessian.ColumnCount);
    }

    private LinearProblem? Constrain(double radius, double[] rows)
    {
        var rowLower = new double[rows.Length];
        var rowUpper = new double[rows.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            // Within the box a row moves by no more than its reach. A side beyond that is either idle or hopeless.
            double reach = radius * _matrix.ValuesOf(i).Length + Tolerance.Noise;
            double lower = (_program.RowLower[i] - rows[i]) / _rowUnits[i];
            double upper = (_program.RowUpper[i] - rows[i]) / _rowUnits[i];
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
            Lower = [.. _at.Point.Select((x, j) => Math.Max(-radius, _at.Scaling.LeastChange(j, x) / _at.Unit(j)))],
            Upper = [.. _at.Point.Select((x, j) => Math.Min(radius, _at.Scaling.GreatestChange(j, x) / _at.Unit(j)))],
            Matrix = _matrix,
            RowLower = rowLower,
            RowUpper = rowUpper,
        };
    }

    private SqpStep Read(SolverResult result, LinearProblem linear)
    {
        double[] move = result.Point!;
        var duals = new double[linear.RowCount];
        var activeRows = new List<int>();
        for (int i = 0; i < duals.Length; i++)
        {
            double y = result.RowDuals[i];
            double side = y > 0 ? linear.RowLower[i] : linear.RowUpper[i];
            duals[i] = double.IsFinite(side) ? y * ObjectiveUnit / _rowUnits[i] : 0;
            if (linear.RowLower[i] == linear.RowUpper[i] || Math.Abs(_matrix.Dot(i, move) - side) < Math.Abs(y))
            {
                activeRows.Add(i);
            }
        }

        double[] direction = [.. move.Select((value, j) => value * _at.Unit(j))];
        int[] activeColumns = [.. Enumerable.Range(0, result.ReducedCosts.Length).Where(IsHeldByItsBound)];
        double decrease = -result.Objective * ObjectiveUnit;
        return new SqpStep(direction, Dense.MaxNorm(move), decrease, duals, [.. activeRows], activeColumns);

        bool IsHeldByItsBound(int j)
        {
            double z = result.ReducedCosts[j];
            double side = z > 0 ? _program.Lower[j] : _program.Upper[j];
            return Math.Abs(_at.Point[j] + direction[j] - side) / _at.Unit(j) < Math.Abs(z);
        }
    }
}

/// <summary>The solution of a <see cref="QuadraticSubproblem"/>.</summary>
/// <param name="Direction">The change of each column.</param>
/// <param name="Length">The largest change, in that column's unit.</param>
/// <param name="PredictedDecrease">How much the quadratic model says that the objective falls.</param>
/// <param name="RowDuals">The multiplier of each row.</param>
/// <param name="ActiveRows">The rows that hold the step back.</param>
/// <param name="ActiveColumns">The columns whose own bounds do.</param>
internal sealed record SqpStep(
    double[] Direction, double Length, double PredictedDecrease, double[] RowDuals, int[] ActiveRows,
    int[] ActiveColumns);
