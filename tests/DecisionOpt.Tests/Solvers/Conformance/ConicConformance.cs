using DecisionOpt.Solvers;

namespace DecisionOpt.Tests.Solvers;

public sealed class InteriorPointConformance() : ConicConformance(new InteriorPointSolver());

public sealed class OuterApproximationConicConformance() : ConicConformance(new OuterApproximationSolver());

/// <summary>What every conic engine must do. Expected values are closed forms, or planted in the problem.</summary>
public abstract class ConicConformance(IConicSolver solver)
{
    private const double None = double.PositiveInfinity;

    [Fact]
    public void The_multipliers_of_a_cone_lie_in_it_and_balance_the_cost()
    {
        var result = solver.Solve(Disc([3, 4], radius: 2));

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Point.Should().Equal([-1.2, -1.6], Near);
        result.ConeDuals.Should().Equal([5.0, 3, 4], Near);
    }

    [Fact]
    public void A_row_multiplier_is_the_change_of_the_minimum_per_unit_of_its_bound()
    {
        var linear = Plane([0, 0]);
        linear.AddRow([0, 1], [1, 1], 2, None);

        var result = solver.Solve(new ConicProblem { Linear = linear.Build(), Quadratic = Diagonal(2, 2) });

        result.Objective.Should().BeApproximately(2, 1e-6);
        result.RowDuals.Should().Equal([2.0], Near);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(1e-6, 0)]
    [InlineData(1e6, 0)]
    [InlineData(1, 6)]
    public void Degenerate_problems_in_any_units_reach_their_planted_minimum_or_an_honest_limit(double costScale, double rowSpread)
    {
        int proven = 0;
        for (int seed = 0; seed < 40; seed++)
        {
            var planted = new PlantedProblem(seed, size: 10, costScale, rowSpread);
            double tolerance = 1e-6 * Math.Max(1, Math.Abs(planted.Minimum));

            var result = solver.Solve(planted.Problem);

            result.Status.Should().BeOneOf([SolveStatus.Optimal, SolveStatus.Limit], $"seed {seed} has a minimum");
            result.Bound.Should().BeLessThanOrEqualTo(planted.Minimum + tolerance, $"seed {seed}");
            if (result.Status == SolveStatus.Optimal)
            {
                result.Objective.Should().BeApproximately(planted.Minimum, tolerance, $"seed {seed}");
                proven++;
            }
        }

        proven.Should().BeGreaterThanOrEqualTo(costScale == 1 && rowSpread == 0 ? 40 : 36);
    }

    [Fact]
    public void A_disc_that_misses_a_half_plane_is_infeasible()
    {
        var linear = Plane([1, 0]);
        linear.AddRow([0, 1], [3, 4], 5.01, None);

        solver.Solve(Disc([1, 0], radius: 1) with { Linear = linear.Build() }).Status.Should().Be(SolveStatus.Infeasible);
    }

    [Fact]
    public void A_cost_that_no_square_holds_back_is_unbounded()
    {
        var result = solver.Solve(new ConicProblem { Linear = Plane([1, -1]).Build(), Quadratic = Diagonal(1, 0) });

        result.Status.Should().Be(SolveStatus.Unbounded);
        result.Ray.Should().Equal([0.0, 1], Near);
    }

    [Fact]
    public void Time_limits_cancellation_and_bad_input_are_honoured()
    {
        var problem = Disc([3, 4], radius: 2);

        solver.Solve(problem, new SolveOptions { TimeLimit = TimeSpan.Zero }).Limit.Should().Be(LimitReason.Time);
        solver.Invoking(s => s.Solve(problem, null, new CancellationToken(canceled: true))).Should().Throw<OperationCanceledException>();
        solver.Invoking(s => s.Solve(problem with { ConeSizes = [2] })).Should().Throw<ModelException>();
        solver.Invoking(s => s.Solve(problem with { Quadratic = Diagonal(1, -1) })).Should().Throw<ModelException>();
    }

    private static bool Near(double actual, double expected) => Math.Abs(actual - expected) <= 1e-3;

    private static SparseMatrix Diagonal(double first, double second) => new(2, [0, 1, 2], [0, 1], [first, second]);

    private static LinearProblemBuilder Plane(double[] cost)
    {
        var linear = new LinearProblemBuilder();
        Array.ForEach(cost, entry => linear.AddColumn(-None, None, entry));
        return linear;
    }

    private static ConicProblem Disc(double[] cost, double radius) => new()
    {
        Linear = Plane(cost).Build(),
        ConeMatrix = new SparseMatrix(2, [0, 0, 1, 2], [0, 1], [1, 1]),
        ConeOffsets = [radius, 0, 0],
        ConeSizes = [3],
    };
}
