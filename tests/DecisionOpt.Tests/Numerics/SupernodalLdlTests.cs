using System.Runtime.Intrinsics;
using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.Tests.Numerics;

public sealed class SupernodalLdlTests
{
    [Theory]
    [InlineData(1, 1.0)]
    [InlineData(7, 0.0)]
    [InlineData(30, 0.2)]
    [InlineData(130, 1.0)]
    [InlineData(200, 0.02)]
    [InlineData(260, 0.05)]
    public void A_quasidefinite_system_gives_back_the_vector_that_made_its_right_side(int size, double density)
    {
        var random = new Random(size);
        bool[] positive = [.. Enumerable.Range(0, size).Select(_ => random.Next(2) == 0)];
        CheckSolve(positive, (_, _) => random.NextDouble() < density);
    }

    [Fact]
    public void A_grid_is_solved() => CheckSolve([.. Enumerable.Repeat(true, 900)], (i, j) => OnGrid(i, j, 30));

    [Fact]
    public void Many_single_columns_on_one_dense_block_are_solved() =>
        CheckSolve([.. Enumerable.Range(0, 330).Select(i => i < 300)], (i, j) => i >= 300 && (i + j) % 7 != 0);

    [Fact]
    public void An_arrow_that_points_the_wrong_way_makes_no_fill()
    {
        var arrow = Lower([.. Enumerable.Repeat(true, 500)], (_, j) => j < 3);

        new SupernodalStructure(arrow.RowStarts, arrow.Columns).ValueCount.Should().Be(arrow.Values.Length);
    }

    [Fact]
    public void A_grid_fills_far_less_than_its_band()
    {
        var grid = Lower([.. Enumerable.Repeat(true, 1600)], (i, j) => OnGrid(i, j, 40));

        new SupernodalStructure(grid.RowStarts, grid.Columns).ValueCount.Should().BeLessThan(1600 * 40 / 2);
    }

    [Fact]
    public void A_pivot_of_the_wrong_sign_is_replaced_and_counted()
    {
        var factors = new SupernodalLdl(new SupernodalStructure([0, 1, 3], [0, 0, 1]), [true, true]);

        factors.Factor([1, 3, 1], 0);

        factors.ReplacedPivots.Should().Be(1);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(512)]
    public void The_kernel_of_each_width_matches_plain_loops(int bits)
    {
        const int Rows = 53, Columns = 10, Depth = 7, Stride = 55;
        var random = new Random(bits);
        double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextDouble())];
        double[] a = Draw(Stride * Depth + PanelKernel.Overrun), c = Draw(Rows * Columns), pivots = Draw(Depth), before = [.. c];
        Array.Fill(a, double.NaN, (Depth - 1) * Stride + Rows, PanelKernel.Overrun);
        var workspace = new double[PanelKernel.WorkspaceLength(Columns, Depth)];
        Kernel kernel = bits switch
        {
            0 => PanelKernel.Update<SimdPortable, System.Numerics.Vector<double>>,
            _ => PanelKernel.Update<Simd512, Vector512<double>>,
        };

        kernel(new Panel(c, Rows, Columns, Rows), new Panel(a, Rows, Depth, Stride), pivots, workspace);

        for (int j = 0; j < Columns; j++)
        {
            for (int i = j; i < Rows; i++)
            {
                double product = Enumerable.Range(0, Depth).Sum(k => a[k * Stride + i] * pivots[k] * a[k * Stride + j]);
                c[j * Rows + i].Should().BeApproximately(before[j * Rows + i] - product, 1e-13);
            }
        }
    }

    private delegate void Kernel(Panel target, Panel source, ReadOnlySpan<double> pivots, Span<double> workspace);

    private static bool OnGrid(int i, int j, int side) => i - j == side || (i - j == 1 && i % side != 0);

    private static SparseMatrix Lower(bool[] positive, Func<int, int, bool> hasEntry)
    {
        var (random, matrix) = (new Random(1), new SparseMatrixBuilder());
        for (int i = 0; i < positive.Length; i++)
        {
            for (int j = 0; j < i; j++)
            {
                if (hasEntry(i, j))
                {
                    matrix.Add(j, random.NextDouble() - 0.5);
                }
            }

            matrix.Add(i, positive[i] ? 10 : -10);
            matrix.EndRow();
        }

        return matrix.Build(positive.Length);
    }

    private static void CheckSolve(bool[] positive, Func<int, int, bool> hasEntry)
    {
        SparseMatrix lower = Lower(positive, hasEntry), upper = lower.Transpose();
        double[] expected = [.. positive.Select((_, i) => Math.Sin(i + 1))];
        double[] vector = [.. expected.Select((x, i) => lower.Dot(i, expected) + upper.Dot(i, expected) - lower.ValuesOf(i)[^1] * x)];
        var factors = new SupernodalLdl(new SupernodalStructure(lower.RowStarts, lower.Columns), positive);

        // Twice, since a second factorisation must not see the first.
        factors.Factor(lower.Values, 1);
        factors.Factor(lower.Values, 0);
        factors.Solve(vector, vector);

        factors.ReplacedPivots.Should().Be(0);
        vector.Should().Equal(expected, (actual, x) => Math.Abs(actual - x) < 1e-12);
    }
}
