using DecisionOpt.Solvers;

namespace DecisionOpt.Tests.Solvers;

public class WarmLpTests
{
    [Theory]
    [InlineData(3, 4, 40, 1, false)]
    [InlineData(3, 4, 40, 1e6, false)]
    [InlineData(12, 20, 8, 1, false)]
    [InlineData(12, 20, 8, 1e-6, false)]
    [InlineData(40, 70, 2, 1, false)]
    [InlineData(6, 8, 4, 1, true)]
    public void Every_kind_of_change_gives_the_answer_of_a_cold_GLOP(
        int rows, int columns, int problems, double unit, bool onGlop)
    {
        var random = new Random(rows);
        var context = new SolveContext(new SolveOptions { LinearSolver = onGlop ? new OrToolsSolver() : new SimplexSolver() });
        var verdicts = new HashSet<SolveStatus>();
        for (int problem = 0; problem < problems; problem++)
        {
            var truth = Degenerate(rows, columns, unit, random);
            using var lp = context.OpenWarm(truth.Build());
            for (int change = 0; change < 60; change++)
            {
                truth = Change(truth, lp, unit, random);
                verdicts.Add(Compare(truth.Build(), lp, unit));
            }
        }

        verdicts.Should().Contain([SolveStatus.Optimal, SolveStatus.Infeasible]);
    }

    [Fact]
    public void A_vertex_of_whole_numbers_is_reported_as_whole_numbers()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            // Diagonally dominant rows meet at the planted vertex, and a positive sum of them is the objective.
            var model = new ProgramModel();
            var x = model.AddVariables("x", random.Next(2, 9), -100, 100);
            double[] vertex = [.. x.Select(_ => (double)random.Next(0, 6))];
            Expression objective = 0;
            for (int i = 0; i < vertex.Length; i++)
            {
                double[] row = [.. x.Select((_, j) => random.Next(-3, 4) + (i == j ? 30.0 : 0))];
                model.Require(x.Dot(row) <= row.Zip(vertex).Sum(pair => pair.First * pair.Second));
                objective += random.Next(1, 5) * x.Dot(row);
            }

            model.Maximize(objective);

            var result = model.Solve();

