using static DecisionOpt.Expression;

namespace DecisionOpt.Tests.Modeling;

/// <summary>Convex programs whose functions end at an edge that is no variable's bound. The optima have closed forms.</summary>
public class DomainEdgeTests
{
    private readonly ProgramModel _model = new();

    [Fact]
    public void An_optimum_on_an_unstated_edge_is_proven()
    {
        var (x, y) = (_model.AddVariable("x", -10, 10), _model.AddVariable("y", -10, 10));
        _model.Minimize(0.5 * (x - 0.5).Squared() + x - y + 2.5 * (x - 1.5 * y - 4.25).Pow(1.5));

        var plan = _model.Solve();

        // On the edge y = (x − 4.25)/1.5, where the slope x − 1/2 + 1/3 vanishes at 1/6.
        plan.Status.Should().Be(SolveStatus.Optimal);
        plan.Objective.Should().BeApproximately(53.0 / 18, 1e-6);
        plan[x].Should().BeApproximately(1.0 / 6, 1e-4);
    }

    [Fact]
    public void A_stated_edge_does_not_trap_the_search()
    {
        var (x, y) = (_model.AddVariable("x", -10, 10), _model.AddVariable("y", -10, 10));
        var room = -2 * x + y + 5;
        var edge = _model.Require(room >= 0);
        _model.Minimize(0.5 * (x - 3).Squared() - 2.5 * x + 0.5 * (y - 1).Squared() - 2 * y + 2.5 * room * Log(room));

        var plan = _model.Solve();

        double slope = 2.5 * (1 + Math.Log(plan[room]));
        plan.Status.Should().Be(SolveStatus.Optimal);
        plan[x].Should().BeApproximately(5.5 + 2 * slope, 1e-4);
        plan[y].Should().BeApproximately(3 - slope, 1e-4);
        plan.Dual(edge).Should().BeApproximately(0, 1e-6);
    }

    [Fact]
    public void An_entropy_whose_sum_is_written_twice_is_proven_convex()
    {
        var p = _model.AddVariable("p", 0, 1);
        _model.Minimize(p * Log(p) + (1 - p) * Log(1 - p) + p);

        var plan = _model.Solve();

        plan.Status.Should().Be(SolveStatus.Optimal);
        plan[p].Should().BeApproximately(1 / (1 + Math.E), 1e-5);
    }

    [Fact]
    public void A_constraint_with_no_value_on_the_feasible_set_is_a_conflict()
    {
        var (x, y) = (_model.AddVariable("x"), _model.AddVariable("y"));
        _model.Require(Log(x - y) >= 0, "gain");
        _model.Require(x <= y - 1, "order");
        _model.Minimize(x);

        _model.Solve().Status.Should().Be(SolveStatus.Infeasible);
    }
}
