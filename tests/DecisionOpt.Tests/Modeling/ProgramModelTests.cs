using DecisionOpt.Solvers;
using DecisionOpt.Tests.Solvers;
using static DecisionOpt.Expression;

namespace DecisionOpt.Tests.Modeling;

public class ProgramModelTests
{
    private readonly ProgramModel _model = new();

    [Fact]
    public void A_linear_program_gives_its_plan_and_prices_in_its_own_sense()
    {
        var make = _model.AddVariables("make", ["chairs", "tables", "stools"], lower: 0);
        var wood = _model.Require(make.Dot([6.0, 4, 4]) <= 24, "wood");
        var hours = _model.Require(6 >= make.Dot([1.0, 2, 2]));
        _model.Maximize(make.Dot([5.0, 4, 1]));

        var plan = _model.Solve();

        plan.ToString().Should().StartWith("Optimal. Objective 21.").And.Contain("make.tables = 1.5");
        plan[make]["chairs"].Should().BeApproximately(3, 1e-9);
        plan[make.Sum()].Should().BeApproximately(4.5, 1e-9);
        plan.Dual(wood).Should().BeApproximately(0.75, 1e-9);
        plan.Dual(hours).Should().BeApproximately(-0.5, 1e-9, "its right side is the hours used");
        plan.ReducedCost(make["stools"]).Should().BeApproximately(-3, 1e-9);
    }

