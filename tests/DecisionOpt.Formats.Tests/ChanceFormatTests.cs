using DecisionOpt.ChanceConstrained;
using DecisionOpt.Testing;

namespace DecisionOpt.Formats.Tests;

public sealed class ChanceFormatTests
{
    [Fact]
    public void Every_feature_survives_a_round_trip_and_gives_the_same_plan()
    {
        var model = new ChanceModel { Confidence = 0.9 };
        var x = model.AddVariables("x", ["a b", "c"], 0, 10);
        var gain = model.AddNormal(
            "gain", [5, 1 / 3.0], Covariance.FromFactors([[1.0, 0], [0.1, 0.2]], [1, 0], new[,] { { 2, 0.5 }, { 0.5, 1 } }));
        var use = model.AddMoments("use", [1, 2], new[,] { { 0.1, 0.01 }, { 0.01, 0.2 } });
        var need = model.AddRandom("need", RandomLaw.MomentsFromSamples([[1.0, 0], [2.0, 1], [0.5, 0.3]]));
        model.RequireJointly([x[0] >= need[0], x[1] >= need[1]], "served", 0.7, useSamples: true);
        model.Require(use.Dot(x) <= model.AddNormal("stock", 20, 1), "stock", 0.8);
        model.Require(-3 <= x[1] - need[1] <= 30, useSamples: true);
        model.Maximize(gain.Dot(x), "gain", 0.75, weight: 2, target: 40);
        model.Minimize(need.Dot(x), useSamples: true);

        string json = ModelFile.ToJson(model);
        var copy = (ChanceModel)ModelFile.Parse(json).Model;

        ModelFile.ToJson(copy).Should().Be(json);
        copy.Objectives[0].Target.Should().Be(40);
        copy.SolveWeighted().Values.Should().HaveCount(2).And.Equal(model.SolveWeighted().Values);
    }

    [Theory]
    [InlineData("\"normal\": {\"samples\": \"sales.csv\"}")]
    [InlineData("\"samples\": \"sales.csv\"")]
    public void Samples_come_from_the_named_columns_of_a_file(string law)
    {
        using var folder = new ScratchFolder();
        folder.Write("sales.csv", "Day;B;A\nMon;10,5;1\nTue;12,5;3\nWed;14,5;2\n");

        var model = (ChanceModel)ModelFile.Parse(FileWith($$"""{"names": ["a", "b"], {{law}} }"""), folder.Root).Model;

        model.Sources[0].Law.Means.Should().Equal(2, 12.5);
        model.Sources[0].Law.Covariance.Matrix![1].Should().Equal([1.0, 4], (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Theory]
    [InlineData("""{"name": "a", "normal": {"mean": 1}}""", "*random[0].normal*'sd'*")]
    [InlineData("""{"name": "a", "normal": {"mean": 1, "sd": 1, "variance": 1}}""", "*'sd' and 'variance' cannot both*")]
    [InlineData("""{"name": "a", "normal": {"samples": [[1], [2]], "sd": 1}}""", "*'samples' and 'sd' cannot both*")]
    [InlineData("""{"name": "a", "normal": {"mean": 1, "sd": 1, "factors": {"sd": 1}}}""", "*no 'loadings'*")]
    [InlineData("""{"name": "a", "normal": {"mean": 1, "sd": -2, "loadings": [[1]]}}""", "*'a'*negative*")]
    [InlineData("""{"names": ["a", "b"], "moments": {"mean": [1], "sd": [1, 1]}}""", "*mean has 1 entries*needs 2*")]
    [InlineData("""{"name": "a", "normel": {"mean": 1, "sd": 1}}""", "*'normel'*'normal'*")]
    public void A_mistake_in_a_source_is_reported_once_and_not_again_where_it_is_used(string source, string message) =>
        FluentActions.Invoking(() => ModelFile.Parse(FileWith(source))).Should().Throw<ModelFileException>()
            .Which.Mistakes.Should().ContainSingle().Which.Message.Should().Match(message);

    [Fact]
    public void All_mistakes_are_reported_together_with_their_lines()
    {
        const string Json = """
            {"format": 1, "kind": "chance-constrained", "variables": {"x": {}},
             "confidence": 95,
             "random": [{"name": "a", "normal": {"mean": 1, "sd": 1}}],
             "constraints": ["a*x == 1"],
             "jointConstraints": [{"require": ["x >= b",
                                               "x <"]}],
             "objectives": [{"minimize": "a*a"}]}
            """;

        FluentActions.Invoking(() => ModelFile.Parse(Json)).Should().Throw<ModelFileException>()
            .Which.Mistakes.Select(mistake => mistake.Line).Should().Equal(2, 4, 5, 6, 7);
    }

    private static string FileWith(string source) => $$"""
        {"format": 1, "kind": "chance-constrained", "variables": {"x": {} }, "random": [{{source}}], "objectives": [{"minimize": "a*x"}]}
        """;
}
