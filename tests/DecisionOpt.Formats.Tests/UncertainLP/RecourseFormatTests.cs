using DecisionOpt.Testing;
using DecisionOpt.UncertainLP;

namespace DecisionOpt.Formats.Tests;

public class RecourseFormatTests
{
    private const string Outcomes = """ "name": "d", "outcomes": {"low": 10, "mid": 20, "high": 40} """;

    // With no stock, the cost is the expected demand, and its worst case follows from the evidence by hand.
    [Theory]
    [InlineData("", 40)]
    [InlineData(""", "probability": {"high": "1/4", "low": "50%", "mid": 0.25}""", 20)]
    [InlineData(""", "probability": "Equal" """, 70 / 3.0)]
    [InlineData(""", "probability": {"low": 1, "mid": 0, "high": 0}, "contamination": 0.1""", 13)]
    [InlineData(""", "intervals": {"low": [0.5, 1], "mid": 0.25, "high": [0, 0.1]}""", 15.5)]
    [InlineData(""", "possibility": {"low": 1, "mid": 0.5, "high": 0.2}""", 19)]
    [InlineData(""", "masses": [{"of": ["low", "mid"], "value": 0.5}, {"of": "high", "value": 0.5}]""", 30)]
    [InlineData(""", "necessity": [{"of": ["low"], "value": 0.5}]""", 25)]
    [InlineData(""", "plausibility": [{"of": ["high"], "value": 0.5}]""", 30)]
    [InlineData(""", "belief": [{"of": ["low"], "value": 0.2}], "plausibility": [{"of": ["high"], "value": 0.5}]""", 28)]
    public void Each_kind_of_evidence_is_read_and_written(string evidence, double worst)
    {
        var model = Read(Outcomes + evidence);
        string saved = ModelFile.ToJson(model);
        var copy = (RecourseModel)ModelFile.Parse(saved).Model;

        copy.SolvePessimistic().Objective.Should().BeApproximately(worst, 1e-9);
        copy.Uncertainties[0].Evidence.Should().BeOfType(model.Uncertainties[0].Evidence.GetType());
        (copy.Route, copy.Constraints[0].Penalty, ModelFile.ToJson(copy)).Should().Be((RecourseRoute.Decomposition, 1, saved));
    }

    [Fact]
    public void Outcomes_and_their_probabilities_can_come_from_a_spreadsheet()
    {
        using var folder = new ScratchFolder();
        folder.Write("days.csv", "Demand by day\nDay;D;Share\nquiet;10,5;75%\nbusy;30,5;25%\n");

        var model = Read(""" "name": "d", "outcomes": "days.csv", "probability": "share" """, folder.Root);

        model.Uncertainties[0].ToString().Should().Be("d: probabilities {quiet 0.75, busy 0.25}");
        model.Solve().Objective.Should().BeApproximately(15.5, 1e-9);
    }

    [Theory]
    [InlineData(Outcomes + """, "masses": [{"of": ["lwo"], "value": 0.5}, {"of": ["hihg"], "value": 0.5}]""", "Did you mean 'low'?",
        "Did you mean 'high'?")]
    [InlineData(Outcomes + """, "masses": [{"of": ["low"], "value": 0.5}, {"of": ["mid"], "value": 0.7}]""", "add up to 1.2")]
    [InlineData(Outcomes + """, "probability": {"low": 0.5, "mid": 0.5}""", "'high' is left out")]
    [InlineData(Outcomes + """, "probability": "equal", "plausibility": []""", "cannot both be given")]
    [InlineData(Outcomes + """, "intervals": {"low": [0, 1, 1], "mid": 0, "high": [0]}""", "intervals.low: An interval",
        "intervals.high: An interval")]
    [InlineData(Outcomes + """, "contamination": 5""", "contamination: The contamination is 5")]
    [InlineData(""" "names": ["d", "e"], "outcomes": {"low": [1, 2], "high": 3} """, "outcomes.high: The outcome has 1 values")]
    [InlineData(""" "names": ["d", "x"], "outcomes": {"low": [1, 2]} """, "'x' is used twice")]
    public void Every_mistake_is_reported_once_with_its_place(string source, params string[] mentions)
    {
        var mistakes = FluentActions.Invoking(() => Read(source)).Should().Throw<ModelFileException>().Which.Mistakes;

        mistakes.Should().OnlyContain(mistake => mistake.Line == 2);
        mistakes.Select(mistake => mistake.Message).Should()
            .Equal(mentions, (message, mention) => message.Contains(mention, StringComparison.Ordinal));
    }

    [Fact]
    public void A_damaged_file_gives_a_model_or_a_mistake()
    {
        foreach (string text in Mutations.Of(File.ReadAllText(SampleModels.PathOf("farmer.json")), 1000))
        {
            Record.Exception(() => ModelFile.Parse(text)).Should().Match(error => error == null || error is ModelFileException, text);
        }
    }

    private static RecourseModel Read(string source, string? folder = null) => (RecourseModel)ModelFile.Parse(
        $$$"""
        {"format": 1, "kind": "uncertain-lp", "route": "decomposition", "variables": {"x": {"lower": 0}}, "minimize": "2*x",
         "uncertain": [{ {{{source}}} }],
         "constraints": [{"require": "x >= d", "penalty": 1}]}
        """,
        folder).Model;
}
