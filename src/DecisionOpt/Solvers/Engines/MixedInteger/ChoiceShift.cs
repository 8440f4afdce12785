using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Takes out of each row the large part that all the options of a choice have in common.</summary>
/// <remarks>
/// With Σ yⱼ = 1, the sum Σ (t + wⱼ)·yⱼ is t + Σ wⱼ·yⱼ. So slots in epoch seconds do not look like big Ms.
/// Only whole numbers are moved, and only if nothing is rounded.
/// </remarks>
internal static class ChoiceShift
{
    public static LinearProblem Apply(LinearProblem problem)
    {
        SparseMatrix matrix = problem.Matrix;
        if (Dense.MaxNorm(matrix.Values) <= ScaledProblem.BigRatio)
        {
            return problem;
        }

        int[] choiceOf = ChoicesOf(problem);
        var result = new LinearProblemBuilder(problem, rows: []);
        for (int i = 0; i < problem.RowCount; i++)
        {
            CompensatedSum lower = new(problem.RowLower[i]), upper = new(problem.RowUpper[i]);
            int[] columns = [.. matrix.ColumnsOf(i)];
            double[] values = [.. matrix.ValuesOf(i)];
            foreach (var options in Enumerable.Range(0, columns.Length).GroupBy(k => choiceOf[columns[k]]))
            {
                double common = options.Select(k => values[k]).MinBy(Math.Abs);
                if (options.Key >= 0 && Math.Abs(common) > ScaledProblem.BigRatio
                    && options.Count() == matrix.ColumnsOf(options.Key).Length
                    && options.All(k => double.IsInteger(values[k]) && Math.Abs(values[k] / common - 1) < 1))
                {
                    lower.Add(-common);
                    upper.Add(-common);
                    options.ToList().ForEach(k => values[k] -= common);
                }
            }

            _ = IsExact(lower) && IsExact(upper)
                ? result.AddRow(columns, values, lower.Value, upper.Value)
                : result.AddRow(columns, matrix.ValuesOf(i), problem.RowLower[i], problem.RowUpper[i]);
        }

        return result.Build();
    }

    /// <summary>A side with cents must stay as large as it is, since its size tells its rounding error.</summary>
    private static bool IsExact(CompensatedSum side) =>
        double.IsInfinity(side.Value) || (side.Error == 0 && double.IsInteger(side.Value));

    /// <summary>For each column, a row Σ yⱼ = 1 of integers that it is in, or −1.</summary>
    private static int[] ChoicesOf(LinearProblem problem)
    {
        bool[] isInteger = problem.IntegerMask();
        int[] choiceOf = [.. isInteger.Select(_ => -1)];
        for (int i = 0; i < problem.RowCount; i++)
        {
            int[] columns = [.. problem.Matrix.ColumnsOf(i)];
            if (problem.RowLower[i] == 1 && problem.RowUpper[i] == 1 && !problem.Matrix.ValuesOf(i).ContainsAnyExcept(1)
                && columns.All(j => isInteger[j] && choiceOf[j] < 0))
            {
                Array.ForEach(columns, j => choiceOf[j] = i);
            }
        }

        return choiceOf;
    }
}
