using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.Tests.Numerics;

/// <summary>The semidefinite factor and Gram-Schmidt, on matrices whose rank is planted.</summary>
public sealed class FactorTests
{
    [Theory]
    [InlineData(8, 1)]
    [InlineData(60, 1)]
    [InlineData(150, 0.02)]
    public void A_singular_badly_scaled_matrix_is_rebuilt_from_its_factor_and_a_dent_is_found(int size, double density)
    {
        for (int seed = 0; seed < 10; seed++)
        {
            var random = new Random(seed);
            int rank = random.Next(1, size);
            double[] units = [.. Enumerable.Range(0, size).Select(_ => Math.Pow(10, random.Next(-6, 7)))];
            double[][] roots = [.. units.Select(unit => Enumerable.Range(0, rank)
                .Select(_ => random.NextDouble() < density ? unit * (random.NextDouble() - 0.5) : 0).ToArray())];
            double[][] matrix = [.. roots.Select(left => Array.ConvertAll(roots, right => Dense.Dot(left, right)))];

            foreach (var factor in new[] { SemidefiniteFactor.Of(matrix), FactorSparsely(matrix) })
            {
                factor.Obstacle.Should().BeEmpty($"seed {seed}");
                factor.Pivots.Count.Should().BeLessThanOrEqualTo(rank, $"seed {seed}");
                LargestError(factor.Rows.Transpose(), matrix, units).Should().BeLessThan(1e-11, $"seed {seed}");
            }

            Array.ForEach([.. Enumerable.Range(0, size)], i => matrix[i][i] -= 1e-6 * units[i] * units[i]);
            FactorSparsely(matrix).Obstacle.Should().NotBeEmpty($"seed {seed}");
        }
    }

    [Fact]
    public void A_long_singular_chain_stays_sparse_and_can_be_stopped()
    {
        const int Size = 5000;
        var links = Enumerable.Range(1, Size - 1)
            .SelectMany(i => new[] { (i, i, 1.0), (i - 1, i - 1, 1.0), (i, i - 1, -1.0) });
        SparseMatrix chain = SymmetricMatrix.FromTriangle(Size, [.. links]);

        var factor = SemidefiniteFactor.Of(chain, SemidefiniteFactor.RoundOff, () => false, largestDensePart: 10)!;

        (factor.Obstacle.Length, factor.Pivots.Count).Should().Be((0, Size - 1));
        SemidefiniteFactor.Of(chain, SemidefiniteFactor.RoundOff, () => true).Should().BeNull();
    }

    [Fact]
    public void Nearly_dependent_vectors_come_out_orthonormal_and_keep_their_preimages()
    {
        var basis = new OrthonormalBasis();
        for (int k = 0; k < 4; k++)
        {
            // The Läuchli matrix, which takes p to (Σ p, ε·p).
            double[] preimage = [.. Enumerable.Range(0, 4).Select(j => j == k ? 1.0 : 0)];
            double[] vector = [1, .. preimage.Select(p => 1e-7 * p)];

            basis.Add(vector, preimage);

            vector[1..].Should().Equal(preimage, (v, p) => Math.Abs(v - 1e-7 * p) < 1e-14);
            basis.Vectors.Select(other => Dense.Dot(vector, other)).Should()
                .Equal([.. new double[k], 1], (dot, expected) => Math.Abs(dot - expected) < 1e-14);
        }
    }

    private static SemidefiniteFactor FactorSparsely(double[][] matrix)
    {
        var rows = new SparseMatrixBuilder();
        Array.ForEach(matrix, row => rows.AddRow([.. Enumerable.Range(0, row.Length)], row));
        return SemidefiniteFactor.Of(rows.Build(matrix.Length), SemidefiniteFactor.RoundOff, () => false)!;
    }

    private static double LargestError(SparseMatrix root, double[][] matrix, double[] units)
    {
        double[][] rows = [.. units.Select((_, i) => Enumerable.Range(0, root.ColumnCount).Select(k => root.At(i, k)).ToArray())];
        return rows.SelectMany((left, i) => rows.Select(
            (right, j) => Math.Abs(Dense.Dot(left, right) - matrix[i][j]) / units[i] / units[j])).Max();
    }
}
