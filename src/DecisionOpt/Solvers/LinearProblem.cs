namespace DecisionOpt.Solvers;

/// <summary>
/// Minimise cost·x + offset subject to rowLower ≤ A·x ≤ rowUpper and lower ≤ x ≤ upper, with some of x integers.
/// </summary>
/// <remarks>
/// A missing bound is an infinity. The arrays are shared, not copied: do not change them while a solver has them.
/// </remarks>
public sealed record LinearProblem
{
    /// <summary>The objective coefficient of each column.</summary>
    public required double[] Cost { get; init; }

    /// <summary>The constant term of the objective.</summary>
    public double Offset { get; init; }

    /// <summary>The lower bound of each column.</summary>
    public required double[] Lower { get; init; }

    /// <summary>The upper bound of each column.</summary>
    public required double[] Upper { get; init; }

    /// <summary>The columns that must be whole numbers.</summary>
    public int[] IntegerColumns { get; init; } = [];

    /// <summary>The constraint matrix A.</summary>
    public required SparseMatrix Matrix { get; init; }

    /// <summary>The lower bound of each row.</summary>
    public required double[] RowLower { get; init; }

    /// <summary>The upper bound of each row.</summary>
    public required double[] RowUpper { get; init; }

    /// <summary>The number of variables.</summary>
    public int ColumnCount => Cost.Length;

    /// <summary>The number of constraints.</summary>
    public int RowCount => RowLower.Length;

    internal double ObjectiveAt(ReadOnlySpan<double> x)
    {
        double sum = Offset;
        for (int j = 0; j < Cost.Length; j++)
        {
            sum += Cost[j] * x[j];
        }

        return sum;
    }

    /// <summary>The largest relative residual of a point, which measures an iteration's progress.</summary>
    internal double ViolationAt(ReadOnlySpan<double> x)
    {
        double worst = 0;
        for (int j = 0; j < ColumnCount; j++)
        {
            worst = Math.Max(worst, Tolerance.Violation(x[j], Lower[j], Upper[j]));
        }

        foreach (int j in IntegerColumns)
        {
            worst = Math.Max(worst, Math.Abs(x[j] - Math.Round(x[j])));
        }

        for (int i = 0; i < RowCount; i++)
        {
            double row = Tolerance.RowViolation(Matrix.ColumnsOf(i), Matrix.ValuesOf(i), x, RowLower[i], RowUpper[i]);
            worst = Math.Max(worst, row);
        }

        return double.IsNaN(worst) ? double.PositiveInfinity : worst;
    }

    /// <summary>Whether a point that went through <see cref="Snap"/> meets every row, as a verdict requires.</summary>
    internal bool IsFeasible(ReadOnlySpan<double> x, double tolerance)
    {
        bool[] isInteger = IntegerMask();
        for (int i = 0; i < RowCount; i++)
        {
            if (!(ActivityOf(i, x, isInteger).Against(RowLower[i], RowUpper[i]).Scaled <= tolerance))
            {
                return false;
            }
        }

        return true;
    }

    internal RowActivity ActivityOf(int row, ReadOnlySpan<double> x, bool[] isInteger)
    {
        var activity = new RowActivity();
        for (int k = Matrix.RowStarts[row]; k < Matrix.RowStarts[row + 1]; k++)
        {
            activity.Add(Matrix.Values[k], x[Matrix.Columns[k]], isExact: isInteger[Matrix.Columns[k]]);
        }

        return activity;
    }

    internal bool IsIntegral(double[] x) => Array.TrueForAll(IntegerColumns, j => Tolerance.IsIntegral(x[j]));

    internal bool[] IntegerMask()
    {
        var isInteger = new bool[ColumnCount];
        foreach (int j in IntegerColumns)
        {
            isInteger[j] = true;
        }

        return isInteger;
    }

    /// <summary>Rounds the integer columns of a point and moves every column inside its bounds.</summary>
    internal void Snap(Span<double> x)
    {
        foreach (int j in IntegerColumns)
        {
            x[j] = Math.Round(x[j]);
        }

        for (int j = 0; j < ColumnCount; j++)
        {
            // Adding zero turns −0 into 0.
            x[j] = Math.Min(Math.Max(x[j], Lower[j]), Upper[j]) + 0.0;
        }
    }

