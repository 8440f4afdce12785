namespace DecisionOpt.Solvers;

/// <summary>A <see cref="NonlinearProblem"/> seen as one list of rows, the linear ones first, that can be evaluated at any point.</summary>
internal sealed class SmoothSystem
{
    private readonly double[] _buffer;
    private ColumnFrame? _frame;

    public SmoothSystem(NonlinearProblem problem)
    {
        Problem = problem;
        Lower = Array.ConvertAll(problem.Linear.Lower, Tolerance.AsLower);
        Upper = Array.ConvertAll(problem.Linear.Upper, Tolerance.AsUpper);
        RowLower = [.. problem.Linear.RowLower.Concat(problem.Constraints.Select(c => c.Lower)).Select(Tolerance.AsLower)];
        RowUpper = [.. problem.Linear.RowUpper.Concat(problem.Constraints.Select(c => c.Upper)).Select(Tolerance.AsUpper)];
        _buffer = new double[problem.Linear.ColumnCount];
    }

    public NonlinearProblem Problem { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public double[] RowLower { get; }

    public double[] RowUpper { get; }

    public int ColumnCount => Lower.Length;

    public int RowCount => RowLower.Length;

    public int LinearRowCount => Problem.Linear.RowCount;

    /// <summary>Whether some range is empty, which makes the problem infeasible on sight.</summary>
    public bool HasCrossedBounds => Problem.Linear.HasCrossedBounds
        || Problem.Constraints.Any(c => c.Lower > c.Upper || c.Lower >= Tolerance.Infinity || c.Upper <= -Tolerance.Infinity);

    /// <summary>Values and slopes at x, after x is moved inside its bounds in place; null if one of them is not a finite number.</summary>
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
            for (int k = 0; k < function.Columns.Length; k++)
            {
                gradient[function.Columns[k]] += _buffer[k];
            }
        }

        var (rows, jacobian) = (new double[RowCount], new SparseMatrixBuilder());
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
        return new Linearization(x, objective, gradient, rows, slopes, Violation(x, rows, slopes), _frame ??= new ColumnFrame(this, x));
    }

    /// <summary>How far a value lies outside a row's range, in the row's own units.</summary>
    public double Miss(int row, double value) => Math.Max(0, Math.Max(RowLower[row] - value, value - RowUpper[row]));

    /// <summary>
    /// Leaves the gradient in the buffer and returns the value, or NaN if the function has no slope in a column that can move.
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

    /// <summary>Judges a smooth row as its tangent would be judged, so that multiplying the row by a constant changes nothing.</summary>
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

            double scale = 1e-6;
            for (int k = 0; k < columns.Length; k++)
            {
                scale = Math.Max(scale, Math.Max(Math.Abs(slopes[k] * x[columns[k]]), Math.Min(1, Math.Abs(slopes[k]))));
            }

            worst = Math.Max(worst, Tolerance.Violation(rows[i], RowLower[i], RowUpper[i], scale));
        }

        return worst;
    }
}

/// <summary>
/// The values and first derivatives of a <see cref="SmoothSystem"/> at one point, and its largest relative miss of a row.
/// </summary>
internal sealed record Linearization(
    double[] Point, double Objective, double[] Gradient, double[] Rows, SparseMatrix Jacobian, double Violation, ColumnFrame Frame)
{
    /// <summary>The size of a change of one column that counts as large.</summary>
    public double Unit(int column) => Frame.Unit(column, Point[column]);

    /// <summary>The most that a row changes when one column moves by its unit; 1 for a row with no slope.</summary>
    public double RowUnit(int row)
    {
        double largest = 0;
        for (int k = Jacobian.RowStarts[row]; k < Jacobian.RowStarts[row + 1]; k++)
        {
            largest = Math.Max(largest, Math.Abs(Jacobian.Values[k]) * Unit(Jacobian.Columns[k]));
        }

        return largest > 1e-150 ? largest : 1;
    }
}
