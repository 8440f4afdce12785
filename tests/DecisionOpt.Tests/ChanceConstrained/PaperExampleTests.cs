using DecisionOpt.ChanceConstrained;
using MathNet.Numerics.Distributions;

namespace DecisionOpt.Tests.ChanceConstrained;

/// <summary>Section 7 of Kampempe and Luhandjula (2012): as it was computed there, and as it was meant.</summary>
public sealed class PaperExampleTests
{
    /// <summary>The optima are so flat that the default gap does not fix every printed digit of the plan.</summary>
    private static readonly SolveOptions Exact = new() { Gap = 1e-10 };

    [Fact]
    public void The_printed_type_1_answer_is_a_weighted_sum_of_levels_with_profit_at_one_percent()
    {
        var result = AsSolved(costWeight: 0.4).SolveWeighted(Exact);

        result.Status.Should().Be(SolveStatus.LocallyOptimal);
        result.Objective.Should().BeApproximately(-5450.045, 1e-3);
        ShouldBeAt(result, 14.3716, 48.2752);
    }

    [Fact]
    public void The_printed_type_2_answer_is_the_plan_with_the_least_total_shortfall_from_the_ideal() =>
        ShouldBeAt(AsSolved(costWeight: 0.5).SolveCompromise(CompromiseNorm.Manhattan, normalize: false, Exact), 11.9585, 48.8127);

    [Fact]
    public void The_printed_type_3_answer_comes_back_with_its_shortfalls()
    {
        var result = AsSolved(costWeight: 0.5).SolveGoals(Exact);

        result.Objective.Should().BeApproximately(2516.158, 1e-3);
        result.Objectives[0].Shortfall.Should().BeApproximately(1337.512, 2e-3);
        result.Objectives[1].Shortfall.Should().BeApproximately(3694.803, 2e-3);
        ShouldBeAt(result, 11.9585, 48.8127);
    }

    [Fact]
    public void At_a_true_99_percent_the_type_1_answer_is_to_do_nothing()
    {
        var result = Example(0.99, 0.99, costWeight: 0.4).Solve();

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().Be(0);
        result.Values.Values.Should().Equal(0, 0);
    }

    [Fact]
    public void At_a_true_99_percent_the_goals_are_missed_by_far_more()
    {
        var result = Example(0.99, 0.99, costWeight: 0.5).SolveGoals();

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(7018.761129, 1e-3);
    }

    [Fact]
    public void With_the_variances_in_the_text_the_second_row_fails_even_at_zero()
    {
        var result = Example(0.99, 0.99, costWeight: 0.4, limitVariances: [250_000, 1_600_000, 25_000]).Solve();

        result.Status.Should().Be(SolveStatus.Infeasible);
        result.Conflict!.Constraints.Should().Equal("r2");
        result.Conflict.Bounds.Should().NotBeEmpty().And.BeSubsetOf(["x1 >= 0", "x2 >= 0"]);
        result.HighestConfidence.Should().BeApproximately(Normal.CDF(0, 1, 2000 / Math.Sqrt(1_600_000)) - 0.5e-5, 0.5e-5);
    }

    [Fact]
    public void The_deterministic_equivalent_reads_as_the_paper_prints_it() =>
        AsSolved(costWeight: 0.4).DescribeDeterministicEquivalent().Split(Environment.NewLine).Should().Contain(
        [
            "minimize cost: 20*x1 + 40*x2 + 2.33*sqrt(25*x1^2 + 100*x2^2)",
            "maximize profit: 50*x1 + 100*x2 + 2.33*sqrt(400*x1^2 + 2600*x2^2)",
            "r1: 10*x1 + 5*x2 - 2500 + 2.33*sqrt(36*x1^2 + 16*x2^2 + 250000) <= 0",
        ]);

    private static void ShouldBeAt(ChanceResult result, double x1, double x2) =>
        result.Values.Values.Should().Equal([x1, x2], (actual, printed) => Math.Abs(actual - printed) < 2e-4);

    private static ChanceModel AsSolved(double costWeight) =>
        Example(Normal.CDF(0, 1, 2.33), Normal.CDF(0, 1, -2.33), costWeight, secondProfitVariance: 2600);

    private static ChanceModel Example(
        double confidence, double profitConfidence, double costWeight, double secondProfitVariance = 2500, double[]? limitVariances = null)
    {
        var model = new ChanceModel { Confidence = confidence };
        Variable[] x = [model.AddVariable("x1", lower: 0), model.AddVariable("x2", lower: 0)];
        Expression Row(string name, double[] means, double[] variances) =>
            model.AddNormal(name, means, Covariance.FromVariances(variances)).Dot(x);
        var limit = model.AddNormal("b", [2500, 2000, 450], Covariance.FromVariances(limitVariances ?? [250_000, 160_000, 2500]));
        model.Require(Row("a1", [10, 5], [36, 16]) <= limit[0], "r1");
        model.Require(Row("a2", [4, 10], [16, 49]) <= limit[1], "r2");
        model.Require(Row("a3", [1, 1.5], [4, 9]) <= limit[2], "r3");
        model.Minimize(Row("c1", [20, 40], [25, 100]), "cost", weight: costWeight, target: 2000);
        model.Maximize(Row("c2", [50, 100], [400, secondProfitVariance]), "profit", profitConfidence, 1 - costWeight, target: 15_000);
        return model;
    }
}
