using DecisionOpt.Solvers;
using static DecisionOpt.Expression;

namespace DecisionOpt.Tests.Solvers;

public sealed class SqpConformance() : NonlinearConformance(new SqpSolver());

public sealed class OuterApproximationNonlinearConformance() : NonlinearConformance(new OuterApproximationSolver());

/// <summary>What every nonlinear engine must do on convex problems. Expected values are closed forms.</summary>
public abstract class NonlinearConformance(INonlinearSolver solver)
{
    private readonly SmoothProblemWriter _write = new();

    [Fact]
    public void A_multiplier_is_the_change_of_the_minimum_per_unit_of_its_bound()
    {
        Variable a = _write.Add(0), b = _write.Add(0);

        var result = ShouldProve(_write.Convex(-Log(a) - 2 * Log(b), a * a + b * b <= 3), -Math.Log(2));

        result.Point.Should().Equal([1, Math.Sqrt(2)], Near);
        result.ConstraintDuals.Should().Equal([-0.5], Near);
    }

    [Fact]
    public void Rows_bounds_and_concave_lower_limits_all_get_their_multipliers()
    {
        Variable x = _write.Add(0), y = _write.Add(2), z = _write.Add();

        var result = ShouldProve(_write.Convex(x + y * y + Exp(z), Sqrt(x) >= 3, z >= 1), 13 + Math.E);

        result.ConstraintDuals.Should().Equal([6.0], Near);
        result.RowDuals.Should().Equal([Math.E], Near);
        result.ReducedCosts.Should().Equal([0.0, 4, 0], Near);
    }

    [Fact]
    public void Entropy_is_greatest_when_the_shares_are_equal()
    {
        var shares = _write.AddVariables("p", 20, lower: 0);

        ShouldProve(_write.Convex(shares.Sum(p => p * Log(p)), shares.Sum() == 1), -Math.Log(20));
    }

    [Fact]
    public void A_start_where_the_slope_is_infinite_is_left()
    {
        Variable x = _write.Add(0), y = _write.Add(0);

        ShouldProve(_write.Convex(-Sqrt(x) - 1e-2 * Sqrt(y), x + y <= 4) with { Start = [0, 0] }, -2 * Math.Sqrt(1 + 1e-4));
    }

    [Fact]
    public void A_domain_that_no_bound_describes_is_found()
    {
        Variable x = _write.Add(), y = _write.Add();

        ShouldProve(_write.Convex(x + y * y - Log(x - 50) - Log(y - 1.5)),
            51 + Math.Pow((3 + Math.Sqrt(17)) / 4, 2) - Math.Log((Math.Sqrt(17) - 3) / 4));
    }

    [Fact]
    public void A_flat_minimum_over_free_columns_is_proven()
    {
        Variable x = _write.Add(), y = _write.Add();

        ShouldProve(_write.Convex((x - 3).Pow(4) + (x + y).Squared()), 0);
    }

    [Fact]
    public void A_minimum_far_from_the_start_is_reached()
    {
        Variable x = _write.Add(1);

        ShouldProve(_write.Convex(1e-7 * x - Log(x)), 1 - Math.Log(1e7));
    }

    [Fact]
    public void A_start_whose_tangents_have_no_common_point_does_no_harm()
    {
        Variable x = _write.Add(0), y = _write.Add(0);

        ShouldProve(_write.Convex(x + y, Log(x) + Log(y) >= 30), 2 * Math.Exp(15));
    }

    [Theory]
    [InlineData(1e-6, 1)]
    [InlineData(1e6, 1)]
    [InlineData(1, 1e-6)]
    [InlineData(1, 1e6)]
    public void The_units_of_the_objective_and_of_a_row_do_not_matter(double cost, double row)
    {
        Variable x = _write.Add(), y = _write.Add();

        var result = ShouldProve(_write.Convex(cost * (3 * x + 4 * y), row * (x * x + y * y) <= row), -5 * cost);

        result.Point.Should().Equal([-0.6, -0.8], Near);
    }

