namespace DecisionOpt.Numerics;

/// <summary>Writes a dense positive semidefinite matrix, which may be singular, as R·Rᵀ with as many columns in R as its rank.</summary>
/// <remarks>
/// The matrix is scaled to a unit diagonal, so that the units of one row cannot hide another. Rows are taken in their own order
/// while their remaining diagonal is a fair share of the largest one, and the work ends when none remains. The matrix is
/// semidefinite if all that is then left of it is rounding error. Higham (1990).
/// </remarks>
internal sealed class PivotedCholesky
{
    private const double FairShare = 0.01;
    private const double NoPivot = 1e-13;
    private const double Negligible = 1e-9;

    private readonly double[][] _matrix;
    private readonly double[] _scales;

    /// <summary>Factors a symmetric matrix with no negative diagonal entry, in which a zero diagonal entry has a zero row.</summary>
    public PivotedCholesky(double[][] matrix)
    {
        int size = matrix.Length;
        (_matrix, _scales) = (matrix, [.. matrix.Select((row, i) => Math.Sqrt(row[i]))]);
        Rows = [.. matrix.Select(_ => new double[size])];
        List<int> open = [.. Enumerable.Range(0, size).Where(i => _scales[i] > 0)], pivots = [];
        double[] remaining = [.. Enumerable.Repeat(1.0, size)];
        while (open.Count > 0 && open.Max(i => remaining[i]) is var largest and > NoPivot && open.All(i => remaining[i] >= -Negligible))
        {
            pivots.Add(open.First(i => remaining[i] >= FairShare * largest));
            open.Remove(pivots[^1]);
            Eliminate(pivots[^1], open, remaining);
        }

        Obstacle = FindObstacle(open, remaining) is { Length: > 0 } rows ? [.. rows, .. pivots] : [];
        for (int i = 0; i < size; i++)
        {
            Dense.Scale(Rows[i], _scales[i]);
        }
    }

    /// <summary>The rows of R. Their entries past <see cref="Rank"/> are zero.</summary>
    public double[][] Rows { get; }

    public int Rank { get; private set; }

    /// <summary>Rows whose own submatrix is indefinite; empty if the matrix is semidefinite.</summary>
    public int[] Obstacle { get; }

    private void Eliminate(int pivot, List<int> open, double[] remaining)
    {
        double diagonal = Rows[pivot][Rank] = Math.Sqrt(remaining[pivot]);
        foreach (int i in open)
        {
            Rows[i][Rank] = Remainder(pivot, i) / diagonal;
            remaining[i] -= Rows[i][Rank] * Rows[i][Rank];
        }

        Rank++;
    }

    private double Remainder(int i, int j) => _matrix[i][j] / _scales[i] / _scales[j] - Dense.Dot(Rows[i].AsSpan(0, Rank), Rows[j]);

    private int[] FindObstacle(List<int> open, double[] remaining) =>
        open.Where(i => remaining[i] < -Negligible).Select(i => new[] { i })
            .Concat(open.SelectMany((i, k) => open.Take(k).Where(j => Math.Abs(Remainder(i, j)) > Negligible).Select(j => new[] { i, j })))
            .FirstOrDefault([]);
}
