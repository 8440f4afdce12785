namespace DecisionOpt.Solvers;

/// <summary>The ℓ1 problem of feasibility restoration.</summary>
/// <remarks>
///   minimise Σ (pᵢ + nᵢ)   subject to   lowerᵢ ≤ cᵢ(x) + unitᵢ·(pᵢ − nᵢ) ≤ upperᵢ,   p, n ≥ 0.
/// Its linearisations are always feasible, and it is convex when the original is, so a positive bound on it proves
/// infeasibility. The original columns keep their indices.
/// </remarks>
internal static class ElasticProblem
{
    /// <summary>The problem, started from a point with each row stretched just enough to hold there.</summary>
    public static NonlinearProblem Around(SmoothSystem program, Linearization at)
    {
        var linear = new LinearProblemBuilder();
        List<double> start = [.. at.Point];
        for (int j = 0; j < program.ColumnCount; j++)
        {
            linear.AddColumn(program.Lower[j], program.Upper[j]);
        }

        var constraints = new List<SmoothConstraint>();
        for (int i = 0; i < program.RowCount; i++)
        {
            // Where a row is flat its slopes say nothing of its size, but its miss does.
            double unit = Math.Max(at.RowUnit(i), Math.Min(1, program.Miss(i, at.Rows[i])));
            (double Slope, double Miss)[] sides =
                [(unit, program.RowLower[i] - at.Rows[i]), (-unit, at.Rows[i] - program.RowUpper[i])];
            sides = Array.FindAll(sides, side => double.IsFinite(side.Miss));
            int[] columns = [.. sides.Select(_ => linear.AddColumn(0, double.PositiveInfinity, 1))];
            double[] slopes = [.. sides.Select(side => side.Slope)];
            start.AddRange(sides.Select(side => Math.Max(0, side.Miss) / unit));
            if (i < program.LinearRowCount)
            {
                int[] rowColumns = [.. at.Jacobian.ColumnsOf(i), .. columns];
                double[] rowSlopes = [.. at.Jacobian.ValuesOf(i), .. slopes];
                linear.AddRow(rowColumns, rowSlopes, program.RowLower[i], program.RowUpper[i]);
            }
            else
            {
                SmoothConstraint constraint = program.Problem.Constraints[i - program.LinearRowCount];
                var elastic = new ElasticRow(constraint.Function, program.ColumnCount, columns, slopes);
                constraints.Add(constraint with { Function = elastic });
            }
        }

        return new NonlinearProblem
        {
            Linear = linear.Build(),
            Constraints = constraints,
            IsConvex = program.Problem.IsConvex,
            Start = [.. start]
        };
    }

    /// <summary>A function of the original columns, plus multiples of new ones.</summary>
    private sealed class ElasticRow(ISmoothFunction inner, int originalCount, int[] columns, double[] slopes)
        : ISmoothFunction
    {
        public int[] Columns { get; } = [.. inner.Columns, .. columns];

        public (int Row, int Column)[] HessianPattern => inner.HessianPattern;

        public double Evaluate(ReadOnlySpan<double> x) => inner.Evaluate(x[..originalCount]) + Stretch(x);

        public double Gradient(ReadOnlySpan<double> x, Span<double> gradient)
        {
            slopes.CopyTo(gradient[inner.Columns.Length..]);
            return inner.Gradient(x[..originalCount], gradient[..inner.Columns.Length]) + Stretch(x);
        }

        public void Hessian(ReadOnlySpan<double> x, Span<double> hessian) => inner.Hessian(x[..originalCount], hessian);

        private double Stretch(ReadOnlySpan<double> x) => Numerics.Sparse.Dot(columns, slopes, x);
    }
}