    [Fact]
    public void Random_water_filling_matches_its_closed_form()
    {
        for (int seed = 0; seed < 15; seed++)
        {
            var (random, write) = (new Random(seed), new SmoothProblemWriter());
            double[] floors = [.. Enumerable.Range(0, random.Next(2, 9)).Select(_ => 0.1 + 3 * random.NextDouble()).Order()];
            var water = write.AddVariables("w", floors.Length, lower: 0);
            double level = floors.Select((_, k) => (2 + floors[..(k + 1)].Sum()) / (k + 1)).Min();

            ShouldProve(
                write.Convex(water.Zip(floors, (w, floor) => -Log(w + floor)).Sum(), water.Sum() <= 2),
                -floors.Sum(floor => Math.Log(Math.Max(floor, level))));
        }
    }

    [Fact]
    public void Discs_that_do_not_meet_are_infeasible()
    {
        Variable x = _write.Add(), y = _write.Add();

        solver.Solve(_write.Convex(x, x * x + y * y <= 1, (x - 2.01).Squared() + y * y <= 1)).Status.Should().Be(SolveStatus.Infeasible);
        solver.Solve(_write.Convex(x, x * x + y * y <= -1)).Status.Should().Be(SolveStatus.Infeasible);
        solver.Solve(_write.Convex(Exp(x), x + y >= 1, x + y <= 0)).Status.Should().Be(SolveStatus.Infeasible);
    }

    [Fact]
    public void An_objective_that_falls_without_end_is_unbounded_however_slowly_it_falls()
    {
        Variable x = _write.Add(1), y = _write.Add();

        foreach (var problem in new[] { _write.Convex(y * y - x), _write.Convex(y * y - Log(x)), _write.Convex(-y, y * y - x <= 0) })
        {
            var result = solver.Solve(problem);

            result.Status.Should().Be(SolveStatus.Unbounded);
            result.Ray[0].Should().BePositive();
        }
    }

    [Fact]
    public void A_column_that_does_not_matter_neither_drifts_off_nor_makes_the_problem_unbounded()
    {
        Variable x = _write.Add(0, 10), y = _write.Add(), idle = _write.Add(0);

        var result = ShouldProve(_write.Convex((y - 30).Pow(4) - x) with { Start = [0, 0, 1e3] }, -10);

        result.Point![idle.Index].Should().BeLessThan(1e9);
    }

    [Fact]
    public void An_infimum_that_is_never_reached_is_not_called_unbounded()
    {
        Variable x = _write.Add(1);

        var result = solver.Solve(_write.Convex(x.Pow(-0.01)));

        result.Status.Should().Be(SolveStatus.Limit);
    }

    [Fact]
    public void A_function_with_no_value_anywhere_ends_in_a_limit()
    {
        var result = solver.Solve(_write.Convex(Function("nothing", [_write.Add(0, 1)], _ => double.NaN)));

        (result.Status, result.Point).Should().Be((SolveStatus.Limit, null));
    }

    [Fact]
    public void Time_limits_cancellation_and_bad_input_are_honoured()
    {
        Variable x = _write.Add(0);
        var problem = _write.Convex(x - Log(x) + x * x);

        solver.Solve(problem, new SolveOptions { TimeLimit = TimeSpan.Zero }).Limit.Should().Be(LimitReason.Time);
        solver.Invoking(s => s.Solve(problem, null, new CancellationToken(canceled: true))).Should().Throw<OperationCanceledException>();
        solver.Invoking(s => s.Solve(problem with { Start = [double.NaN] })).Should().Throw<ModelException>();
    }

    private static bool Near(double actual, double expected) => Math.Abs(actual - expected) <= 1e-4;

    private SolverResult ShouldProve(NonlinearProblem problem, double minimum)
    {
        var result = solver.Solve(problem);

        double tolerance = 1e-6 * Math.Max(1, Math.Abs(minimum));
        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(minimum, tolerance);
        result.Bound.Should().BeInRange(result.Objective - tolerance, minimum + tolerance / 100);
        problem.ObjectiveAt(result.Point).Should().BeApproximately(result.Objective, tolerance / 100);
        return result;
    }
}
