using DecisionOpt.Solvers;

namespace DecisionOpt.Tests.Solvers;

public sealed class InteriorPointSolverTests
{
    private const double Infinity = double.PositiveInfinity;
    private static readonly InteriorPointSolver Solver = new();
    private static readonly LinearProblem Nothing = new LinearProblemBuilder().Build();

    [Theory]
    [InlineData(3, 1, 0, 0, 1)]
    [InlineData(25, 1, 0, 0, 1)]
    [InlineData(10, 1e6, 0, 0, 1)]
    [InlineData(10, 1e-6, 0, 0, 1)]
    [InlineData(10, 1, 6, 0, 1)]
    [InlineData(10, 1, 0, 3, 1)]
    [InlineData(10, 1, 0, 0, 1e6)]
    [InlineData(10, 1e3, 4, 2, 1e-3)]
    public void A_planted_optimum_is_proven_in_any_units(int size, double costScale, double rows, double columns, double pointScale)
    {
        for (int seed = 0; seed < 40; seed++)
        {
            var planted = new PlantedProblem(seed, size, costScale, rows, columns, pointScale);
            double scale = Math.Max(costScale, Math.Abs(planted.Minimum));

            var result = Solver.Solve(planted.Problem);

            result.Status.Should().Be(SolveStatus.Optimal, $"seed {seed} has an optimum");
            result.Objective.Should().BeApproximately(planted.Minimum, 1e-6 * scale);
            result.Bound.Should().BeLessThanOrEqualTo(planted.Minimum + 1e-8 * scale);
        }
    }

    [Fact]
    public void A_row_that_asks_for_less_than_the_minimum_is_infeasible()
    {
        var problems = Enumerable.Range(0, 80).Select(seed => new PlantedProblem(seed, 10));
        foreach (var planted in problems.Where(p => p.Problem.Quadratic is null))
        {
            var linear = new LinearProblemBuilder(planted.Problem.Linear);
            linear.AddRow([.. Enumerable.Range(0, linear.ColumnCount)], planted.Problem.Linear.Cost, -Infinity, planted.Minimum - 0.01);

            Solver.Solve(planted.Problem with { Linear = linear.Build() }).Status.Should().Be(SolveStatus.Infeasible);
        }
    }

    [Fact]
    public void The_multipliers_are_the_slopes_of_the_minimum()
    {
        // Over the disc of radius 5, with x ≥ 3, the least x + 2y is at (3, −4).
        var result = Solver.Solve(Disc(cost: [1, 2], rowLower: 3));

        result.Point.Should().Equal([3.0, -4], Near);
        result.RowDuals.Should().Equal([2.5], Near);
        result.ConeDuals.Should().Equal([2.5, -1.5, 2], Near);
    }

    [Fact]
    public void A_ray_comes_with_an_unbounded_problem()
    {
        var result = Solver.Solve(Box(cost: [-1, 1], lower: [0, 0], upper: [Infinity, 4]));

        result.Status.Should().Be(SolveStatus.Unbounded);
        result.Ray.Should().Equal([1.0, 0], Near);
    }

    [Fact]
    public void A_tiny_cost_beside_a_huge_one_can_still_be_unbounded() =>
        Solver.Solve(Box(cost: [1e6, -1e-3], lower: [1, 0], upper: [2, Infinity])).Status.Should().NotBe(SolveStatus.Optimal);

    [Fact]
    public void A_ray_does_not_make_an_infeasible_problem_unbounded()
    {
        var linear = new LinearProblemBuilder(Box(cost: [-1e3, 0], lower: [0, 0], upper: [Infinity, 1]).Linear);
        linear.AddRow([1], [1], 1.001, Infinity);

        Solver.Solve(new ConicProblem { Linear = linear.Build() }).Status.Should().Be(SolveStatus.Infeasible);
    }

