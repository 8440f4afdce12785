using DecisionOpt.ChanceConstrained;
using MathNet.Numerics.Distributions;

namespace DecisionOpt.Tests.ChanceConstrained;

public sealed class ExplanationTests
{
    [Fact]
    public void Prices_and_the_cost_of_confidence_match_solving_again()
    {
        const double Step = 1e-3;
        var result = Workshop();
        double Slope(Func<double, ChanceResult> solve) => (solve(Step).Objective - solve(-Step).Objective) / (2 * Step);

        result.Constraints[0].Price.Should().BeApproximately(Slope(step => Workshop(hours: step)), 1e-3).And.BePositive();
        result.Constraints[1].Price.Should().BeApproximately(Slope(step => Workshop(order: step)), 1e-3).And.BeNegative();
        result.Constraints[2].Price.Should().BeApproximately(Slope(step => Workshop(cap: step)), 1e-3).And.BePositive();
        result.Constraints[0].ConfidenceCost.Should().BeApproximately(-0.01 * Slope(step => Workshop(confidence: step)), 1e-3);
        result.Constraints.Select(risk => risk.Probability).Should().Equal([0.9, 0.8, 1], (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void A_conflict_leaves_out_the_rows_that_take_no_part()
    {
        var model = new ChanceModel { Confidence = 0.99 };
        var (x, y) = (model.AddVariable("x", 0, 1000), model.AddVariable("y", 0, 5));
        model.Require(y <= model.AddNormal("other", 100, 1), "bystander");
        model.Require(x >= model.AddNormal("demand", 100, 10), "floor");
        model.Require(x + y <= 900, "roomy");
        model.Require(x <= model.AddNormal("supply", 130, 10), "ceiling");
        model.Minimize(x);

        var result = model.Solve();

        result.Conflict!.Constraints.Should().Equal("floor", "ceiling");
        result.Conflict.Bounds.Should().BeEmpty();
        result.HighestConfidence.Should().BeApproximately(Normal.CDF(0, 1, 1.5), 1e-5);
        result.Invoking(r => r[model.Constraints[0]]).Should().Throw<InvalidOperationException>();
    }

    [Fact]
    public void No_confidence_is_offered_when_certain_rows_conflict()
    {
        var model = new ChanceModel { Confidence = 0.9 };
        var x = model.AddVariable("x", 0, 1);
        model.Require(x >= 2, "high");
        model.Require(x >= model.AddNormal("demand", 0, 0.1));
        model.Minimize(x);

        var result = model.Solve();

        result.Conflict!.Constraints.Should().Equal("high");
        result.HighestConfidence.Should().BeNull();
    }

    [Theory]
    [InlineData(1, 0.95, false)]
    [InlineData(2, 0.7, false)]
    [InlineData(3, 0.9, true)]
    public void Simulated_frequencies_match_the_promises(int seed, double confidence, bool joint)
    {
        const int Draws = 40_000;
        var model = new ProductionPlan(seed, variables: 6, rows: 4) { RowConfidence = confidence }.Model(joint: joint);
        var result = model.Solve();

        var simulation = model.Simulate(result, Draws, new SolveOptions { Seed = seed });

        double Noise(double p) => 4 * Math.Sqrt(p * (1 - p) / Draws) + 2.0 / Draws;
        var pairs = joint ? result.Constraints[0].Rows.Zip(simulation.Constraints[0].Rows) : result.Constraints.Zip(simulation.Constraints);
        pairs.Should().HaveCount(4).And.AllSatisfy(pair =>
            pair.Second.Frequency.Should().BeApproximately(pair.First.Probability, Noise(pair.First.Probability)));
        result.Constraints.Min(risk => risk.Probability).Should().BeApproximately(confidence, 1e-5);
        simulation.Constraints.Min(rate => rate.Frequency).Should().BeGreaterThan(confidence - Noise(confidence));
        simulation.Objectives[0].Frequency.Should().BeApproximately(0.9, Noise(0.9));
    }

    [Fact]
    public void Any_plan_can_be_simulated_and_correlation_shows_in_the_joint_frequency()
    {
        // Two standard normals with correlation ½ are both negative a third of the time.
        var model = new ChanceModel { Confidence = 0.9 };
        var x = model.AddVariable("x", upper: 1);
        Array.ForEach([.. model.AddNormal("load", [0, 0], new[,] { { 1, 0.5 }, { 0.5, 1 } })], load => model.Require(load <= x));

        var all = model.Simulate(new Dictionary<string, double> { ["x"] = 0 }, 50_000).AllConstraints;

        all.Frequency.Should().BeApproximately(1 / 3.0, 0.008);
        (all.Upper - all.Lower).Should().BeApproximately(2 * 1.96 * Math.Sqrt(2 / 9.0 / 50_000), 1e-4);
        model.Simulate(new Dictionary<string, double> { ["x"] = 9 }, 100).AllConstraints.Frequency.Should().Be(0);
    }

    [Fact]
    public void A_small_spread_beside_a_huge_mean_keeps_its_probability()
    {
        var model = new ChanceModel { Confidence = 0.9 };
        var supply = model.AddVariable("supply", lower: 0);
        model.Require(supply >= model.AddNormal("demand", 1e8, 5));
        model.Minimize(supply);

        var result = model.Solve();

        result.Constraints[0].Probability.Should().BeApproximately(0.9, 1e-6);
        model.Simulate(result, 20_000).Constraints[0].Frequency.Should().BeApproximately(0.9, 0.01);
    }

    private static ChanceResult Workshop(double hours = 0, double order = 0, double cap = 0, double confidence = 0)
    {
        var model = new ChanceModel();
        var x = model.AddVariables("x", 3, lower: 0);
        var time = model.AddNormal("time", [2, 3, 1], Covariance.FromStandardDeviations(0.3, 0.5, 0.2));
        model.Require(time.Dot(x) <= 100 + hours, confidence: 0.9 + confidence);
        model.Require(model.AddNormal("yield", 0.9, 0.05) * x[1] >= 10 + order, confidence: 0.8);
        model.Require(x[2] <= 8 + cap);
        model.Maximize(x.Dot([0.5, 0.2, 0.6]));
        return model.Solve(new SolveOptions { Gap = 1e-9 });
    }
}
