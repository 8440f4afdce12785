using DecisionOpt.UncertainLP;

namespace DecisionOpt.Tests.UncertainLP;

/// <summary>Section 6 and Table 1 of Thipwiwatpotjana and Lodwick (2014), and the farmer of Birge and Louveaux (1997).</summary>
public class FarmerTests
{
    private static readonly string[] Crops = ["wheat", "corn", "beets"];

    private static readonly RandomSet Records =
        RandomSet.Over("poor", "fair", "good").With(1 / 3.0, "poor").With(1 / 2.0, "fair", "good").WithRestUnknown();

    [Theory]
    [InlineData("poor", 1 / 3.0, 1 / 2.0)]
    [InlineData("fair", 0, 2 / 3.0)]
    [InlineData("good", 0, 2 / 3.0)]
    [InlineData("poor fair", 1 / 3.0, 1)]
    [InlineData("poor good", 1 / 3.0, 1)]
    [InlineData("fair good", 1 / 2.0, 2 / 3.0)]
    [InlineData("poor fair good", 1, 1)]
    public void The_weather_has_the_published_beliefs_and_plausibilities(string set, double belief, double plausibility)
    {
        Records.Belief(set.Split(' ')).Should().BeApproximately(belief, 1e-12);
        Records.Plausibility(set.Split(' ')).Should().BeApproximately(plausibility, 1e-12);
    }

    [Theory]
    [InlineData(PlanCriterion.Pessimistic, 87_150, 100, 100, 300)]
    [InlineData(PlanCriterion.MinimaxRegret, 4_673.16, 147.705, 80.532, 271.763)]
    [InlineData(PlanCriterion.ExpectedValue, 103_437.50, 150, 100, 250)]
    [InlineData(PlanCriterion.Optimistic, 127_677.78, 183.333, 66.667, 250)]
    public void Each_criterion_has_its_corrected_plan(PlanCriterion criterion, double objective, double wheat, double corn, double beets)
    {
        var comparison = Farm(Records).SolveComparison();

        comparison.Status.Should().Be(SolveStatus.Optimal);
        comparison.Plans[criterion].Objective.Should().BeApproximately(objective, 0.005);
        comparison.Plans[criterion].Values.Values.Should().Equal([wheat, corn, beets], (a, b) => Math.Abs(a - b) < 1e-3);
        comparison.Scores[criterion].Under(criterion).Should().BeApproximately(objective, 0.005);
    }

    // For wheat, corn and beets in turn: the yield, the sales, and the purchase or the beets that are sold cheaply.
    [Theory]
    [InlineData(100, 100, 300, "poor", new[] { 200, 0, 0, 240, 0, 0, 4800, 4800, 0.0 })]
    [InlineData(100, 100, 300, "fair", new[] { 250, 50, 0, 300, 60, 0, 6000, 6000, 0.0 })]
    [InlineData(100, 100, 300, "good", new[] { 300, 100, 0, 360, 120, 0, 7200, 6000, 1200.0 })]
    [InlineData(145.975, 82.322, 271.703, "poor", new[] { 291.95, 91.95, 0, 197.57, 0, 42.43, 4347.25, 4347.25, 0 })]
    [InlineData(145.975, 82.322, 271.703, "fair", new[] { 364.94, 164.94, 0, 246.97, 6.97, 0, 5434.06, 5434.06, 0 })]
    [InlineData(145.975, 82.322, 271.703, "good", new[] { 437.93, 237.93, 0, 296.36, 56.36, 0, 6520.87, 6000, 520.87 })]
    [InlineData(170, 80, 250, "poor", new[] { 340, 140, 0, 192, 0, 48, 4000, 4000, 0.0 })]
    [InlineData(170, 80, 250, "fair", new[] { 425, 225, 0, 240, 0, 0, 5000, 5000, 0.0 })]
    [InlineData(170, 80, 250, "good", new[] { 510, 310, 0, 288, 48, 0, 6000, 6000, 0.0 })]
    [InlineData(550 / 3.0, 200 / 3.0, 250, "poor", new[] { 366.67, 166.67, 0, 160, 0, 80, 4000, 4000, 0 })]
    [InlineData(550 / 3.0, 200 / 3.0, 250, "fair", new[] { 458.33, 258.33, 0, 200, 0, 40, 5000, 5000, 0 })]
    [InlineData(550 / 3.0, 200 / 3.0, 250, "good", new[] { 550, 350, 0, 240, 0, 0, 6000, 6000, 0.0 })]
    public void The_published_plans_have_the_published_recourse(double wheat, double corn, double beets, string weather, double[] column)
    {
        var farm = Farm(Records);
        foreach (var (acres, planted) in farm.Variables.Zip([wheat, corn, beets]))
        {
            farm.Require(acres == planted);
        }

        var year = farm.SolvePessimistic().In(weather);

        Crops.SelectMany((_, k) =>
            new[] { year[farm.Uncertainties[0].Parameters[k] * farm.Variables[k]], year[farm.Recourse[k]], year[farm.Recourse[3 + k]] })
            .Should().Equal(column, (a, b) => Math.Abs(a - b) < 0.011);
    }

