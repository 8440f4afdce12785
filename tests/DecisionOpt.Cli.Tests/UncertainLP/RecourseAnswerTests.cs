using DecisionOpt.Testing;

namespace DecisionOpt.Cli.Tests;

public class RecourseAnswerTests
{
    private static readonly string Farmer = SampleModels.PathOf("farmer.json"), Kiosk = SampleModels.PathOf("kiosk.cor");

    [Fact]
    public void The_default_sets_the_plans_side_by_side()
    {
        var plans = Tool.Run("solve", Farmer, "--json", "--details").Json["plans"]!;

        plans.AsObject().Select(plan => plan.Key).Should().Equal("pessimistic", "regret", "expected", "optimistic");
        ((double)plans["regret"]!["scores"]!["regret"]!).Should().BeApproximately(4_673.16, 0.005);
        ((double)plans["pessimistic"]!["distributions"]![0]!["probability"]!["fair"]!).Should().BeApproximately(0.5, 1e-12);
        ((double)plans["pessimistic"]!["scenarios"]![2]!["values"]!["dump_beets"]!).Should().BeApproximately(1200, 1e-6);
        Tool.Run("solve", Farmer).Out.Should().ContainAll("at most 4,673.16", "no worse than 87,150", "103,437.5");
    }

    [Fact]
    public void An_SMPS_model_is_solved_once_unless_it_is_contaminated()
    {
        var (plain, doubted) = (Tool.Run("solve", Kiosk, "--json").Json, Tool.Run("solve", Kiosk, "--json", "--contamination", "0.2").Json);

        ((string?)plain["method"], (double)plain["objective"]!).Should().Be(("expected", -135));
        ((double)doubted["plans"]!["pessimistic"]!["objective"]!).Should().BeApproximately(-110, 1e-9);
    }

    [Fact]
    public void A_sample_is_reported_as_an_estimate()
    {
        var run = Tool.Run("solve", Kiosk, "--json", "--sample", "100", "--seed", "3");

        (run.ExitCode, (string?)run.Json["status"], (string?)run.Json["limit"], run.Json["bound"]).Should()
            .Be((0, "limit", "sampling", null));
        ((double)run.Json["estimate"]!["upper"]!).Should().BeApproximately(-135, 1e-6, "each stratified sample holds the exact shares");
        Tool.Run("solve", Kiosk, "--sample", "100", "--method", "regret").Error.Should().Contain("--sample does not apply");
    }

    [Fact]
    public void Information_is_valued_for_known_odds_only()
    {
        // With foresight the papers gain 3·30 and the flowers 0.25·10·5 + 0.75·30·3.
        ((double)Tool.Run("solve", Kiosk, "--json", "--method", "information").Json["valueOfPerfectInformation"]!).Should()
            .BeApproximately(170 - 135, 1e-9);
        Tool.Run("solve", Farmer, "--method", "information").Should()
            .Match<Tool>(run => run.ExitCode == 2 && run.Error.Contains("'weather'"));
    }

    [Theory]
    [InlineData("compare")]
    [InlineData("regret")]
    [InlineData("information")]
    public void A_solve_that_is_stopped_at_once_still_prints_and_reports(string method)
    {
        using var folder = new ScratchFolder();

        var run =
            Tool.Run(["solve", Kiosk, "--method", method, "--report", folder.PathOf("out.html")], new CancellationToken(canceled: true));

        (run.ExitCode, run.Error).Should().Be((4, ""));
    }
}
