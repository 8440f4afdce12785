namespace DecisionOpt.Solvers;

/// <summary>Lets <see cref="ConeTree"/> solve a problem with a quadratic objective, by moving its squares into one more cone.</summary>
/// <remarks>
/// ½·‖L·x‖² ≤ unit·q holds just when (q + 1, q − 1, √(2/unit)·L·x) is in a cone. That cone loses digits when q is far above 1, so
/// the unit is taken from the continuous optimum, and the answer is judged again on the problem itself.
/// </remarks>
internal static class QuadraticEpigraph
{
    public static SolverResult Solve(ConicProblem problem, SparseMatrix squares, SolveContext context)
    {
        var continuous = problem with { Linear = problem.Linear with { IntegerColumns = [] } };
        if (new InteriorPointSolver().Solve(continuous, context.Remaining, context.Token).Point is not { } center)
        {
            return SolverResult.Stopped(LimitReason.Numerical);
        }

        double unit = Math.Max(1, problem.ObjectiveAt(center) - problem.Linear.ObjectiveAt(center));
        SolverResult result = ConeTree.Solve(AsCones(problem, squares, unit), context);
        if (result.Point?[..^1] is not { } point)
        {
            return result;
        }

        double value = problem.ObjectiveAt(point);
        result = result with { Point = point, Objective = value, Bound = Math.Min(result.Bound, value) };
        return result.Status == SolveStatus.Optimal && !context.IsProven(value, result.Bound)
            ? result with { Status = SolveStatus.Limit, Limit = LimitReason.Numerical }
            : result;
    }

    private static ConicProblem AsCones(ConicProblem problem, SparseMatrix squares, double unit)
    {
        var (linear, cones) = (new LinearProblemBuilder(problem.Linear), new SparseMatrixBuilder());
        int height = linear.AddColumn(0, double.PositiveInfinity, unit);
        for (int row = 0; row < problem.ConeOffsets.Length; row++)
        {
            cones.AddRow(problem.ConeMatrix!.ColumnsOf(row), problem.ConeMatrix.ValuesOf(row));
        }

        cones.AddRow([height], [1]);
        cones.AddRow([height], [1]);
        for (int k = 0; k < squares.RowCount; k++)
        {
            cones.AddRow(squares.ColumnsOf(k), [.. squares.ValuesOf(k).ToArray().Select(value => Math.Sqrt(2 / unit) * value)]);
        }

        return new ConicProblem
        {
            Linear = linear.Build(),
            ConeMatrix = cones.Build(linear.ColumnCount),
            ConeOffsets = [.. problem.ConeOffsets, 1, -1, .. new double[squares.RowCount]],
            ConeSizes = [.. problem.ConeSizes, 2 + squares.RowCount],
        };
    }
}
