using DecisionOpt.Solvers;

namespace DecisionOpt.Tests.Solvers;

public class RevisedSimplexTests
{
    [Theory]
    [InlineData(3, 4, 30)]
    [InlineData(12, 20, 6)]
    [InlineData(40, 70, 1)]
    public void Every_kind_of_change_gives_the_answer_of_a_cold_solve(int rows, int columns, int problems)
    {
        var random = new Random(rows);
        for (int problem = 0; problem < problems; problem++)
        {
            var truth = Degenerate(rows, columns, random);
            var (simplex, shifts) = (new RevisedSimplex(truth.Build()), new double[rows]);
            for (int change = 0; change < 40; change++)
            {
                Change(truth, simplex, shifts, random);
                Compare(truth.Build(), simplex);
            }
        }
    }

    private static LinearProblemBuilder Degenerate(int rows, int columns, Random random)
    {
        var problem = new LinearProblemBuilder();
        for (int j = 0; j < columns; j++)
        {
            double upper = j % 4 == 0 ? double.PositiveInfinity : random.Next(4);
            problem.AddColumn(j == 0 ? double.NegativeInfinity : 0, upper, random.Next(-2, 5));
        }

        for (int i = 0; i < rows; i++)
        {
            int[] used = [i % columns, .. Enumerable.Range(0, columns).Where(j => j != i % columns && random.Next(columns) < 4)];
            double[] entries = [.. used.Select(_ => random.Next(3) == 0 ? -1 : random.Next(1, 3))];
            problem.AddRow(used, entries, i % 3 == 0 ? -2 : double.NegativeInfinity, i % 9 == 0 ? -2 : 4);
        }

        return problem;
    }

    private static void Change(LinearProblemBuilder truth, RevisedSimplex simplex, double[] shifts, Random random)
    {
        var (i, j) = (random.Next(truth.RowCount), random.Next(truth.ColumnCount));
        switch (random.Next(4))
        {
            case 0:
                simplex.SetCost(j, truth.Cost[j] = random.Next(-3, 5));
                break;
            case 1:
                (truth.Lower[j], truth.Upper[j]) = (-random.Next(3), random.Next(4));
                simplex.SetBounds(j, truth.Lower[j], truth.Upper[j]);
                break;
            case 2:
                double entry = random.Next(2) == 0 ? -1 : 2;
                truth.SetCoefficient(i, i % truth.ColumnCount, entry);
                simplex.SetEntry(i, i % truth.ColumnCount, entry);
                break;
            default:
                int step = random.Next(-3, 3);
                (truth.RowLower[i], truth.RowUpper[i]) = (truth.RowLower[i] - step, truth.RowUpper[i] - step);
                simplex.SetShift(i, shifts[i] += step);
                break;
        }
    }

    private static void Compare(LinearProblem problem, RevisedSimplex simplex)
    {
        var expected = new OrToolsSolver().Solve(problem);

        simplex.Solve().Should().Be(expected.Status);

        double[] point = [.. problem.Cost.Select((_, j) => simplex.ValueOf(j))];
        if (expected.Status == SolveStatus.Optimal)
        {
            simplex.Objective.Should().BeApproximately(expected.Objective, 1e-8);
            problem.ViolationAt(point).Should().BeLessThan(1e-9);
            LinearCertificate.DualBound(problem, point, Cleaned(simplex.RowDuals), out _).Should()
                .BeApproximately(expected.Objective, 1e-8);
        }
        else if (expected.Status == SolveStatus.Infeasible)
        {
            LinearCertificate.DualBound(problem with { Cost = new double[point.Length] }, point, Cleaned(simplex.Farkas), out _)
                .Should().BeApproximately(simplex.Infeasibility, 1e-8).And.BePositive();
        }
    }

    private static double[] Cleaned(ReadOnlySpan<double> multipliers) =>
        [.. multipliers.ToArray().Select(value => Math.Abs(value) < 1e-11 ? 0 : value)];
}
