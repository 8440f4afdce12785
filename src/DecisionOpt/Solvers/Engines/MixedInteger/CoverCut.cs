namespace DecisionOpt.Solvers;

/// <summary>Cuts off binaries that miss a row by less than an engine can see, with coefficients of ±1.</summary>
/// <remarks>
/// Write the row as Σ wⱼ·zⱼ ≤ b with wⱼ > 0, where zⱼ is a column or its complement. A cover C is a set whose weights
/// exceed b. With E for C and all that weigh no less than its heaviest, Σ_E zⱼ ≤ |C| − 1 (Balas, 1975).
/// </remarks>
internal static class CoverCut
{
    /// <summary>The problem with a cut for each row of binaries that a point misses; null if there is none.</summary>
    public static LinearProblem? Separate(LinearProblem problem, double[] point)
    {
        bool[] isInteger = problem.IntegerMask();
        bool IsBinary(int j) => isInteger[j] && problem.Upper[j] - problem.Lower[j] <= 1;
        LinearProblemBuilder? result = null;
        for (int i = 0; i < problem.RowCount; i++)
        {
            RowActivity activity = problem.ActivityOf(i, point, isInteger);
            if (activity.Against(problem.RowLower[i], problem.RowUpper[i]).Scaled > 0
                && problem.Matrix.ColumnsOf(i).ToArray().All(IsBinary))
            {
                AddCut(result ??= new LinearProblemBuilder(problem), problem, i, point, activity);
            }
        }

        return result?.Build();
    }

    private static void AddCut(
        LinearProblemBuilder result, LinearProblem problem, int row, double[] point, RowActivity activity)
    {
        int sign = activity.Excess(problem.RowUpper[row]) > 0 ? 1 : -1;
        double side = sign > 0 ? problem.RowUpper[row] : problem.RowLower[row];
        double excess = sign * activity.Excess(side) - activity.Allowance(side, tolerance: 0);
        var items = problem.Matrix.ColumnsOf(row).ToArray()
            .Zip(problem.Matrix.ValuesOf(row).ToArray(), (column, value) => (Column: column, Weight: sign * value))
            .Where(item => problem.Lower[item.Column] < problem.Upper[item.Column])
            .OrderBy(item => Math.Abs(item.Weight))
            .ToList();
        double LightEnd((int Column, double Weight) item) =>
            item.Weight > 0 ? problem.Lower[item.Column] : problem.Upper[item.Column];

        // The lightest items leave the cover for as long as it stays one.
        var cover = items.Where(item => point[item.Column] != LightEnd(item))
            .SkipWhile(item => (excess -= Math.Abs(item.Weight)) > 0)
            .ToList();
        double heaviest = cover is [.., var last] ? Math.Abs(last.Weight) : 0;
        double limit = cover.Count - 1;
        foreach (var item in cover.Union(items.Where(item => Math.Abs(item.Weight) >= heaviest)))
        {
            result.Add(item.Column, Math.Sign(item.Weight));
            limit += Math.Sign(item.Weight) * LightEnd(item);
        }

        result.EndRow(double.NegativeInfinity, limit);
    }
}
