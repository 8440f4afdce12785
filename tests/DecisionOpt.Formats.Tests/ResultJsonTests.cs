using DecisionOpt.DisjointMultilinear;
using DecisionOpt.Testing;

namespace DecisionOpt.Formats.Tests;

public class ResultJsonTests
{
    [Fact]
    public void A_result_has_the_documented_keys_and_none_without_a_value()
    {
        var model = new ProgramModel();
        var chairs = model.AddVariable("chairs", lower: 0);
        model.Require(6 * chairs <= 24, "wood");
        model.Maximize(3 * chairs);
        var best = ResultJson.Of(model, model.Solve());
        model.Require(chairs >= 5, "orders");
        var none = ResultJson.Of(model, model.Solve());

        best.ToJsonString().Should().StartWith("""{"format":1,"kind":"program","method":"auto","status":"optimal",""");
        ((double)best["duals"]!["wood"]!).Should().BeApproximately(0.5, 1e-9);
        best["largestViolation"]!.ToJsonString().Should().Be("""{"amount":0}""");
        ((string?)none["statistics"]!["route"]).Should().NotBeNullOrEmpty();
        none["conflict"]!.ToJsonString().Should().Be("""["wood","orders"]""");
        none.Select(member => member.Key).Should().NotContain(["objective", "values", "duals", "largestViolation"]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Each_analysis_of_a_decision_has_its_key_once_it_is_finished(bool stopped)
    {
        var model = (DecisionModel)ModelFile.Load(SampleModels.PathOf("launch.json")).Model;
        var options = new SolveOptions { StopToken = new CancellationToken(stopped) };
        string first = model.Alternatives.Keys[0], second = model.Alternatives.Keys[^1];
        (string Key, SolveResult Result)[] analyses =
        [
            ("contraction", model.SolveContraction(options)),
            ("tornado", model.SolveTornado(first, second, options)),
            ("winShare", model.SolveWinShare(first, second, options: options)),
        ];

        analyses.Should().AllSatisfy(
            analysis => ResultJson.Of(model, analysis.Result).ContainsKey(analysis.Key).Should().Be(!stopped));
    }

    [Fact]
    public void Another_kinds_result_is_refused() =>
        FluentActions.Invoking(() => ResultJson.Of(new MultilinearModel(), SmallSolves.Run(0)))
            .Should().Throw<ModelException>().WithMessage("*Pass the model that was solved*");
}
