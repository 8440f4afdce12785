using DecisionOpt.Testing;

namespace DecisionOpt.Cli.Tests;

public sealed class HierarchicalAnswerTests
{
    private const string Shop = """
        {"format": 1, "kind": "hierarchical", "resources": {"budget": 4},
         "units": {"shop": {"variables": {"x": {"lower": LEAST}}, "minimize": "(x - 5)^2", "uses": {"budget": "x"}}},
         "center": {"minimize": "3*shop"}}
        """;

    [Theory]
    [InlineData("auto")]
    [InlineData("feasible-directions")]
    public void An_allocation_comes_with_prices_weights_and_iterates(string method)
    {
        using var folder = new ScratchFolder();

        var json = Tool.Run("solve", folder.Write("shop.json", Shop.Replace("LEAST", "0")), "--json", "--method", method).Json;

        ((double)json["values"]!["shop.budget"]!).Should().BeApproximately(4, 1e-5);
        ((double)json["prices"]!["budget"]!).Should().BeApproximately(6, 1e-4);
        ((double)json["weights"]!["shop"]!).Should().Be(3);
        ((double)json["iterates"]!.AsArray()[^1]!["objective"]!).Should().BeApproximately(3, 1e-5);
    }

    [Fact]
    public void A_shortage_is_the_recommendation()
    {
        using var folder = new ScratchFolder();
        string path = folder.Write("shop.json", Shop.Replace("LEAST", "6.5"));

        var run = Tool.Run("solve", path);

        run.ExitCode.Should().Be(3);
        run.Out.Should().Contain("Find 2.5 more budget");
        ((double)Tool.Run("solve", path, "--json").Json["shortages"]!["budget"]!).Should().BeApproximately(2.5, 1e-6);
    }

    [Fact]
    public void Along_a_frontier_one_unit_gains_what_another_loses()
    {
        var json = Tool.Run("solve", SampleModels.PathOf("divisions.json"), "--json", "--method", "frontier", "--points", "4").Json;

        var values = json["points"]!.AsArray().Select(point => point!["values"]!).ToList();
        values.Should().HaveCount(4);
        values.Select(point => (double)point["product"]!).Should().BeInDescendingOrder();
        values.Select(point => (double)point["sales"]!).Should().BeInAscendingOrder();
    }
}
