using DecisionOpt.Solvers;

namespace DecisionOpt.Tests.Solvers;

public class OrToolsSolverTests
{
    private const double Infinity = double.PositiveInfinity;

    private readonly OrToolsSolver _solver = new();

    [Fact]
    public void Scaling_rows_and_costs_by_up_to_a_million_changes_no_answer()
    {
        for (int seed = 0; seed < 400; seed++)
        {
            var random = new Random(seed);
            bool whole = seed % 4 == 0;
            var problem = SmallLinearProblem.Draw(random, boxed: whole);
            double minimum = whole ? SmallLinearProblem.WholeMinimum(problem) : SmallLinearProblem.Minimum(problem);
            double Factor() => Math.Pow(10, random.Next(-6, 7));
            double costFactor = Factor();
            problem = problem with { IntegerColumns = whole ? [.. Enumerable.Range(0, problem.ColumnCount)] : [] };

            var result = _solver.Solve(SmallLinearProblem.Rescale(problem, costFactor, Factor));

            LinearConformanceTests.ShouldMatch(result, minimum, costFactor, $"seed {seed}");
        }
    }

    [Theory]
    [InlineData(1e9)]
    [InlineData(1e12)]
    public void Large_shares_that_add_up_to_their_total_only_to_rounding_are_feasible(double size)
    {
        for (int seed = 0; seed < 20; seed++)
        {
            var (random, problem) = (new Random(seed), new LinearProblemBuilder());
            double[] demands = [.. Enumerable.Range(0, 7).Select(_ => size * random.NextDouble())];
            int[] flows = [.. demands.Select(_ => problem.AddColumn(0, Infinity, 2))];
            problem.AddRow(flows, [.. flows.Select(_ => 1.0)], demands.Order().Sum(), demands.Order().Sum());
            Array.ForEach(flows, j => problem.AddRow([j], [1], demands[j], demands[j]));
            using var session = _solver.Open(problem.Build());

            LinearConformanceTests.ShouldMatch(_solver.Solve(problem.Build()), 2 * demands.Sum(), 1, $"seed {seed}");
            LinearConformanceTests.ShouldMatch(session.Solve(), 2 * demands.Sum(), 1, $"seed {seed}, warm");
        }
    }

    [Fact]
    public void Changing_the_units_of_variables_gives_the_same_answer_or_an_honest_limit()
    {
        int limits = 0;

        // The last two have a column whose reduced cost is 1e-12 of the largest cost, and matters.
        foreach (int seed in Enumerable.Range(0, 600).Concat([9400, 14909]))
        {
            var random = new Random(seed);
            var problem = SmallLinearProblem.Draw(random);
            double[] units = [.. problem.Cost.Select(_ => Math.Pow(10, random.Next(-6, 7)))];
            var matrix = problem.Matrix;
            var result = _solver.Solve(problem with
            {
                Cost = [.. problem.Cost.Zip(units, (cost, unit) => cost * unit)],
                Lower = [.. problem.Lower.Zip(units, (bound, unit) => bound / unit)],
                Upper = [.. problem.Upper.Zip(units, (bound, unit) => bound / unit)],
                Matrix = new SparseMatrix(
                    units.Length, matrix.RowStarts, matrix.Columns, [.. matrix.Values.Zip(matrix.Columns, (value, j) => value * units[j])]),
            });

            if (result.Status == SolveStatus.Limit)
            {
                limits++;
                continue;
            }

            LinearConformanceTests.ShouldMatch(result, SmallLinearProblem.Minimum(problem), 1, $"seed {seed}");
        }

        limits.Should().BeLessThan(12);
    }

