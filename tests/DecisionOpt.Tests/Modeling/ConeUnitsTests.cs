using DecisionOpt.Solvers;
using static DecisionOpt.Expression;

namespace DecisionOpt.Tests.Modeling;

public sealed class ConeUnitsTests
{
    [Theory]
    [InlineData(1e-6)]
    [InlineData(1e-9)]
    [InlineData(1e6)]
    public void A_norm_constraint_holds_in_any_units(double unit)
    {
        var model = new ProgramModel();
        var (x, y) = (model.AddVariable("x", 0, 3.1), model.AddVariable("y", 0, 4.1));
        model.Require(Sqrt((unit * x).Squared() + (unit * y).Squared()) <= 5 * unit);
        model.Maximize(3 * x + 4 * y);

        var result = model.Solve();

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(25, 25e-6);
    }

    [Theory]
    [InlineData(1e6, 1e-6)]
    [InlineData(1e7, 1e-7)]
    public void A_free_variable_in_tiny_units_is_not_taken_for_noise(double large, double small)
    {
        var model = new ProgramModel();
        var (x, y, z) = (large * model.AddVariable("x"), small * model.AddVariable("y"), model.AddVariable("z"));
        model.Require(x <= 2);
        model.Require(y <= 3);
        model.Require(y >= -3);
        model.Minimize(Sqrt(z.Squared() + 1) - x - y);

        var result = model.Solve();

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(1 - 2 - 3, 4e-6);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Columns_in_far_apart_units_do_not_make_a_model_infeasible(bool bySqp)
    {
        // (0, 0, 0, −2) is feasible.
        var model = new ProgramModel();
        var (w, x) = (1e6 * model.AddVariable("w", 0, 3e-6), 1e-3 * model.AddVariable("x", 0, 4e3));
        var (y, z) = (100 * model.AddVariable("y", -0.03, 0), 1e-6 * model.AddVariable("z", -3e6, 0));
        model.Require(-3 * w + 4 * y + 4 * z + 1.645 * Sqrt(z.Squared() + 1) <= 5);
        model.Require(4 * w + z + 1.645 * Sqrt((2 * y).Squared()) <= -2);
        model.Require(5 * x + 3 * y + 1.645 * Sqrt(w.Squared() + x.Squared() + y.Squared() + 4) <= 12);
        model.Minimize(-3 * w + 4 * x + 2 * z + w.Squared() + x.Squared() + z.Squared() + (w + x + y + z - 2.3).Squared());
        var options = new SolveOptions { NonlinearSolver = bySqp ? new SqpSolver() : null };

        model.Solve(options).Status.Should().BeOneOf(SolveStatus.Optimal, SolveStatus.Limit);
    }
}
