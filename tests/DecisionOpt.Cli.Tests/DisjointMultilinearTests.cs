using DecisionOpt.Testing;

namespace DecisionOpt.Cli.Tests;

public class DisjointMultilinearTests
{
    [Theory]
    [InlineData("auto")]
    [InlineData("cutting-plane")]
    public void A_multilinear_file_gives_its_optimum_and_its_blocks(string method)
    {
        // Of the nine pairs of vertices, 30 tents with radio is best: 30 · 5 − 20.
        var json = Tool.Run("solve", SampleModels.PathOf("channels.json"), "--json", "--method", method).Json;

        ((string?)json["method"], (double?)json["objective"]).Should().Be((method, 130));
        json["blocks"]!.ToJsonString().Should().Be("""[["tents","stoves"],["radio","web"]]""");
    }

    [Fact]
    public void A_decision_file_gives_ranges_with_their_values_and_explains_only_on_request()
    {
        var plain = Tool.Run("solve", SampleModels.PathOf("launch.json"), "--json").Json;
        var explained = Tool.Run("solve", SampleModels.PathOf("launch.json"), "--json", "--method", "sensitivity").Json;

        ((double)plain["alternatives"]!["Sell"]!["min"]!).Should().BeApproximately((0.8 * 35) + (0.2 * 40), 1e-9);
        ((double)plain["alternatives"]!["Sell"]!["minAt"]!["w.profit"]!).Should().BeApproximately(0.8, 1e-9);
        ((double)plain["security"]!["Launch now"]!["risk"]!).Should().BeApproximately(0.6, 1e-9);
        plain["differences"]!["Launch now"]!.AsObject().Select(rival => rival.Key).Should()
            .Equal("Pilot (hit: expand)", "Pilot (hit: stay small)", "Sell");
        plain.AsObject().Should().NotContainKeys("contraction", "tornado", "winShare");
        explained.AsObject().Should().ContainKeys("contraction", "tornado", "winShare");
    }

    [Fact]
    public void A_decision_with_no_time_ends_as_a_limit() =>
        Tool.Run(["solve", SampleModels.PathOf("launch.json"), "--details"], new CancellationToken(canceled: true)).ExitCode.Should().Be(4);
}
