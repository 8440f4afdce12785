using DecisionOpt.Testing;

namespace DecisionOpt.Cli.Tests;

public sealed class ChanceAnswerTests
{
    private static readonly string Bakery = SampleModels.PathOf("bakery.json");

    [Fact]
    public void A_plan_comes_with_its_risks_and_on_request_a_simulation()
    {
        var json = Tool.Run("solve", Bakery, "--json", "--method", "weighted", "--details").Json;

        ((double)json["constraints"]!["oven"]!["probability"]!).Should().BeApproximately(0.99, 1e-6);
        ((double)json["simulation"]!["constraints"]!["oven"]!["frequency"]!).Should().BeApproximately(0.99, 0.002);
        json["constraints"]!["stocked"]!["rows"]!.AsObject().Should().HaveCount(2);
        ((string)json["equivalent"]!).Should().Contain("oven: 0.8*bread + 2.5*cake + 0.2*rolls - 720 + 2.326348*sqrt(");
    }

    [Fact]
    public void A_frontier_has_points_and_no_objective()
    {
        var json = Tool.Run("solve", Bakery, "--json", "--method", "frontier", "--points", "3").Json;

        json["objective"].Should().BeNull();
        json["points"]!.AsArray().Select(point => (double)point!["objectives"]!["waste"]!["level"]!).Should()
            .HaveCount(3).And.BeInDescendingOrder();
    }

    [Theory]
    [InlineData("--points", "5", "*frontier method*")]
    [InlineData("--norm", "taxicab", "*'taxicab'*manhattan*")]
    public void An_option_that_would_not_apply_is_refused(string option, string value, string message) =>
        Tool.Run("solve", Bakery, "--method", "compromise", option, value).Error.Should().Match(message);
}
