using DecisionOpt.Solvers;
using static DecisionOpt.Expression;

namespace DecisionOpt.Tests.Solvers;

/// <summary>Nonconvex problems. The numbered ones, with their starts and minima, are from Hock and Schittkowski (1981).</summary>
public sealed class SqpSolverTests
{
    private readonly SmoothProblemWriter _write = new();

    [Fact]
    public void Rosenbrocks_valley_is_followed_to_its_end()
    {
        var x = _write.AddVariables("x", 30);
        var valley = Enumerable.Range(0, 15).Sum(k => 100 * (x[2 * k + 1] - x[2 * k] * x[2 * k]).Squared() + (1 - x[2 * k]).Squared());

        ShouldReach(_write.General(valley) with { Start = [.. x.Select((_, j) => j % 2 == 0 ? -1.2 : 1)] }, 0);
    }

    [Fact]
    public void Problem_71_converges_at_Newtons_pace_though_its_Hessian_is_indefinite()
    {
        var x = _write.AddVariables("x", 4, 1, 5);
        var problem = _write.General(x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2], x[0] * x[1] * x[2] * x[3] >= 25, x.Dot(x) == 40);

        ShouldReach(problem with { Start = [1, 5, 5, 1] }, 17.0140173).Iterations.Should().BeLessThan(30);
    }

    [Fact]
    public void Problems_with_curved_equalities_reach_their_published_minima()
    {
        var x = _write.AddVariables("x", 5);
        Relation[] spheres = [x.Dot(x) == 10, x[1] * x[2] == 5 * x[3] * x[4], x[0].Pow(3) + x[1].Pow(3) == -1];
        var six = _write.General((1 - x[0]).Squared(), 10 * (x[1] - x[0] * x[0]) == 0);
        var seven = _write.General(Log(1 + x[0] * x[0]) - x[1], (1 + x[0] * x[0]).Squared() + x[1] * x[1] == 4);
        var thirtyNine = _write.General(-x[0], x[1] == x[0].Pow(3) + x[2] * x[2], x[0] * x[0] == x[1] + x[3] * x[3]);

        ShouldReach(six with { Start = [-1.2, 1, 0, 0, 0] }, 0);
        ShouldReach(seven with { Start = [2, 2, 0, 0, 0] }, -Math.Sqrt(3));
        ShouldReach(thirtyNine with { Start = [2, 2, 2, 2, 0] }, -1);
        ShouldReach(_write.General(x[0] * x[1] * x[2] * x[3] * x[4], spheres) with { Start = [-2, 1.5, 2, -1, -1] }, -2.91970041);
    }

    [Fact]
    public void Problem_106_is_solved_despite_its_scaling()
    {
        Variable[] x = [_write.Add(100, 1e4), _write.Add(1e3, 1e4), _write.Add(1e3, 1e4), .. _write.AddVariables("t", 5, 10, 1e3)];
        var exchangers = _write.General(
            x[0] + x[1] + x[2],
            0.0025 * (x[3] + x[5]) <= 1,
            0.0025 * (x[4] + x[6] - x[3]) <= 1,
            0.01 * (x[7] - x[4]) <= 1,
            x[0] * x[5] - 833.33252 * x[3] - 100 * x[0] >= -83333.333,
            x[1] * x[6] - 1250 * x[4] - x[1] * x[3] + 1250 * x[3] >= 0,
            x[2] * x[7] - x[2] * x[4] + 2500 * x[4] >= 1250000);

        // The collection gives 7049.33; the exact minimum is a little lower.
        ShouldReach(exchangers with { Start = [5000, 5000, 5000, 200, 350, 150, 225, 425] }, 7049.24802);
    }

    [Fact]
    public void A_start_on_a_saddle_or_a_summit_is_left()
    {
        Variable x = _write.Add(-1, 1), y = _write.Add(-1, 1), z = _write.Add(-1, 1);

        ShouldReach(_write.General(x * y), -1);
        ShouldReach(_write.General(x * y * z), -1);
        ShouldReach(_write.General(x.Pow(3)), -1);
        ShouldReach(_write.General(-(x * x) - y * y - z * z), -3);
    }

    [Fact]
    public void A_start_where_a_violated_row_has_no_slope_is_left()
    {
        Variable x = _write.Add(), y = _write.Add();

        ShouldReach(_write.General(x + y, x * x + y * y == 2), -2);
        ShouldReach(_write.General(x * x + y * y, x * y >= 8), 16);
    }

    [Fact]
    public void A_minimum_on_the_edge_of_a_domain_is_approached()
    {
        Variable x = _write.Add(0, 4), y = _write.Add(0, 4);

        ShouldReach(_write.General(Sqrt(x) + 2 * Sqrt(y), x + y >= 1), 1);
    }

    [Fact]
    public void Nonconvex_problems_can_be_unbounded()
    {
        Variable x = _write.Add(0), y = _write.Add(0);

        new SqpSolver().Solve(_write.General(-(x * y))).Status.Should().Be(SolveStatus.Unbounded);
        new SqpSolver().Solve(_write.General(y - Exp(x))).Status.Should().Be(SolveStatus.Unbounded);
    }

    [Fact]
    public void A_huge_but_finite_minimum_is_not_called_unbounded()
    {
        ShouldReach(_write.General(-Exp(_write.Add(0, 60))), -Math.Exp(60));
    }

    [Fact]
    public void Without_convexity_only_the_linear_rows_can_prove_infeasibility()
    {
        Variable x = _write.Add(0, 1), y = _write.Add(0, 1);

        new SqpSolver().Solve(_write.General(x, x * y >= 2)).Status.Should().Be(SolveStatus.Limit);
        new SqpSolver().Solve(_write.General(x * y, x + y >= 3)).Status.Should().Be(SolveStatus.Infeasible);
    }

    [Fact]
    public void Integer_columns_are_refused()
    {
        new SqpSolver().Invoking(s => s.Solve(_write.Convex(Exp(_write.Add(0, 1, integer: true))))).Should().Throw<ModelException>();
    }

    private static SolverResult ShouldReach(NonlinearProblem problem, double minimum)
    {
        var result = new SqpSolver().Solve(problem);

        result.Status.Should().Be(SolveStatus.LocallyOptimal);
        result.Objective.Should().BeApproximately(minimum, 1e-6 * Math.Max(1, Math.Abs(minimum)));
        result.Bound.Should().Be(double.NegativeInfinity);
        return result;
    }
}
