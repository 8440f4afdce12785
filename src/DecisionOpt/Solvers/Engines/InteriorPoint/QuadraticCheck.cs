using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Checks that a quadratic term is symmetric and positive semidefinite, without which a dual bound proves nothing.</summary>
/// <remarks>
/// Scaled to a unit diagonal, the matrix passes if no row's other entries add up to more than 1, or else if it has a Cholesky
/// factor once a little is added to the diagonal.
/// </remarks>
internal static class QuadraticCheck
{
    private const double Slack = 1e-8;

    /// <exception cref="ModelException">The matrix is asymmetric or indefinite.</exception>
    public static void Require(SparseMatrix quadratic, Action checkpoint)
    {
        if (!IsSemidefinite(quadratic, checkpoint))
        {
            throw new ModelException(
                "The quadratic term curves downwards in some direction, but it must be positive semidefinite. Use a nonlinear solver.");
        }
    }

    /// <exception cref="ModelException">The matrix is asymmetric.</exception>
    public static bool IsSemidefinite(SparseMatrix quadratic, Action checkpoint)
    {
        int n = quadratic.RowCount;
        var roots = new double[n];
        for (int j = 0; j < n; j++)
        {
            roots[j] = Math.Sqrt(Entry(quadratic, j, j));
            if (double.IsNaN(roots[j]))
            {
                return false;
            }
        }

        var lower = new SparseMatrixBuilder();
        bool dominant = true;
        for (int i = 0; i < n; i++)
        {
            double total = 0;
            for (int k = quadratic.RowStarts[i]; k < quadratic.RowStarts[i + 1]; k++)
            {
                int j = quadratic.Columns[k];
                double value = quadratic.Values[k], mirror = Entry(quadratic, j, i), unit = roots[i] * roots[j];
                if (Math.Abs(value - mirror) > Slack * unit)
                {
                    throw ModelException.Of(
                        $"The quadratic term has {value} at ({i}, {j}) but {mirror} at ({j}, {i}). Store both symmetric triangles.");
                }

                if (Math.Abs(value) > 2 * unit)
                {
                    return false;
                }

                double scaled = value == 0 ? 0 : value / unit;
                total += Math.Abs(scaled);
                lower.Add(j, j <= i ? scaled : 0);
            }

            lower.EndRow();
            dominant &= total <= 2 + Slack;
        }

        return dominant || HasFactor(lower.Build(n), checkpoint);
    }

    private static bool HasFactor(SparseMatrix lower, Action checkpoint)
    {
        var positive = new bool[lower.RowCount];
        Array.Fill(positive, true);
        var factors = new SupernodalLdl(new SupernodalStructure(lower.RowStarts, lower.Columns, checkpoint), positive);
        factors.Factor(lower.Values, Slack, checkpoint);
        return factors.ReplacedPivots == 0;
    }

    private static double Entry(SparseMatrix matrix, int row, int column) =>
        matrix.ColumnsOf(row).BinarySearch(column) is int k and >= 0 ? matrix.ValuesOf(row)[k] : 0;
}
