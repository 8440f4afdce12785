namespace DecisionOpt.Solvers;

/// <summary>Bound tightening by rows: no term can exceed a side less the least that the others add up to.</summary>
/// <remarks>Sums are compensated and bounds give way by the rows' noise, so no feasible point is cut off.</remarks>
internal sealed class BoundPropagation(LinearProblem problem)
{
    private const int MaxPasses = 30;

    /// <summary>A continuous range must shrink by this share for another pass to be worth while.</summary>
    private const double LeastProgress = 1e-3;

    private readonly bool[] _isInteger = problem.IntegerMask();

    /// <summary>Narrows a box in place. False if no point of the problem is left in it.</summary>
    /// <param name="lower">The lower bounds.</param>
    /// <param name="upper">The upper bounds.</param>
    /// <param name="cutoff">Points with a higher objective may be cut off too.</param>
    public bool Tighten(double[] lower, double[] upper, double cutoff = double.PositiveInfinity)
    {
        int[] all = double.IsFinite(cutoff) ? [.. Enumerable.Range(0, problem.ColumnCount)] : [];
        double most = cutoff - problem.Offset + Tolerance.Noise * (Math.Abs(cutoff) + Math.Abs(problem.Offset));
        var box = new Box(lower, upper) { HasChanged = true };
        for (int pass = 0; box.HasChanged && pass < MaxPasses; pass++)
        {
            box.HasChanged = false;
            bool isFeasible = Apply(all, problem.Cost, 1, most, box);
            for (int k = 0; isFeasible && k < problem.RowCount; k++)
            {
                // Sweeping back and forth carries a bound along a whole chain of rows in either direction.
                int i = pass % 2 == 0 ? k : problem.RowCount - 1 - k;
                var columns = problem.Matrix.ColumnsOf(i);
                var values = problem.Matrix.ValuesOf(i);
                isFeasible = Apply(columns, values, 1, problem.RowUpper[i], box)
                    && Apply(columns, values, -1, -problem.RowLower[i], box);
            }

            if (!isFeasible)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Applies sign·(values·x) ≤ side.</summary>
    private bool Apply(ReadOnlySpan<int> columns, ReadOnlySpan<double> values, int sign, double side, Box box)
    {
        if (!(side < Tolerance.Infinity))
        {
            return true;
        }

        var least = new RowActivity();
        int unboundedCount = 0;
        for (int k = 0; k < columns.Length; k++)
        {
            double end = box.LeastEnd(columns[k], sign * values[k]);
            unboundedCount += double.IsInfinity(end) ? 1 : 0;
            least.Add(sign * values[k], double.IsInfinity(end) ? 0 : end, _isInteger[columns[k]] || values[k] == 0);
        }

        double allowance = least.Allowance(side, Tolerance.Noise);
        double room = allowance - least.Excess(side);
        if (unboundedCount == 0 && room < 0)
        {
            return false;
        }

        for (int k = 0; k < columns.Length && unboundedCount <= 1; k++)
        {
            int j = columns[k];
            double coefficient = sign * values[k], end = box.LeastEnd(j, coefficient);
            bool isBounded = double.IsFinite(end);
            if (isBounded && (unboundedCount > 0 || !(room < Math.Abs(coefficient) * (box.Upper[j] - box.Lower[j]))))
            {
                continue;
            }

            RowActivity others = least;
            others.Add(-coefficient, isBounded ? end : 0, isExact: true);
            double limit = (allowance - others.Excess(side)) / Math.Abs(coefficient);
            if (!Narrow(j, Math.Sign(coefficient), limit + Tolerance.Rounding * Math.Abs(limit), box))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Applies sign·x ≤ limit to one column.</summary>
    private bool Narrow(int column, int sign, double limit, Box box)
    {
        double[] bounds = sign > 0 ? box.Upper : box.Lower;
        double current = sign * bounds[column], other = sign * (sign > 0 ? box.Lower : box.Upper)[column];
        limit = _isInteger[column] ? Math.Floor(limit) : Math.Max(limit, other);
        double width = double.IsFinite(other) ? limit - other : Math.Abs(limit);
        if (Math.Abs(limit) < Tolerance.Infinity && current - limit > LeastProgress * Math.Max(width, 0))
        {
            bounds[column] = sign * limit;
            box.HasChanged = true;
        }

        return limit >= other;
    }

    private sealed record Box(double[] Lower, double[] Upper)
    {
        public bool HasChanged { get; set; }

        /// <summary>The value at which a column's term is least.</summary>
        public double LeastEnd(int column, double coefficient) =>
            coefficient > 0 ? Lower[column] : coefficient < 0 ? Upper[column] : 0;
    }
}