    [Fact]
    public void A_program_large_enough_for_the_barrier_gets_the_answer_of_its_parts()
    {
        var (whole, minimum) = (new LinearProblemBuilder(), 0.0);
        var parts = Enumerable.Range(0, 40).Select(seed => SmallLinearProblem.Draw(new Random(seed), boxed: true))
            .Select(part => (Problem: part, Minimum: SmallLinearProblem.Minimum(part) - part.Offset))
            .Where(part => double.IsFinite(part.Minimum)).ToList();
        for (int k = 0; whole.RowCount < 5000 || whole.ColumnCount < 5000; k++)
        {
            var (part, least) = parts[k % parts.Count];
            int[] columns = [.. part.Cost.Select((cost, j) => whole.AddColumn(part.Lower[j], part.Upper[j], cost))];
            minimum += least;
            for (int i = 0; i < part.RowCount; i++)
            {
                whole.AddRow([.. part.Matrix.ColumnsOf(i).ToArray().Select(j => columns[j])],
                    part.Matrix.ValuesOf(i), part.RowLower[i], part.RowUpper[i]);
            }
        }

        LinearConformanceTests.ShouldMatch(
            HighsBarrier.TrySolve(whole.Build(), new SolveContext())!, minimum, 1, "the parts are independent");
    }

