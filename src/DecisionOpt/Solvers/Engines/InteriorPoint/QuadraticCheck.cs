using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Checks that a quadratic term is positive semidefinite, without which a dual bound proves nothing.</summary>
/// <remarks>
/// Scaled to a unit diagonal, the matrix passes if it is diagonally dominant, or else if it has the inertia of a
/// definite one once a little is added to the diagonal. No <see cref="SemidefiniteFactor"/> is needed for that, so the
/// sparse LDLᵀ of the KKT systems does it, at less than the cost of one interior-point iteration.
/// </remarks>
internal static class QuadraticCheck
{
    /// <summary>The asymmetry and the negative curvature that are taken for round-off, in the scaled matrix.</summary>
    private const double Slack = 1e-8;

    /// <exception cref="ModelException">The matrix is asymmetric or indefinite.</exception>
    public static void Require(SparseMatrix quadratic, Action checkpoint)
    {
        if (!IsSemidefinite(quadratic, checkpoint))
        {
            throw new ModelException("The quadratic term curves downwards in some direction, but it must be positive "
                + "semidefinite. Use a nonlinear solver.");
        }
    }

    /// <exception cref="ModelException">The matrix is asymmetric.</exception>
    public static bool IsSemidefinite(SparseMatrix quadratic, Action checkpoint)
    {
        double[] roots = Array.ConvertAll(quadratic.Diagonal(), Math.Sqrt);
        if (Array.Exists(roots, double.IsNaN))
        {
            return false;
        }

        var scaled = new double[quadratic.Values.Length];
        bool dominant = true;
        for (int i = 0; i < roots.Length; i++)
        {
            double rowSum = 0;
            for (int k = quadratic.RowStarts[i]; k < quadratic.RowStarts[i + 1]; k++)
            {
                int j = quadratic.Columns[k];
                double value = quadratic.Values[k];
                double unit = roots[i] * roots[j];
                if (quadratic.At(j, i) is var mirror && Math.Abs(value - mirror) > Slack * unit)
                {
                    const string Remedy = "Store both symmetric triangles.";
                    throw ModelException.Of(
                        $"The quadratic term has {value} at ({i}, {j}) but {mirror} at ({j}, {i}). {Remedy}");
                }

                if (Math.Abs(value) > 2 * unit)
                {
                    return false;
                }

                scaled[k] = value == 0 ? 0 : value / unit;
                rowSum += Math.Abs(scaled[k]);
            }

            dominant &= rowSum <= 2 + Slack;
        }

        if (dominant)
        {
            return true;
        }

        var lower = new SparseMatrix(roots.Length, quadratic.RowStarts, quadratic.Columns, scaled).LowerTriangle();
        var structure = new SupernodalStructure(lower.RowStarts, lower.Columns, checkpoint);
        var factors = new SupernodalLdl(structure, positive: Array.ConvertAll(roots, _ => true));
        factors.Factor(lower.Values, Slack, checkpoint);
        return factors.ReplacedPivots == 0;
    }
}
