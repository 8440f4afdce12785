using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>Checks a covariance and writes it as R·Rᵀ, so that the quantities are mean + R·ξ for uncorrelated ξ of variance 1.</summary>
/// <remarks>R has a row for each quantity. It is diagonal for independent quantities, and [B·√F, √variances] for a factor model.</remarks>
internal static class CovarianceRoot
{
    private const double Rounding = 1e-9;

    /// <exception cref="ModelException">It is not a covariance of quantities with these names.</exception>
    public static SparseMatrix Of(Covariance covariance, IReadOnlyList<string> names)
    {
        if (covariance.Full is { } matrix)
        {
            return OfMatrix(matrix, names);
        }

        double[] own = OwnDeviations(covariance, names);
        var (common, factorCount) = covariance.LoadingRows is { } loadings ? CommonPart(loadings, covariance.Factors, names) : ([], 0);
        return Compress(common, factorCount, own);
    }

    /// <summary>Dense rows of a given width beside a diagonal, without their zeros. Either part may be empty.</summary>
    private static SparseMatrix Compress(double[][] rows, int width, double[] diagonal)
    {
        var root = new SparseMatrixBuilder();
        int[] columns = [.. Enumerable.Range(0, width)];
        for (int i = 0; i < Math.Max(rows.Length, diagonal.Length); i++)
        {
            root.Add(columns, width > 0 ? rows[i].AsSpan(0, width) : []);
            root.Add(width + i, i < diagonal.Length ? diagonal[i] : 0);
            root.EndRow();
        }

        return root.Build(width + diagonal.Length);
    }

    private static double[] OwnDeviations(Covariance covariance, IReadOnlyList<string> names)
    {
        var (values, what) = covariance.Deviations is { } given ? (given, "standard deviation") : (covariance.Diagonal!, "variance");
        Table.CheckRow(values, names, what);
        if (Array.FindIndex(values, value => value < 0) is var k and >= 0)
        {
            throw ModelException.Of($"The {what} of '{names[k]}' is {values[k]}, but it cannot be negative.");
        }

        return covariance.Deviations ?? Array.ConvertAll(values, Math.Sqrt);
    }

    private static (double[][] Rows, int Width) CommonPart(double[][] loadings, Covariance? factors, IReadOnlyList<string> names)
    {
        CheckRowCount(loadings, names, "table of loadings");
        string[] factorNames = [.. loadings[0].Select((_, k) => $"factor {k + 1}")];
        for (int i = 0; i < loadings.Length; i++)
        {
            Table.CheckRow(loadings[i], factorNames, $"row of loadings of '{names[i]}'");
        }

        if (factors is null || factorNames.Length == 0)
        {
            return (loadings, factorNames.Length);
        }

        SparseMatrix root = Of(factors, factorNames).Transpose();
        return ([.. loadings.Select(row => Enumerable.Range(0, root.RowCount).Select(k => root.Dot(k, row)).ToArray())], root.RowCount);
    }

    private static SparseMatrix OfMatrix(double[][] matrix, IReadOnlyList<string> names)
    {
        CheckRowCount(matrix, names, "covariance");
        for (int i = 0; i < matrix.Length; i++)
        {
            Table.CheckRow(matrix[i], names, $"covariance row of '{names[i]}'");
            if (matrix[i][i] < 0)
            {
                throw ModelException.Of($"The covariance gives '{names[i]}' the variance {matrix[i][i]}, but it cannot be negative.");
            }

            for (int j = 0; j < i; j++)
            {
                CheckPair(matrix, i, j, names);
            }
        }

        var factor = SemidefiniteFactor.Of(matrix);
        string involved = Wording.List([.. factor.Obstacle.Select(i => names[i])]);
        return factor.Obstacle.Length == 0 ? factor.Rows.Transpose() : throw new ModelException(
            $"The covariance is indefinite: a combination of {involved} would have a negative variance. It must be positive semidefinite. "
            + "Rounding and missing data often cause this: give more digits, or give the samples themselves.");
    }

    private static void CheckPair(double[][] matrix, int i, int j, IReadOnlyList<string> names)
    {
        double value = matrix[j][i], mirror = matrix[i][j], most = Math.Sqrt(matrix[i][i]) * Math.Sqrt(matrix[j][j]);
        if (Math.Abs(value - mirror) > Rounding * most)
        {
            throw ModelException.Of(
                $"The covariance of '{names[j]}' and '{names[i]}' is both {value} and {mirror}, but the matrix must be symmetric.");
        }

        if (Math.Abs(value) > (1 + Rounding) * most)
        {
            throw new ModelException(
                $"The covariance is indefinite: that of '{names[j]}' and '{names[i]}' is {Wording.Number(value)}, but its size "
                + $"cannot exceed {Wording.Number(most)}, the product of their standard deviations. Are variances on the diagonal?");
        }
    }

    private static void CheckRowCount(double[][] rows, IReadOnlyList<string> names, string what)
    {
        if (rows.Length != names.Count)
        {
            throw ModelException.Of($"The {what} has {rows.Length} rows, but needs {names.Count}: one for each of {Wording.List(names)}.");
        }
    }
}