    [Theory]
    [InlineData(145.98, 82.32, 271.70, 4_699.04)]
    [InlineData(170, 80, 250, 8_266.67)]
    public void The_published_plans_have_more_regret_than_was_published(double wheat, double corn, double beets, double regret) =>
        Farm(Records).Score(new Dictionary<string, double> { ["acres.wheat"] = wheat, ["acres.corn"] = corn, ["acres.beets"] = beets })
            .MaxRegret.Should().BeApproximately(regret, 0.005);

    [Fact]
    public void The_published_uniform_column_has_good_and_poor_swapped()
    {
        Records.EqualSplit().Probabilities.Select(p => Math.Round(36 * p, 9)).Should().Equal(14, 11, 11);
        var swapped = Farm(ProbabilityDistribution.FromCounts(("poor", 11), ("fair", 11), ("good", 14))).Solve();

        // The plan earns these three amounts in the three kinds of year. The paper prints 113,271.88, which is 2.29 less.
        swapped.Objective.Should().BeApproximately((11 * 48_820 + 11 * 109_350 + 14 * 167_000) / 36.0, 1e-6);
        swapped.Values.Values.Should().Equal([170, 80, 250], (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void The_extreme_plans_come_with_the_distributions_of_theorem_1()
    {
        var farm = Farm(Records);

        farm.SolvePessimistic().DistributionOf(farm.Uncertainties[0]).Probabilities.Select(p => Math.Round(6 * p, 9)).Should()
            .Equal(3, 3, 0);
        farm.SolveOptimistic().DistributionOf(farm.Uncertainties[0]).Probabilities.Select(p => Math.Round(6 * p, 9)).Should()
            .Equal(2, 0, 4);
    }

    [Fact]
    public void With_equal_odds_information_has_its_textbook_value()
    {
        var result = Farm(ProbabilityDistribution.Uniform("poor", "fair", "good")).SolveValueOfInformation();

        result.Objective.Should().BeApproximately(108_390, 1e-6);
        result.ObjectiveWithForesight.Should().BeApproximately(115_406, 0.5);
        result.ObjectiveOfMeanPlan.Should().BeApproximately(107_240, 1e-6);
        result.ValueOfPerfectInformation.Should().BeApproximately(7_016, 0.5);
        result.ValueOfStochasticSolution.Should().BeApproximately(1_150, 1e-6);
    }

    private static RecourseModel Farm(Evidence weather)
    {
        var farm = new RecourseModel();
        var acres = farm.AddVariables("acres", Crops, lower: 0);
        var sold = farm.AddRecourses("sold", Crops, lower: 0);
        var bought = farm.AddRecourses("bought", Crops[..2], lower: 0);
        var dumped = farm.AddRecourse("dumped", lower: 0);
        var yield = farm.AddUncertainty(weather).AddParameters("yield", Crops, [[2, 2.4, 16], [2.5, 3, 20], [3, 3.6, 24]]);
        farm.Require(acres.Sum() <= 500);
        farm.Require(yield[0] * acres[0] + bought[0] - sold[0] >= 200);
        farm.Require(yield[1] * acres[1] + bought[1] - sold[1] >= 240);
        farm.Require(sold[2] + dumped <= yield[2] * acres[2]);
        farm.Require(sold[2] <= 6000);
        farm.Maximize(sold.Dot([170, 150, 36]) + 10 * dumped - bought.Dot([238, 210]) - acres.Dot([150, 230, 260]));
        return farm;
    }
}
