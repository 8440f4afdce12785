using DecisionOpt.DisjointMultilinear;

namespace DecisionOpt.Formats.Tests;

public class DecisionFormatTests
{
    private const string TwoCriteria = """
        "alternatives": {"A": {"criteria": {"cost": {"utility": 0}, "speed": {"utility": "3/2"}}}}
        """;

    [Theory]
    [InlineData(""" "weights": {"cost": ["20%", 0.4]} """, 0.9, 1.2)]
    [InlineData(""" "ranking": ["speed", "cost"] """, 0.75, 1.5)]
    [InlineData(""" "ranking": ["speed", "cost"], "surrogate": "Rank-Order-Centroid" """, 1.125, 1.125)]
    [InlineData(""" "ranking": ["speed", "cost"], "surrogate": "rank-sum" """, 1, 1)]
    public void Weights_are_read_in_every_form_and_survive_saving(string weights, double least, double most)
    {
        var saved = ModelFile.ToJson(Parse($"{TwoCriteria}, {weights}"));

        var range = ((DecisionModel)ModelFile.Parse(saved).Model).Solve().Alternatives["A"].ExpectedUtility;

        new[] { range.Min.Value, range.Max.Value }.Should().Equal([least, most], (actual, expected) => Math.Abs(actual - expected) < 1e-12);
    }

    [Fact]
    public void Names_with_spaces_dots_and_brackets_survive_saving()
    {
        var model = new DecisionModel();
        var root = model.AddAlternative(
            "Build now [v1.5]", Tree.Chance(Tree.Branch("2 up", Tree.Utility(0, 1)), Tree.Branch("down", Tree.Utility(0.1))));
        model.Require(root["2 up"].Utility + root["down"].Probability <= 1 / 3.0 + 1);

        var copy = (DecisionModel)ModelFile.Parse(ModelFile.ToJson(model)).Model;

        copy.Variables.Select(v => (v.Name, v.Lower, v.Upper)).Should().Equal(model.Variables.Select(v => (v.Name, v.Lower, v.Upper)));
        copy.Statements.Single().Name.Should().Be(model.Statements.Single().Name);
    }

    [Fact]
    public void All_the_mistakes_of_a_tree_are_reported_at_once_with_their_lines()
    {
        var read = () => Parse("""
            "alternatives": {"A": {"chance": {
              "hit": {"probability": 30, "utility": 1},
              "flop": {"utility": [2, 1]},
              "draw": {"utility": [1, 2, 3]}}}},
            "statements": ["u.A.hti >= 0"]
            """);

        read.Should().Throw<ModelFileException>().Which.Mistakes.Select(mistake => $"{mistake.Line} {mistake.Message}").Should()
            .SatisfyRespectively(
            first => first.Should().Match("2 *30*between 0 and 1*"),
            second => second.Should().Match("3 *smaller first*"),
            third => third.Should().Match("4 *two numbers*"),
            fourth => fourth.Should().Match("5 *u.A.hti*u.A.hit*"));
    }

    [Theory]
    [InlineData(TwoCriteria + """, "weights": {"cots": 0.5}""", "*'cots'*'cost'*")]
    [InlineData(TwoCriteria + """, "surrogate": "rank-sum" """, "*'ranking'*")]
    [InlineData(TwoCriteria + """, "security": {"level": 1}""", "*'criterion'*")]
    [InlineData(""" "alternatives": {"A": {"probability": 1, "utility": 1}} """, "*'probability'*")]
    [InlineData(""" "alternatives": {"A": {"utility": 1, "chance": {}}} """, "*'utility' and 'chance'*")]
    [InlineData(""" "alternatives": {} """, "*no alternatives*")]
    public void A_key_that_cannot_apply_is_refused(string keys, string message) =>
        FluentActions.Invoking(() => Parse(keys)).Should().Throw<ModelFileException>().WithMessage(message);

    private static Model Parse(string keys) => ModelFile.Parse($$"""{"format": 1, "kind": "decision", {{keys}} }""").Model;
}
