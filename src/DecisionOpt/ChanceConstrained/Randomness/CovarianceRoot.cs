using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>Checks a covariance and writes it as R·Rᵀ: the quantities are mean + R·ξ for white noise ξ.</summary>
/// <remarks>R is diagonal for independent quantities, and [B·√F, √variances] for a factor model.</remarks>
internal static class CovarianceRoot
{
    /// <exception cref="ModelException">It is not a covariance of quantities with these names.</exception>
    public static SparseMatrix Of(Covariance covariance, IReadOnlyList<string> names)
    {
        if (covariance.Full is { } matrix)
        {
            return OfMatrix(matrix, names);
        }

        double[] own = OwnDeviations(covariance, names);
        double[][] common = covariance.LoadingRows is { } rows ? CommonPart(rows, covariance.Factors, names) : [];
        int[] factors = [.. Enumerable.Range(0, common.FirstOrDefault([]).Length)];
        var root = new SparseMatrixBuilder();
        for (int i = 0; i < own.Length; i++)
        {
            root.Add(factors, common.ElementAtOrDefault(i));
            root.AddRow([factors.Length + i], [own[i]]);
        }

        return root.Build(factors.Length + own.Length);
    }

    private static double[] OwnDeviations(Covariance covariance, IReadOnlyList<string> names)
    {
        double[] values = covariance.Deviations ?? covariance.Diagonal!;
        string what = covariance.Deviations is null ? "variance" : "standard deviation";
        NumberTable.CheckRow(values, names, what);
        if (Array.FindIndex(values, value => value < 0) is var k and >= 0)
        {
            throw ModelException.Of($"The {what} of '{names[k]}' is {values[k]}, but it cannot be negative.");
        }

        return covariance.Deviations ?? Array.ConvertAll(values, Math.Sqrt);
    }

    private static double[][] CommonPart(double[][] loadings, Covariance? factors, IReadOnlyList<string> names)
    {
        CheckRowCount(loadings, names, "table of loadings");
        string[] factorNames = [.. loadings[0].Select((_, k) => $"factor {k + 1}")];
        for (int i = 0; i < loadings.Length; i++)
        {
            NumberTable.CheckRow(loadings[i], factorNames, $"row of loadings of '{names[i]}'");
        }

        if (factors is null || factorNames.Length == 0)
        {
            return loadings;
        }

        SparseMatrix root = Of(factors, factorNames).Transpose();
        return [.. loadings.Select(row => Enumerable.Range(0, root.RowCount).Select(k => root.Dot(k, row)).ToArray())];
    }

    private static SparseMatrix OfMatrix(double[][] matrix, IReadOnlyList<string> names)
    {
        CheckRowCount(matrix, names, "covariance");
        for (int i = 0; i < matrix.Length; i++)
        {
            NumberTable.CheckRow(matrix[i], names, $"covariance row of '{names[i]}'");
            if (matrix[i][i] < 0)
            {
                throw ModelException.Of(
                    $"The covariance gives '{names[i]}' the variance {matrix[i][i]}, but it cannot be negative.");
            }

            for (int j = 0; j < i; j++)
            {
                CheckPair(matrix, i, j, names);
            }
        }

        var factor = SemidefiniteFactor.Of(matrix);
        string involved = Wording.List([.. factor.Obstacle.Select(i => names[i])]);
        return factor.Obstacle.Length == 0 ? factor.Rows.Transpose() : throw new ModelException(
            $"The covariance is indefinite: a combination of {involved} would have a negative variance. It must be "
            + "positive semidefinite. Rounding and missing data often cause this: give more digits, or give the "
            + "samples themselves.");
    }

    private static void CheckPair(double[][] matrix, int i, int j, IReadOnlyList<string> names)
    {
        double value = matrix[j][i];
        double most = Math.Sqrt(matrix[i][i]) * Math.Sqrt(matrix[j][j]);
        if (Math.Abs(value - matrix[i][j]) > Tolerance.Noise * most)
        {
            throw ModelException.Of(
                $"The covariance of {Pair()} is both {value} and {matrix[i][j]}, but the matrix must be symmetric.");
        }

        string Pair() => $"'{names[j]}' and '{names[i]}'";
        if (Math.Abs(value) > (1 + Tolerance.Noise) * most)
        {
            throw new ModelException($"The covariance is indefinite: that of {Pair()} is {Wording.Number(value)}, but "
                + $"its size cannot exceed {Wording.Number(most)}, the product of their standard deviations. Are "
                + "variances on the diagonal?");
        }
    }

    private static void CheckRowCount(double[][] rows, IReadOnlyList<string> names, string what)
    {
        if (rows.Length != names.Count)
        {
            throw ModelException.Of(
                $"The {what} has {rows.Length} rows, but needs {names.Count}: one for each of {Wording.List(names)}.");
        }
    }
}