    [Fact]
    public void The_nearest_point_of_a_half_plane_is_found_as_a_square_and_as_a_norm()
    {
        Variable x = _model.AddVariable("x"), y = _model.AddVariable("y");
        var wall = _model.Require((3 * x) + (4 * y) >= 10);

        _model.Minimize((x * x) + (y * y));
        var squared = _model.Solve();
        _model.Minimize(Sqrt((x * x) + (y * y)));
        var plain = _model.Solve();

        // The distance to 3x + 4y ≥ b is b/5.
        (squared.Status, plain.Status).Should().Be((SolveStatus.Optimal, SolveStatus.Optimal));
        new[] { squared.Objective, squared.Dual(wall), plain.Objective, plain.Dual(wall) }.Should().Equal(
            [4, 0.8, 2, 0.2], (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void A_minimum_at_the_kink_of_a_norm_is_proven()
    {
        Variable x = _model.AddVariable("x"), y = _model.AddVariable("y");
        var disc = _model.Require(100 - (x * x) - (y * y) >= 0);
        _model.Minimize((3 * Sqrt((x - 1).Squared() + (y - 2).Squared())) + Sqrt((x - 4).Squared() + (y - 6).Squared()));

        var result = _model.Solve();

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(5, 1e-6);
        result.Dual(disc).Should().BeApproximately(0, 1e-6);
    }

    [Fact]
    public void A_convex_program_is_proven_with_and_without_integers()
    {
        Variable a = _model.AddVariable("a", 0, 10, integer: true), b = _model.AddVariable("b", lower: 0);
        _model.Require((a * a) + (b * b) <= 10);
        _model.Maximize(Log(a) + (2 * Log(b)));

        var result = _model.Solve();

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(Math.Log(2 * 6), 3e-6, "a·(10 − a²) is 9, 12 and 3 at a = 1, 2 and 3");
        result.HasDuals.Should().BeFalse();
    }

    [Theory]
    [InlineData(1e3, 0)]
    [InlineData(1e6, 0)]
    [InlineData(1e6, -3)]
    [InlineData(1e9, -3)]
    public void A_variable_in_tiny_units_is_not_taken_for_noise(double units, double slack)
    {
        Variable big = _model.AddVariable("big", 0, 1),
        tiny = _model.AddVariable("tiny", -3 * units, 0), y = _model.AddVariable("y", -9, 9);
        _model.Require(Exp(y) + (4 * units * big) + (tiny / units) + 1 + slack <= 0);
        _model.Maximize(y);

        var result = _model.Solve();

        result.Status.Should().BeOneOf(SolveStatus.Optimal, SolveStatus.Limit);
        (result.Bound ?? 9).Should().BeGreaterThan(Math.Log(2 - slack) - 2e-6, "with tiny at its lower bound, exp(y) may be 2 − slack");
    }

    [Theory]
    [InlineData(-3, -1)]
    [InlineData(3, 1)]
    public void A_nonconvex_program_is_only_locally_optimal_and_follows_its_start(double start, double valley)
    {
        var x = _model.AddVariable("x");
        _model.Minimize(((x * x) - 1).Squared());
        _model.SetStart(x, start);

        var result = _model.Solve();

        (result.Status, result.Bound).Should().Be((SolveStatus.LocallyOptimal, null));
        result[x].Should().BeApproximately(valley, 1e-4);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_delegate_serves_with_or_without_its_gradient(bool withGradient)
    {
        Variable x = _model.AddVariable("x", -5, 5), y = _model.AddVariable("y", -5, 5);
        _model.Minimize(Function(
            "catenary", [x - 1, y + 2], v => Math.Cosh(v[0]) + Math.Cosh(v[1]),
            withGradient ? v => [Math.Sinh(v[0]), Math.Sinh(v[1])] : null, Curvature.Convex));

        var result = _model.Solve();

        result.Status.Should().Be(SolveStatus.Optimal);
        new[] { result.Objective, result[x], result[y] }.Should().Equal([2, 1, -2], (a, b) => Math.Abs(a - b) < 1e-4);
    }

    [Fact]
    public void A_delegate_that_fails_cannot_give_an_answer_or_spoil_the_model()
    {
        var x = _model.AddVariable("x", 0, 1);
        _model.Minimize(Function("broken", [x], _ => throw new TimeoutException()));
        _model.Invoking(model => model.Solve()).Should().Throw<TimeoutException>();

        _model.Minimize(Function("meddling", [x], _ => _model.AddVariable("late").Lower));
        _model.Invoking(model => model.Solve()).Should().Throw<InvalidOperationException>().WithMessage("*while it is being solved*");

        _model.Minimize(Function("undefined", [x], _ => double.NaN));
        _model.Solve().Should().Match<ProgramResult>(result => result.Status == SolveStatus.Limit && !result.HasSolution);
    }

    [Fact]
    public void Every_conflict_is_infeasible_and_ends_when_any_member_goes()
    {
        int conflicts = 0;
        for (int seed = 0; seed < 300; seed++)
        {
            var problem = SmallLinearProblem.Draw(new Random(seed));
            if (ModelOf(problem).Solve().Conflict is not { } conflict)
            {
                continue;
            }

            conflicts++;
            conflict.IsIrreducible.Should().BeTrue();
            foreach (string? dropped in conflict.Constraints.Concat(conflict.Bounds).Append(null))
            {
                var kept = conflict.Constraints.Concat(conflict.Bounds).Where(member => member != dropped).ToHashSet();
                double[] Keep(double[] sides, Func<int, string> name, double none) =>
                    [.. sides.Select((side, k) => kept.Contains(name(k)) ? side : none)];
                double minimum = SmallLinearProblem.Minimum(problem with
                {
                    RowLower = Keep(problem.RowLower, i => $"r{i}", double.NegativeInfinity),
                    RowUpper = Keep(problem.RowUpper, i => $"r{i}", double.PositiveInfinity),
                    Lower = Keep(problem.Lower, j => $"x{j} >= {problem.Lower[j]}", double.NegativeInfinity),
                    Upper = Keep(problem.Upper, j => $"x{j} <= {problem.Upper[j]}", double.PositiveInfinity),
                });
                double.IsPositiveInfinity(minimum).Should().Be(dropped is null, $"seed {seed} without {dropped}");
            }
        }

        conflicts.Should().BeGreaterThan(50);
    }

    [Fact]
    public void A_nonlinear_conflict_is_named_and_no_value_can_be_read()
    {
        Variable x = _model.AddVariable("x", lower: 2), y = _model.AddVariable("y", 0, 9);
        _model.Require(x + y <= 50, "aside");
        var disc = _model.Require((x * x) + (y * y) <= 1, "disc");
        _model.Minimize(y);

        var result = _model.Solve();

        result.Message.Should().Be("Infeasible. These cannot all hold: 'disc', with the bounds 'x >= 2'.");
        result.Invoking(r => r[x]).Should().Throw<InvalidOperationException>().WithMessage("*Infeasible*");
        result.Invoking(r => r.Objective).Should().Throw<InvalidOperationException>();
        result.Invoking(r => r.Dual(disc)).Should().Throw<InvalidOperationException>();
    }

    [Fact]
    public void An_unbounded_program_names_only_the_variables_that_run_away()
    {
        _model.Maximize(_model.AddVariable("held", 0, 1) + _model.AddVariable("loose", lower: 0));

        _model.Solve().UnboundedVariables.Should().Equal("loose");
    }

    [Theory]
    [InlineData(5, -5)]
    [InlineData(0.5, -1)]
    public void A_plugged_in_engine_that_claims_too_much_is_not_believed(double point, double bound)
    {
        var x = _model.AddVariable("x", lower: 0);
        _model.Require(x <= 1);
        _model.Maximize(x);
        var claim = new SolverResult { Status = SolveStatus.Optimal, Point = [point], Objective = bound, Bound = bound };

        _model.Solve(new SolveOptions { LinearSolver = new Boaster(claim) }).Status.Should().Be(SolveStatus.Limit);
    }

    [Fact]
    public void Parallel_solves_give_the_serial_answers()
    {
        var models = Enumerable.Range(0, 100).Select(seed => ModelOf(SmallLinearProblem.Draw(new Random(seed % 50)))).ToList();

        models.Concat(models).AsParallel().AsOrdered().WithDegreeOfParallelism(8).Select(model => model.Solve().ToString())
            .Should().Equal(models.Concat(models).Select(model => model.Solve().ToString()));
    }

    private static ProgramModel ModelOf(LinearProblem problem)
    {
        var model = new ProgramModel();
        var x = problem.Cost.Select((_, j) => model.AddVariable($"x{j}", problem.Lower[j], problem.Upper[j])).ToList();
        for (int i = 0; i < problem.RowCount; i++)
        {
            var row = problem.Matrix.ColumnsOf(i).ToArray().Select(j => x[j]).Dot(problem.Matrix.ValuesOf(i).ToArray());
            var (lower, upper) = (problem.RowLower[i], problem.RowUpper[i]);
            model.Require(
                double.IsInfinity(lower) ? row <= upper : double.IsInfinity(upper) ? row >= lower : lower <= row <= upper, $"r{i}");
        }

        model.Minimize(x.Dot(problem.Cost));
        return model;
    }

    private sealed class Boaster(SolverResult claim) : ILinearSolver
    {
        public ILinearSession Open(LinearProblem problem) => throw new NotSupportedException();

        public SolverResult Solve(LinearProblem problem, SolveOptions? options, CancellationToken cancellationToken) => claim;
    }
}
