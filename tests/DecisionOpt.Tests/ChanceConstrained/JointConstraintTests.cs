using DecisionOpt.ChanceConstrained;
using MathNet.Numerics.Distributions;

namespace DecisionOpt.Tests.ChanceConstrained;

public sealed class JointConstraintTests
{
    [Fact]
    public void The_dear_row_gets_most_of_the_risk()
    {
        var model = new ChanceModel { Confidence = 0.95 };
        var stock = model.AddVariables("stock", 2);
        var served = model.RequireJointly([stock[0] >= model.AddNormal("a", 100, 10), stock[1] >= model.AddNormal("b", 50, 20)], "served");
        model.Minimize(20 * stock[0] + stock[1]);
        double Cost(double first, double second) => 20 * (100 + 10 * Z(first)) + 50 + 20 * Z(second);

        var result = model.Solve();

        result.Status.Should().Be(SolveStatus.LocallyOptimal);
        result.Objective.Should().BeApproximately(Least(0.05, Cost), 1e-3).And.BeLessThan(Cost(0.025, 0.025) - 10);
        result.Bound.Should().BeApproximately(Cost(0.05, 0.05), 1e-4);
        result[served].Probability.Should().BeApproximately(0.95, 1e-6);
        result[served.Rows[0]].Confidence.Should().BeLessThan(0.96);
        result[served].ConfidenceCost.Should().BeApproximately((Least(0.049, Cost) - Least(0.051, Cost)) * 5, 0.05);
        result.Notes.Should().ContainMatch("*'served'*conservative*");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Random_coefficients_share_the_risk_as_a_scan_does(bool normal)
    {
        var model = new ChanceModel { Confidence = 0.9 };
        var x = model.AddVariables("x", 2, lower: 0);
        var use = normal
            ? model.AddNormal("use", [2, 5], Covariance.FromVariances(1, 1))
            : model.AddMoments("use", [2, 5], Covariance.FromVariances(1, 1));
        model.RequireJointly([use[0] * x[0] <= 100, use[1] * x[1] <= 40]);
        model.Maximize(x.Sum());
        double Factor(double risk) => normal ? Z(risk) : Math.Sqrt(1 / risk - 1);

        model.Solve().Objective.Should().BeApproximately(-Least(0.1, (a, b) => -100 / (2 + Factor(a)) - 40 / (5 + Factor(b))), 5e-5);
    }

    [Fact]
    public void A_plan_is_found_where_even_shares_allow_none()
    {
        var (model, spare) = Capped(firstCap: Z(0.04), secondCap: 10);

        model.Solve()[spare].Should().BeApproximately(Z(0.01), 1e-4);
    }

    [Fact]
    public void Rows_that_fit_only_one_at_a_time_are_not_called_infeasible()
    {
        var result = Capped(firstCap: Z(0.04), secondCap: Z(0.03)).Model.Solve();

        result.Status.Should().Be(SolveStatus.Limit);
        result.HighestConfidence.Should().BeApproximately(0.93, 1e-4);
    }

    [Fact]
    public void A_row_that_fails_by_itself_proves_infeasibility() =>
        Capped(firstCap: Z(0.06), secondCap: 10).Model.Solve().Conflict!.Constraints.Should().Equal("both");

    [Fact]
    public void When_one_row_alone_binds_the_plan_is_proven()
    {
        var model = new ChanceModel { Confidence = 0.95 };
        var x = model.AddVariable("x");
        model.RequireJointly([x >= model.AddNormal("high", 100, 10), x >= model.AddNormal("low", 0, 1), x <= 500]);
        model.Minimize(x);

        var result = model.Solve();

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(100 + 10 * Z(0.05), 1e-4);
    }

    [Fact]
    public void A_random_range_holds_on_both_sides_at_once()
    {
        var model = new ChanceModel { Confidence = 0.9 };
        var setting = model.AddVariable("setting");
        var window = model.Require(0 <= setting + model.AddNormal("error", 0, 1) <= 3.5);
        model.Maximize(setting);

        var result = model.Solve();

        (Normal.CDF(result[setting], 1, 3.5) - Normal.CDF(result[setting], 1, 0)).Should().BeApproximately(0.9, 1e-6);
        result[setting].Should().BeGreaterThan(1.75);
        result[window].Probability.Should().BeApproximately(0.9, 1e-6);
    }

    [Fact]
    public void Rows_on_samples_hold_together_in_the_promised_share_of_them()
    {
        var random = new Random(2);
        double[][] samples = [.. Enumerable.Range(0, 60).Select(_ => new[] { -Math.Log(random.NextDouble()), 5 * random.NextDouble() })];
        var model = new ChanceModel { Confidence = 0.8 };
        var stock = model.AddVariables("stock", 2);
        var demand = model.AddRandom("demand", RandomLaw.NormalFromSamples(samples));
        var served = model.RequireJointly(stock.Zip(demand, (have, need) => have >= need), useSamples: true);
        model.Minimize(stock.Sum());

        var result = model.Solve();

        double share = samples.Count(sample => sample[0] <= result[stock[0]] && sample[1] <= result[stock[1]]) / 60.0;
        result[served].Probability.Should().Be(share).And.BeInRange(0.8, 0.97);
    }

    private static double Z(double risk) => Normal.InvCDF(0, 1, 1 - risk);

    private static double Least(double risk, Func<double, double, double> cost) =>
        Enumerable.Range(1, 4999).Min(k => cost(risk * k / 5000, risk * (5000 - k) / 5000));

    private static (ChanceModel Model, Variable Spare) Capped(double firstCap, double secondCap)
    {
        var model = new ChanceModel { Confidence = 0.95 };
        var (capped, spare) = (model.AddVariable("capped", upper: firstCap), model.AddVariable("spare", upper: secondCap));
        model.RequireJointly([capped >= model.AddNormal("a", 0, 1), spare >= model.AddNormal("b", 0, 1)], "both");
        model.Minimize(spare);
        return (model, spare);
    }
}
