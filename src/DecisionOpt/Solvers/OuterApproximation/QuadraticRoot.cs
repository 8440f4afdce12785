using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Writes ½·xᵀQx as Σ ½·(lₖ·x)², by a sparse Cholesky factorisation that passes over zero pivots.</summary>
/// <remarks>Tangents to each square apart describe the sum as well as exponentially many tangents to the whole would.</remarks>
internal static class QuadraticRoot
{
    /// <summary>The rows lₖ, or null if the solve must stop first.</summary>
    public static SparseMatrix? Factor(SparseMatrix? quadratic, SolveContext context)
    {
        if (quadratic is null)
        {
            return SparseMatrix.Empty(0, 0);
        }

        var rest = new Dictionary<int, double>[quadratic.RowCount];
        var triangle = new SparseMatrixBuilder();
        for (int i = 0; i < rest.Length; i++)
        {
            rest[i] = quadratic.ColumnsOf(i).ToArray().Zip(quadratic.ValuesOf(i).ToArray()).ToDictionary();
            int[] below = [.. rest[i].Keys.Where(j => j <= i)];
            triangle.AddRow(below, [.. below.Select(_ => 1.0)]);
        }

        double[] diagonal = [.. rest.Select((row, i) => row.GetValueOrDefault(i))];
        SparseMatrix pattern = triangle.Build(rest.Length);
        var factor = new SparseMatrixBuilder();
        foreach (int pivot in MinimumDegreeOrdering.Find(new SymmetricGraph(pattern.RowStarts, pattern.Columns)))
        {
            if (context.ShouldStop)
            {
                return null;
            }

            Eliminate(rest, pivot, 1e-11 * diagonal[pivot], factor);
        }

        return factor.Build(rest.Length);
    }

    private static void Eliminate(Dictionary<int, double>[] rest, int pivot, double noise, SparseMatrixBuilder factor)
    {
        rest[pivot].Remove(pivot, out double size);
        KeyValuePair<int, double>[] others = [.. rest[pivot]];
        foreach (var (i, _) in others)
        {
            rest[i].Remove(pivot);
        }

        if (size <= noise)
        {
            return;
        }

        factor.Add(pivot, Math.Sqrt(size));
        foreach (var (i, left) in others)
        {
            factor.Add(i, left / Math.Sqrt(size));
            foreach (var (j, right) in others)
            {
                rest[i][j] = rest[i].GetValueOrDefault(j) - left * right / size;
            }
        }

        factor.EndRow();
    }
}
