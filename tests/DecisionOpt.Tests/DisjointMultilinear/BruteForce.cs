using MathNet.Numerics.LinearAlgebra;

namespace DecisionOpt.Tests.DisjointMultilinear;

/// <summary>
/// Vertices by definition, with no pivoting: solve every choice of n inequalities as equations and keep the feasible answers.
/// </summary>
internal static class BruteForce
{
    /// <summary>The vertices of the points with lower ≤ a·x ≤ upper for each row.</summary>
    public static List<double[]> Vertices(int size, IReadOnlyList<(double[] A, double Lower, double Upper)> rows)
    {
        var planes = rows.SelectMany(row => new[] { row.Lower, row.Upper }.Where(double.IsFinite).Distinct().Select(b => (row.A, B: b)))
            .ToList();
        var vertices = new List<double[]>();
        Choose([], 0);
        return vertices;

        void Choose(List<(double[] A, double B)> chosen, int from)
        {
            for (var k = from; k < planes.Count && chosen.Count < size; k++)
            {
                if (!chosen.Exists(plane => plane.A == planes[k].A))
                {
                    Choose([.. chosen, planes[k]], k + 1);
                }
            }

            if (chosen.Count == size && Matrix<double>.Build.DenseOfRowArrays(chosen.Select(plane => plane.A)).LU() is var lu
                && Math.Abs(lu.Determinant) > 1e-9)
            {
                var x = lu.Solve(Vector<double>.Build.DenseOfEnumerable(chosen.Select(plane => plane.B))).ToArray();
                if (rows.All(row => Dot(row.A, x) >= row.Lower - 1e-9 && Dot(row.A, x) <= row.Upper + 1e-9)
                    && !vertices.Exists(v => AreClose(v, x)))
                {
                    vertices.Add(x);
                }
            }
        }
    }

    /// <summary>Every way to take one vertex of each block, joined into one point.</summary>
    public static IEnumerable<double[]> Combinations(IEnumerable<List<double[]>> blocks) =>
        blocks.Aggregate(
            (IEnumerable<double[]>)[[]], (points, block) => points.SelectMany(point => block.Select(v => (double[])[.. point, .. v])));

    public static bool AreClose(double[] a, double[] b) => a.Zip(b).All(pair => Math.Abs(pair.First - pair.Second) < 1e-7);

    public static double Dot(double[] a, double[] x) => a.Zip(x, (p, q) => p * q).Sum();

    public static double[] Unit(int size, int index) => [.. Enumerable.Range(0, size).Select(j => j == index ? 1.0 : 0)];
}