            x.Select(variable => result[variable]).Should().Equal(vertex);
        }
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(100, 1)]
    [InlineData(1, 1e9)]
    public void A_long_chain_of_overlapping_rows_keeps_its_scale(double spread, double demand)
    {
        const int Rows = 400;
        var random = new Random(Rows);
        var builder = new LinearProblemBuilder();
        for (int j = 0; j < 2 * Rows + 60; j++)
        {
            builder.AddColumn(0, double.PositiveInfinity, 1 + random.NextDouble());
        }

        for (int i = 0; i < Rows; i++)
        {
            for (int k = 0; k < 8; k++)
            {
                builder.Add(2 * i + random.Next(60), 0.5 + spread * random.NextDouble());
            }

            builder.EndRow(demand * (5 + 5 * random.NextDouble()), double.PositiveInfinity);
        }

        var problem = builder.Build();
        double expected = new OrToolsSolver().Solve(problem).Objective;

        var result = new SimplexSolver().Solve(problem);

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(expected, 1e-8 * expected);
        result.Iterations.Should().BeLessThan(3 * Rows);
    }

    [Fact]
    public void A_basis_that_is_handed_over_needs_no_pivot()
    {
        var context = new SolveContext();
        var problem = Degenerate(30, 50, 1, new Random(2)).Build();
        problem = problem with { Lower = [.. problem.Lower.Select(_ => -5.0)], Upper = [.. problem.Upper.Select(_ => 5.0)] };
        using WarmLp first = context.OpenWarm(problem), second = context.OpenWarm(problem);
        first.Solve().Should().Be(SolveStatus.Optimal);

        second.SetBasis(first.GetBasis()!);

        second.Solve().Should().Be(SolveStatus.Optimal);
        (first.Iterations > 10, second.Iterations).Should().Be((true, 0));
    }

    [Fact]
    public void A_huge_penalty_does_not_hide_the_ordinary_costs()
    {
        // Meet a demand of 1 from three sources. By hand, the cheapest takes it all.
        var problem = new LinearProblemBuilder();
        int[] sources = [.. new[] { 1e15, 1.001, 1 }.Select(cost => problem.AddColumn(0, double.PositiveInfinity, cost))];
        problem.AddRow(sources, [1, 1, 1], 1, 1);
        using var lp = new SolveContext(new SolveOptions { LinearSolver = new SimplexSolver() }).OpenWarm(problem.Build());
        lp.SetCost(2, 2);
        lp.Solve();
        lp.SetCost(2, 1);

        (lp.Solve(), lp.Objective, lp.Bound).Should().Be((SolveStatus.Optimal, 1, 1));
    }

    [Theory]
    [InlineData(1e10, 30)]
    [InlineData(1e13, 30)]
    [InlineData(1e13, double.PositiveInfinity)]
    public void Huge_costs_that_cancel_do_not_hide_an_ordinary_one_from_the_bound(double huge, double upper)
    {
        // Minimise huge·(t − x) − x/4 with t = x ≤ 30. The origin, with the multiplier huge, is 7.5 from the minimum.
        var builder = new LinearProblemBuilder();
        int t = builder.AddColumn(0, upper, huge), x = builder.AddColumn(0, upper, -huge - 0.25);
        builder.AddRow([t, x], [1, -1], 0, 0);
        builder.AddRow([x], [1], double.NegativeInfinity, 30);
        using var lp = new SolveContext().OpenWarm(builder.Build());

        lp.Solve();

        lp.Bound.Should().BeLessThanOrEqualTo(-7.5);
        LinearCertificate.Certify(builder.Build(), [0, 0], [huge, 0], new SolveContext()).Should().BeNull();
    }

    private static LinearProblemBuilder Degenerate(int rows, int columns, double unit, Random random)
    {
        var problem = new LinearProblemBuilder();
        for (int j = 0; j < columns; j++)
        {
            double upper = j % 4 == 0 ? double.PositiveInfinity : unit * random.Next(4);
            problem.AddColumn(j == 0 ? double.NegativeInfinity : 0, upper, random.Next(-2, 5) / unit);
        }

        for (int i = 0; i < rows; i++)
        {
            var (used, entries) = DrawRow(columns, random);
            problem.AddRow(used, entries, i % 3 == 0 ? -2 * unit : double.NegativeInfinity, (i % 9 == 0 ? -2 : 4) * unit);
        }

        return problem;
    }

    private static (int[] Columns, double[] Entries) DrawRow(int columns, Random random)
    {
        int[] used = [.. Enumerable.Range(0, columns).Where(_ => random.Next(columns) < 4)];
        return (used, [.. used.Select(_ => random.Next(3) == 0 ? -1 : random.Next(1, 3))]);
    }

    private static LinearProblemBuilder Change(LinearProblemBuilder truth, WarmLp lp, double unit, Random random)
    {
        int i = random.Next(truth.RowCount), j = random.Next(truth.ColumnCount);
        switch (random.Next(12))
        {
            case 0 or 1:
                lp.SetCost(j, truth.Cost[j] = random.Next(-3, 5) / unit);
                break;
            case 2 or 3:
                lp.SetBounds(j, truth.Lower[j] = -unit * random.Next(3), truth.Upper[j] = unit * random.Next(4));
                break;
            case 4 or 5:
                double entry = random.Next(-1, 3);
                truth.SetCoefficient(i, j, entry);
                lp.SetCoefficient(i, j, entry);
                break;
            case 6:
                var (used, entries) = DrawRow(truth.ColumnCount, random);
                lp.AddRow(used, entries, -3 * unit, 3 * unit).Should().Be(truth.AddRow(used, entries, -3 * unit, 3 * unit));
                break;
            case 7:
                lp.AddColumn(0, unit, -1 / unit).Should().Be(truth.AddColumn(0, unit, -1 / unit));
                break;
            case 8 when truth.RowCount > 1:
                lp.RemoveRows(row => row == i);
                return new LinearProblemBuilder(truth.Build(), Enumerable.Range(0, truth.RowCount).Except([i]));
            default:
                double step = unit * random.Next(-2, 3);
                lp.SetRowBounds(i, truth.RowLower[i] += step, truth.RowUpper[i] += step);
                break;
        }

        return truth;
    }

    private static SolveStatus Compare(LinearProblem problem, WarmLp lp, double unit)
    {
        var expected = new OrToolsSolver().Solve(problem);
        lp.Solve().Should().Be(expected.Status);
        if (expected.Status == SolveStatus.Optimal)
        {
            lp.Objective.Should().BeApproximately(expected.Objective, 1e-8);
            lp.Bound.Should().BeApproximately(expected.Objective, 1e-8);
            problem.IsFeasible(lp.Point, 1e-8 * Math.Max(1, unit)).Should().BeTrue();
        }
        else if (expected.Status == SolveStatus.Infeasible)
        {
            // The certificate's rows must be infeasible by themselves.
            double[] farkas = lp.RowDuals.ToArray();
            var core = new LinearProblemBuilder(problem, Enumerable.Range(0, farkas.Length).Where(i => farkas[i] != 0));
            new OrToolsSolver().Solve(core.Build()).Status.Should().Be(SolveStatus.Infeasible);
            lp.Infeasibility.Should().BePositive();
        }

        return expected.Status;
    }
}
