using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>A <see cref="NonlinearProblem"/> as one list of rows, the linear ones first, to evaluate.</summary>
internal sealed class SmoothSystem(NonlinearProblem problem)
{
    /// <summary>The least scale of a smooth row, for where its slopes vanish.</summary>
    private const double SmallestRowScale = 1e-6;

    private readonly double[] _buffer = new double[problem.Linear.ColumnCount];
    private AffineScaling? _scaling;

    public NonlinearProblem Problem => problem;

    public double[] Lower { get; } = Array.ConvertAll(problem.Linear.Lower, Tolerance.AsLower);

    public double[] Upper { get; } = Array.ConvertAll(problem.Linear.Upper, Tolerance.AsUpper);

    public double[] RowLower { get; } =
        [.. problem.Linear.RowLower.Concat(problem.Constraints.Select(c => c.Lower)).Select(Tolerance.AsLower)];

    public double[] RowUpper { get; } =
        [.. problem.Linear.RowUpper.Concat(problem.Constraints.Select(c => c.Upper)).Select(Tolerance.AsUpper)];

    public int ColumnCount => Lower.Length;

    public int RowCount => RowLower.Length;

    public int LinearRowCount => Problem.Linear.RowCount;

    /// <summary>Whether some range is empty, which makes the problem infeasible on sight.</summary>
    public bool HasCrossedBounds => Problem.Linear.HasCrossedBounds || Problem.Constraints.Any(
        row => row.Lower > row.Upper || row.Lower >= Tolerance.Infinity || row.Upper <= -Tolerance.Infinity);

    /// <summary>Moves x inside its bounds, and gives the values and slopes there; null if one is not finite.</summary>
    public Linearization? Evaluate(double[] x)
    {
        LinearProblem linear = Problem.Linear;
        for (int j = 0; j < x.Length; j++)
        {
            x[j] = Math.Clamp(x[j], Lower[j], Upper[j]);
        }

        double objective = linear.ObjectiveAt(x);
        double[] gradient = [.. linear.Cost];
        if (Problem.Objective is { } function)
        {
            objective += Differentiate(function, x);
            Sparse.AddScaled(gradient, 1, function.Columns, _buffer);
        }

        var rows = new double[RowCount];
        var jacobian = new SparseMatrixBuilder();
        for (int i = 0; i < LinearRowCount; i++)
        {
            rows[jacobian.AddRow(linear.Matrix.ColumnsOf(i), linear.Matrix.ValuesOf(i))] = linear.Matrix.Dot(i, x);
        }

        foreach (var (constraint, _, _) in Problem.Constraints)
        {
            double value = Differentiate(constraint, x);
            rows[jacobian.AddRow(constraint.Columns, _buffer.AsSpan(0, constraint.Columns.Length))] = value;
        }

        if (!double.IsFinite(objective) || !Array.TrueForAll(rows, double.IsFinite))
        {
            return null;
        }

        SparseMatrix slopes = jacobian.Build(ColumnCount);
        _scaling ??= new AffineScaling(this, x);
        return new Linearization(x, objective, gradient, rows, slopes, Violation(x, rows, slopes), _scaling);
    }

    /// <summary>How far a value lies outside a row's range, in the row's own units.</summary>
    public double Miss(int row, double value) => Math.Max(0, Math.Max(RowLower[row] - value, value - RowUpper[row]));

    /// <summary>
    /// Leaves the gradient in the buffer and returns the value, or NaN if the function has no slope in a column that
    /// can move.
    /// </summary>
    private double Differentiate(ISmoothFunction function, double[] x)
    {
        int[] columns = function.Columns;
        double value = function.Gradient(x, _buffer.AsSpan(0, columns.Length));
        for (int k = 0; k < columns.Length; k++)
        {
            if (!double.IsFinite(_buffer[k]))
            {
                _buffer[k] = 0;
                value = Lower[columns[k]] == Upper[columns[k]] ? value : double.NaN;
            }
        }

        return value;
    }

    /// <summary>Judges a smooth row as its tangent would be judged, so that its units do not matter.</summary>
    private double Violation(double[] x, double[] rows, SparseMatrix jacobian)
    {
        double worst = 0;
        for (int i = 0; i < RowCount; i++)
        {
            var columns = jacobian.ColumnsOf(i);
            var slopes = jacobian.ValuesOf(i);
            if (i < LinearRowCount)
            {
                worst = Math.Max(worst, Tolerance.RowViolation(columns, slopes, x, RowLower[i], RowUpper[i]));
                continue;
            }

            double scale = SmallestRowScale;
            for (int k = 0; k < columns.Length; k++)
            {
                double slope = Math.Abs(slopes[k]);
                scale = Math.Max(scale, Math.Max(slope * Math.Abs(x[columns[k]]), Math.Min(1, slope)));
            }

            worst = Math.Max(worst, Tolerance.Violation(rows[i], RowLower[i], RowUpper[i], scale));
        }

        return worst;
    }
}

/// <summary>
/// The values and first derivatives of a <see cref="SmoothSystem"/> at one point, and its largest relative miss of a
/// row.
/// </summary>
internal sealed record Linearization(
    double[] Point, double Objective, double[] Gradient, double[] Rows, SparseMatrix Jacobian, double Violation,
    AffineScaling Scaling)
{
    /// <summary>The size of a change of one column that counts as large.</summary>
    public double Unit(int column) => Scaling.Unit(column, Point[column]);

    /// <summary>The most that a row changes when one column moves by its unit; 1 for a row with no slope.</summary>
    public double RowUnit(int row)
    {
        double largest = 0;
        for (int k = Jacobian.RowStarts[row]; k < Jacobian.RowStarts[row + 1]; k++)
        {
            largest = Math.Max(largest, Math.Abs(Jacobian.Values[k]) * Unit(Jacobian.Columns[k]));
        }

        return Magnitude.OrOne(largest);
    }
}