    /// <summary>Refuses integer columns, for an engine that cannot branch.</summary>
    internal void RequireContinuous()
    {
        if (IntegerColumns is [int column, ..])
        {
            throw ModelException.Of(
                $"Column {column} must be a whole number, which this engine cannot ensure. Use outer approximation.");
        }
    }

    /// <summary>A copy that shares only the matrix, and in which every missing bound is an infinity.</summary>
    internal LinearProblem Normalized() => this with
    {
        Cost = [.. Cost],
        Lower = Array.ConvertAll(Lower, Tolerance.Saturate),
        Upper = Array.ConvertAll(Upper, Tolerance.Saturate),
        RowLower = Array.ConvertAll(RowLower, Tolerance.Saturate),
        RowUpper = Array.ConvertAll(RowUpper, Tolerance.Saturate),
    };

    /// <summary>The problem with the bounds of its integer columns rounded inward.</summary>
    internal LinearProblem WithIntegerBounds()
    {
        double[] lower = [.. Lower], upper = [.. Upper];
        foreach (int j in IntegerColumns)
        {
            lower[j] = Math.Ceiling(lower[j] - Tolerance.Noise);
            upper[j] = Math.Floor(upper[j] + Tolerance.Noise);
        }

        return this with { Lower = lower, Upper = upper };
    }

    /// <summary>The problem with its integer columns fixed at a point's values, rounded.</summary>
    internal LinearProblem WithIntegersAt(ReadOnlySpan<double> x)
    {
        double[] lower = [.. Lower], upper = [.. Upper];
        foreach (int j in IntegerColumns)
        {
            lower[j] = upper[j] = Math.Clamp(Math.Round(x[j]), Lower[j], Upper[j]);
        }

        return this with { Lower = lower, Upper = upper };
    }

    /// <summary>Whether some lower bound exceeds its upper bound, which is infeasible on sight.</summary>
    internal bool HasCrossedBounds => Crossed(Lower, Upper) || Crossed(RowLower, RowUpper);

    /// <summary>Throws unless the sizes agree and a solver can take every number. Every engine calls this.</summary>
    internal void Validate()
    {
        if (Lower.Length != ColumnCount || Upper.Length != ColumnCount || Matrix.ColumnCount != ColumnCount
            || RowUpper.Length != RowCount || Matrix.RowCount != RowCount
            || IntegerColumns.Any(j => (uint)j >= ColumnCount))
        {
            throw ModelException.Of(
                $"The problem has {ColumnCount} costs and {RowCount} rows, but its other parts have other sizes.");
        }

        CheckCoefficients([Offset]);
        CheckCoefficients(Cost);
        CheckCoefficients(Matrix.Values);
        CheckBounds(Lower);
        CheckBounds(Upper);
        CheckBounds(RowLower);
        CheckBounds(RowUpper);
    }

    /// <summary>A user's problem, validated and normalised.</summary>
    internal static LinearProblem Checked(LinearProblem problem)
    {
        ArgumentNullException.ThrowIfNull(problem);
        problem.Validate();
        return problem.Normalized();
    }

    internal static void CheckCoefficients(params ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            if (!(Math.Abs(value) < Tolerance.Infinity))
            {
                throw ModelException.Of(
                    $"A coefficient is {value}, but each must be a number below 1e20 in size. Use larger units.");
            }
        }
    }

    internal static void CheckBounds(params ReadOnlySpan<double> bounds)
    {
        foreach (double bound in bounds)
        {
            if (double.IsNaN(bound))
            {
                throw new ModelException("A bound is NaN, but each must be a number. For no bound, give an infinity.");
            }
        }
    }

    private static bool Crossed(double[] lower, double[] upper)
    {
        for (int k = 0; k < lower.Length; k++)
        {
            if (lower[k] > upper[k] || lower[k] >= Tolerance.Infinity || upper[k] <= -Tolerance.Infinity)
            {
                return true;
            }
        }

        return false;
    }
}