    [Theory]
    [InlineData(1e9)]
    [InlineData(1e15)]
    public void A_far_bound_is_found_when_it_binds_and_harmless_when_it_does_not(double far)
    {
        var disc = Disc(cost: [1, 2], rowLower: 3);

        Solver.Solve(Box(cost: [-1, 1], lower: [0, 1], upper: [far, far])).Objective.Should().BeApproximately(1 - far, 1e-6 * far);
        Solver.Solve(disc with { Linear = disc.Linear with { Lower = [-far, -far], Upper = [far, far] } }).Point
            .Should().Equal([3.0, -4], Near);
    }

    [Fact]
    public void A_problem_with_no_columns_has_its_offset_as_the_minimum()
    {
        var result = Solver.Solve(new ConicProblem { Linear = Nothing with { Offset = 7 } });

        (result.Status, result.Objective).Should().Be((SolveStatus.Optimal, 7));
    }

    [Theory]
    [InlineData(new double[] { 1, 0.9, 0.9, 0.9, 1, -0.9, 0.9, -0.9, 1 }, "*semidefinite*")]
    [InlineData(new double[] { 0, 1, 0, 1, 0, 0, 0, 0, 1 }, "*semidefinite*")]
    [InlineData(new double[] { 1, 0.5, 0, 0, 1, 0, 0, 0, 1 }, "*symmetric*")]
    public void A_quadratic_term_that_is_not_convex_is_refused(double[] entries, string message)
    {
        var quadratic = new SparseMatrix(3, [0, 3, 6, 9], [0, 1, 2, 0, 1, 2, 0, 1, 2], entries);
        var problem = Box(cost: [0, 0, 0], lower: [-1, -1, -1], upper: [1, 1, 1]) with { Quadratic = quadratic };

        Solver.Invoking(s => s.Solve(problem)).Should().Throw<ModelException>().WithMessage(message);
    }

    [Fact]
    public void Integer_columns_are_refused()
    {
        var box = Box(cost: [1], lower: [0.5], upper: [2]);

        Solver.Invoking(s => s.Solve(box with { Linear = box.Linear with { IntegerColumns = [0] } })).Should().Throw<ModelException>();
    }

    [Fact]
    public void A_stop_in_the_middle_is_a_limit_and_a_cancellation_throws()
    {
        using var source = new CancellationTokenSource();
        var options = new SolveOptions { StopToken = source.Token, Progress = new AtIteration(2, source.Cancel) };
        var problem = Disc(cost: [1, 2], rowLower: 3);

        var result = Solver.Solve(problem, options);

        (result.Status, result.Limit).Should().Be((SolveStatus.Limit, LimitReason.Stopped));
        result.Bound.Should().BeLessThanOrEqualTo(-5);
        Solver.Solve(problem, new SolveOptions { TimeLimit = TimeSpan.Zero }).Limit.Should().Be(LimitReason.Time);
        Solver.Invoking(s => s.Solve(problem, null, source.Token)).Should().Throw<OperationCanceledException>();
    }

    private static bool Near(double actual, double expected) => Math.Abs(actual - expected) < 1e-4;

    private static ConicProblem Box(double[] cost, double[] lower, double[] upper) => new()
    {
        Linear = Nothing with { Cost = cost, Lower = lower, Upper = upper, Matrix = new(cost.Length, [0], [], []) },
    };

    private static ConicProblem Disc(double[] cost, double rowLower)
    {
        var linear = new LinearProblemBuilder(Box(cost, [-Infinity, -Infinity], [Infinity, Infinity]).Linear);
        linear.AddRow([0], [1], rowLower, Infinity);
        var point = new SparseMatrix(2, [0, 0, 1, 2], [0, 1], [1, 1]);
        return new() { Linear = linear.Build(), ConeMatrix = point, ConeOffsets = [5, 0, 0], ConeSizes = [3] };
    }

    private sealed class AtIteration(int iteration, Action action) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value)
        {
            if (value.Iteration == iteration)
            {
                action();
            }
        }
    }
}