    [Fact]
    public void A_session_follows_every_kind_of_change()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            var random = new Random(seed);
            var mirror = new LinearProblemBuilder(SmallLinearProblem.Draw(random));
            using var session = _solver.Open(mirror.Build());
            for (int step = 0; step < 12; step++)
            {
                Change(session, mirror, random);
                LinearConformanceTests.ShouldMatch(
                    session.Solve(), SmallLinearProblem.Minimum(mirror.Build()), 1, $"seed {seed}, step {step}");
            }
        }
    }

    [Fact]
    public void The_basis_is_given_only_while_it_is_current()
    {
        var problem = new LinearProblemBuilder();
        problem.AddRow([problem.AddColumn(0, 2, -3), problem.AddColumn(0, 9, -1), problem.AddColumn(0, 9, 1)], [1, 1, 1], -Infinity, 5);
        using var session = _solver.Open(problem.Build());
        session.GetBasis().Should().BeNull();

        session.Solve();
        var basis = session.GetBasis()!;
        session.SetCost(0, 1);

        basis.Columns.Should().Equal(BasisStatus.AtUpper, BasisStatus.Basic, BasisStatus.AtLower);
        basis.Rows.Should().Equal(BasisStatus.AtUpper);
        session.GetBasis().Should().BeNull();
    }

    [Fact]
    public void Misuse_of_a_session_throws_and_results_outlive_it()
    {
        var problem = new LinearProblemBuilder();
        problem.AddRow([problem.AddColumn(0, 2, -1)], [1], 0, 1);
        var session = _solver.Open(problem.Build());
        var result = session.Solve();

        session.Invoking(s => s.SetCost(0, double.NaN)).Should().Throw<ModelException>();
        session.Invoking(s => s.SetBounds(5, 0, 1)).Should().Throw<ArgumentOutOfRangeException>();
        session.Invoking(s => s.SetCoefficient(3, 0, 1)).Should().Throw<ArgumentOutOfRangeException>();
        session.Invoking(s => s.AddRow([7], [1], 0, 1)).Should().Throw<ArgumentOutOfRangeException>();
        session.Solve().Objective.Should().Be(-1);
        session.Dispose();
        GC.Collect();
        GC.WaitForPendingFinalizers();

        session.Invoking(s => s.Solve()).Should().Throw<ObjectDisposedException>();
        result.Point.Should().Equal(1);
    }

    [Fact]
    public void A_cost_far_below_the_others_still_makes_a_problem_unbounded()
    {
        var problem = new LinearProblemBuilder();
        problem.AddRow([problem.AddColumn(1, 2, 1), problem.AddColumn(0, Infinity, -1e-10)], [1, 1], 0, Infinity);

        _solver.Solve(problem.Build()).Status.Should().Be(SolveStatus.Unbounded);
    }

    [Fact]
    public void A_large_M_does_not_let_flow_through_a_closed_switch()
    {
        // Opening costs 1000, and x ≥ 1 needs it open. Within the usual tolerances, y = 1e-9 would pass for closed.
        var problem = new LinearProblemBuilder();
        int x = problem.AddColumn(0, Infinity, 1), other = problem.AddColumn(0, Infinity, 5000),
            y = problem.AddColumn(0, 1, 1000, integer: true);
        problem.AddRow([x, other], [1, 1], 1, Infinity);
        problem.AddRow([x, y], [1, -1e9], -Infinity, 0);

        var result = _solver.Solve(problem.Build());

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(1001, 1e-6);
    }

    [Theory]
    [InlineData(2, SolveStatus.Unbounded)]
    [InlineData(1, SolveStatus.Infeasible)]
    public void An_integer_program_with_an_unbounded_relaxation_gets_its_true_verdict(double side, SolveStatus expected)
    {
        var problem = new LinearProblemBuilder();
        problem.AddColumn(0, Infinity, -1);
        problem.AddRow([problem.AddColumn(0, 5, integer: true)], [2], side, side);

        _solver.Solve(problem.Build()).Status.Should().Be(expected);
    }

    [Fact]
    public void A_search_that_would_take_hours_ends_at_a_limit_a_stop_or_a_cancellation()
    {
        var problem = MarketSplit();
        using var stop = new CancellationTokenSource(200);
        var stopped = _solver.Solve(problem, new SolveOptions { StopToken = stop.Token });
        var timedOut = _solver.Solve(problem, new SolveOptions { TimeLimit = TimeSpan.FromMilliseconds(200) });
        using var cancel = new CancellationTokenSource(200);

        (stopped.Status, stopped.Limit).Should().Be((SolveStatus.Limit, LimitReason.Stopped));
        (timedOut.Status, timedOut.Limit).Should().Be((SolveStatus.Limit, LimitReason.Time));
        _solver.Invoking(s => s.Solve(problem, null, cancel.Token)).Should().Throw<OperationCanceledException>();
    }

    [Fact]
    public void A_missing_native_library_is_explained_with_the_platform_and_a_remedy() =>
        NativeModel.MissingLibrary(new DllNotFoundException()).Message.Should()
            .Contain(System.Runtime.InteropServices.RuntimeInformation.RuntimeIdentifier).And.Contain("SolveOptions.LinearSolver");

    /// <summary>The hard binary programs of Cornuéjols and Dawande (1999), with slacks so that a feasible point is easy.</summary>
    private static LinearProblem MarketSplit()
    {
        var (random, problem) = (new Random(1), new LinearProblemBuilder());
        int[] columns = [.. Enumerable.Range(0, 60).Select(_ => problem.AddColumn(0, 1, integer: true))];
        for (int i = 0; i < 7; i++)
        {
            double[] shares = [.. columns.Select(_ => (double)random.Next(100))];
            double half = Math.Floor(shares.Sum() / 2);
            problem.AddRow(
                [.. columns, problem.AddColumn(0, Infinity, 1), problem.AddColumn(0, Infinity, 1)], [.. shares, 1, -1], half, half);
        }

        return problem.Build();
    }

    private static void Change(ILinearSession session, LinearProblemBuilder mirror, Random random)
    {
        int column = random.Next(mirror.ColumnCount), row = random.Next(Math.Max(1, mirror.RowCount)), value = random.Next(-3, 4);
        var (lower, upper) = SmallLinearProblem.DrawRange(random);
        switch (random.Next(6))
        {
            case 0:
                session.SetBounds(column, mirror.Lower[column] = lower, mirror.Upper[column] = upper);
                break;
            case 1 when mirror.RowCount > 0:
                session.SetRowBounds(row, mirror.RowLower[row] = lower, mirror.RowUpper[row] = upper);
                break;
            case 2 when mirror.RowCount > 0:
                session.SetCoefficient(row, column, value);
                mirror.SetCoefficient(row, column, value);
                break;
            case 3 when mirror.ColumnCount < 3:
                session.AddColumn(lower, upper, value).Should().Be(mirror.AddColumn(lower, upper, value));
                break;
            case 4 when mirror.RowCount < 5:
                session.AddRow([column, 0], [value, 1], lower, upper).Should().Be(mirror.AddRow([column, 0], [value, 1], lower, upper));
                break;
            default:
                session.SetCost(column, mirror.Cost[column] = value);
                break;
        }
    }
}
