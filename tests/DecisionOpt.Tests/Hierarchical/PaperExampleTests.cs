using DecisionOpt.Hierarchical;

namespace DecisionOpt.Tests.Hierarchical;

/// <summary>Section 4 of Shimizu and Aiyoshi (1980).</summary>
public sealed class PaperExampleTests
{
    private readonly HierarchicalModel _model = new();
    private readonly Resource _budget;
    private readonly ModeledUnit _one, _two;
    private readonly Variable _x1, _x2, _a1, _a2;

    public PaperExampleTests()
    {
        (_budget, _one, _two) = (_model.AddResource("budget", 15), _model.AddUnit("one"), _model.AddUnit("two"));
        (_x1, _x2, _a1, _a2) = (_one.AddVariable("x1", 0), _two.AddVariable("x2", 0), _one.Allocation(_budget), _two.Allocation(_budget));
        _one.Minimize(-2 * _x1 + _x2 + 15);
        _two.Minimize((_x1 * _x1 + _x2 * _x2 - 50 * _x2 + 425) / 20);
        _one.Use(_budget, _x1);
        _two.Use(_budget, _x2);
        _model.Minimize((_one.Value + 10).Squared() + 20 * _two.Value + (_a1 - 10).Squared() + (_a2 - 5).Squared());
        _model.Require(_a1 >= 0);
        _model.Require(_a2 >= 0);
    }

    [Fact]
    public void The_first_iteration_is_the_papers_with_its_starting_values_corrected()
    {
        _model.SetStart(_a1, 0);
        _model.SetStart(_a2, 0);
        _model.SetStart(_one.Value, 15);

        var result = _model.SolveFeasibleDirections();

        var (start, next) = (result.Iterates[0], result.Iterates[1]);
        new[] { start[_one.Value], start[_two.Value], start.Objective }.Should().Equal([15, 21.25, 1175], Near);
        new[] { _a1, _a2, _one.Value, _two.Value }.Select(next.Direction).Should().Equal([1, 1, -1, -2.5], Near);
        next.Slope.Should().BeApproximately(-130, 1e-4);
        new[] { next[_a1], next[_a2], next[_one.Value] }.Should().Equal([7.5, 7.5, 7.5], Near);
        ShouldBeTheOptimum(result);
    }

    [Fact]
    public void Both_methods_need_no_start()
    {
        ShouldBeTheOptimum(_model.Solve());
        ShouldBeTheOptimum(_model.SolveFeasibleDirections());
    }

    [Fact]
    public void An_infeasible_start_is_moved_to_the_nearest_feasible_one()
    {
        _model.SetStart(_a1, 20);
        _model.SetStart(_a2, 7);

        var result = _model.SolveFeasibleDirections();

        new[] { result.Iterates[0][_a1], result.Iterates[0][_a2] }.Should().Equal([14.0, 1], Near);
        ShouldBeTheOptimum(result);
    }

    [Fact]
    public void The_price_and_the_trade_off_are_the_slopes_at_the_optimum()
    {
        var result = _model.Solve();

        // Both weights are 20. Along x₁ the centre's cost changes by 20·(−2) + 20·(x₁/10) = −20, and along x₂ by 20 − 40.
        new[] { result.Price(_budget), result.Weight(_one), result.TradeOff(_one, _two)!.Value }.Should().Equal([20.0, 20, 1], Near);
    }

    [Fact]
    public void The_frontier_at_the_optimal_allocation_runs_along_the_edges_of_the_box()
    {
        var frontier = _model.SolveFrontier(_model.Solve().Values, points: 7);

        frontier.Status.Should().Be(SolveStatus.Optimal);
        frontier.Points.Should().HaveCount(7);
        new[] { frontier.Points[0][_one.Value], frontier.Points[^1][_two.Value] }.Should().Equal([-5.0, 10], Near);
        frontier.Points.Should().OnlyContain(point => Near(point[_x1], 10) || Near(point[_x2], 5));
        frontier.Points.Should().OnlyContain(point => point.Objective >= 400 - 1e-4);
    }

    [Fact]
    public void A_frontier_needs_a_whole_and_workable_allocation()
    {
        var allocation = new Dictionary<string, double> { ["one.budget"] = -1 };

        _model.Invoking(model => model.SolveFrontier(allocation)).Should().Throw<ModelException>().WithMessage("*'two.budget'*");
        allocation["two.budget"] = 5;
        _model.SolveFrontier(allocation).Status.Should().Be(SolveStatus.Infeasible);
    }

    private static bool Near(double actual, double expected) => Math.Abs(actual - expected) <= 2e-3;

    private void ShouldBeTheOptimum(HierarchicalResult result)
    {
        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(400, 4e-4);
        new[] { _a1, _a2, _x1, _x2, _one.Value, _two.Value }.Select(variable => result[variable])
            .Should().Equal([10.0, 5, 10, 5, 0, 15], (actual, expected) => Math.Abs(actual - expected) <= 0.01);
    }
}
