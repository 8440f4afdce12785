using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>The two auxiliary programs that settle whether a linear program with no optimum is infeasible or unbounded.</summary>
/// <remarks>Both always have an optimum, so their answers can be certified like any other.</remarks>
internal static class LinearDiagnosis
{
    /// <summary>
    /// Minimises the total violation of the rows, keeping the column bounds. The original columns and rows keep their indices.
    /// If the minimum is positive, the row multipliers are a Farkas certificate for the original problem.
    /// </summary>
    public static LinearProblem Elastic(LinearProblem problem)
    {
        var elastic = new LinearProblemBuilder();
        for (int j = 0; j < problem.ColumnCount; j++)
        {
            elastic.AddColumn(problem.Lower[j], problem.Upper[j]);
        }

        for (int i = 0; i < problem.RowCount; i++)
        {
            double size = Magnitude.Geometric(problem.Matrix.ValuesOf(i));
            if (double.IsFinite(problem.RowLower[i]))
            {
                elastic.Add(elastic.AddColumn(0, double.PositiveInfinity, 1), size);
            }

            if (double.IsFinite(problem.RowUpper[i]))
            {
                elastic.Add(elastic.AddColumn(0, double.PositiveInfinity, 1), -size);
            }

            elastic.AddRow(problem.Matrix.ColumnsOf(i), problem.Matrix.ValuesOf(i), problem.RowLower[i], problem.RowUpper[i]);
        }

        return elastic.Build();
    }

    /// <summary>
    /// Whether the least total violation proves infeasibility. It must exceed the rounding error of the sides that it adds up:
    /// a supply of 1e9 may miss the sum of its three shares by 1e-7 and still be meant to equal it.
    /// </summary>
    public static bool ProvesInfeasible(LinearProblem problem, SolverResult elastic)
    {
        return elastic.Bound > 1e-9 + (1e-14 * (Size(elastic.RowDuals, problem.RowLower, problem.RowUpper)
            + Size(elastic.ReducedCosts, problem.Lower, problem.Upper)));

        static double Size(double[] multipliers, double[] lower, double[] upper) =>
            multipliers.Zip(lower, upper).Select(side => Math.Abs(side.First * (side.First > 0 ? side.Second : side.Third)))
                .Where(double.IsFinite).Sum();
    }

    /// <summary>The problem with each row that a nearly feasible point misses widened to take it in, with room for rounding.</summary>
    public static LinearProblem WidenedAround(LinearProblem problem, double[] point)
    {
        double[] lower = [.. problem.RowLower], upper = [.. problem.RowUpper];
        for (int i = 0; i < problem.RowCount; i++)
        {
            double activity = problem.Matrix.Dot(i, point), room = 1e-13 * Math.Abs(activity);
            (lower[i], upper[i]) = (Math.Min(lower[i], activity - room), Math.Max(upper[i], activity + room));
        }

        return problem with { RowLower = lower, RowUpper = upper };
    }

    /// <summary>
    /// Minimises the cost over the directions of the unit box that no bound or row ever stops. A negative minimum is a ray.
    /// </summary>
    public static LinearProblem Recession(LinearProblem problem) => problem with
    {
        Offset = 0,
        IntegerColumns = [],
        Lower = [.. problem.Lower.Select(bound => double.IsFinite(bound) ? 0.0 : -1)],
        Upper = [.. problem.Upper.Select(bound => double.IsFinite(bound) ? 0.0 : 1)],
        RowLower = [.. problem.RowLower.Select(bound => double.IsFinite(bound) ? 0 : bound)],
        RowUpper = [.. problem.RowUpper.Select(bound => double.IsFinite(bound) ? 0 : bound)],
    };
}
