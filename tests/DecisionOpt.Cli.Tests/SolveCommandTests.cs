using System.Text.RegularExpressions;
using System.Xml.Linq;
using DecisionOpt.Testing;

namespace DecisionOpt.Cli.Tests;

public sealed class SolveCommandTests : IDisposable
{
    private static readonly string Workshop = SampleModels.PathOf("workshop.json");

    private readonly ScratchFolder _folder = new();

    public static TheoryData<string> Samples => SampleModels.Named("*.json", "*.mps", "*.cor");

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("--json", -1)]
    [InlineData("--unbounded-integers", -3)]
    public void Marked_integers_have_two_readings(string option, double objective)
    {
        using var folder = new ScratchFolder();
        string path = folder.Write(
            "m.mps", "ROWS\n N C\n L R\nCOLUMNS\n M 'MARKER' 'INTORG'\n X C -1 R 2\nRHS\n B R 7\nENDATA\n");

        ((double)Tool.Run("solve", path, "--json", option).Json["objective"]!).Should().Be(objective);
    }

    [Fact]
    public void Reading_can_be_confined_to_the_models_folder()
    {
        using var folder = new ScratchFolder();
        string[] arguments =
            ["solve", SampleModels.PathOf("kiosk.cor"), "--sto", folder.Write("k.sto", File.ReadAllText(SampleModels.PathOf("kiosk.sto")))];

        Tool.Run(arguments).ExitCode.Should().Be(0);
        Tool.Run([.. arguments, "--confine-to-folder"]).Error.Should().Contain("outside the model's folder");
    }

    [Fact]
    public void Json_has_the_keys_of_the_format()
    {
        var run = Tool.Run("solve", Workshop, "--json", "--gap", "0.1%", "--threads", "1", "--method", "AUTO");

        (run.ExitCode, run.Error).Should().Be((0, ""));
        run.Json.AsObject().Select(member => member.Key).Should().BeEquivalentTo(
            "format", "file", "kind", "method", "status", "message", "objective", "bound", "values", "duals", "seconds",
            "largestViolation", "statistics");
        ((string?)run.Json["status"]).Should().Be("optimal");
        ((double)run.Json["duals"]!["wood"]!).Should().BeApproximately(0.75, 1e-9);
    }

    [Theory]
    [MemberData(nameof(Samples))]
    public void Every_sample_solves_and_gives_a_self_contained_report(string name)
    {
        var run = Tool.Run("solve", SampleModels.PathOf(name), "--report", _folder.PathOf("report.html"));
        string page = File.ReadAllText(_folder.PathOf("report.html"));

        (run.ExitCode, run.Error).Should().Be((0, ""));
        page.Should().Contain("class=\"recommendation").And.Contain("<table>").And.NotContainAny("<script", "src=", "href=\"http", "NaN");
        Regex.Matches(page, "(?s)<svg.*?</svg>").Select(chart => XElement.Parse(chart.Value)).Should().NotBeEmpty();
        Regex.Matches(page, " id=\"[^\"]*").Select(id => id.Value).Should().OnlyHaveUniqueItems();
    }

    [Theory]
    [MemberData(nameof(Samples))]
    public void Ctrl_C_and_a_time_limit_still_print_an_answer(string name)
    {
        string[] arguments = ["solve", SampleModels.PathOf(name), "--report", _folder.PathOf("report.html")];
        Tool[] runs = [Tool.Run(arguments, new CancellationToken(canceled: true)), Tool.Run([.. arguments, "--time-limit", "0"])];

        foreach (var run in runs)
        {
            run.Error.Should().BeEmpty();
            run.Out.Should().MatchRegex(run.ExitCode == 4 ? "asked to stop|time limit" : "Optimal");
        }
    }

    [Fact]
    public void Names_stay_text_in_the_terminal_and_in_the_page()
    {
        string path = _folder.Write("names.json", """
            { "format": 1, "kind": "program", "description": "<script>", "minimize": "0",
              "variables": { "[red]<img>&\u001b[2J": { "lower": 1, "upper": 1 } } }
            """);

        var run = Tool.Run("solve", path, "--report", _folder.PathOf("report.html"));

        run.Out.Should().Contain("[red]<img>&").And.NotContain("\u001b");
        File.ReadAllText(_folder.PathOf("report.html")).Should().Contain("[red]&lt;img&gt;&amp;").And.NotContainAny("<img", "<script");
    }

    [Fact]
    public void With_several_files_each_is_answered_and_the_highest_code_wins()
    {
        string infeasible = _folder.Write("none.json", """
            { "format": 1, "kind": "program", "variables": { "x": { "upper": 1 } }, "minimize": "x", "constraints": ["x>=2"] }
            """);

        var run = Tool.Run("solve", infeasible, _folder.PathOf("missing.json"), Workshop, "--json");

        run.ExitCode.Should().Be(3);
        run.Out.TrimEnd().Split('\n').Should().SatisfyRespectively(
            first => first.Should().Contain("""conflict":["x>=2"],"conflictBounds":["x <= 1"]"""),
            second => second.Should().Contain("optimal"));
        run.Error.Should().Contain("missing.json: There is no such file.");
    }

    [Theory]
    [InlineData("--gap", "wide", "--gap")]
    [InlineData("--gap", "NaN", "--gap")]
    [InlineData("--threads", "1.5", "whole number")]
    [InlineData("--time-limit", "-1", "--time-limit")]
    [InlineData("--method", "regret", "Its methods are: auto")]
    [InlineData("--sample", "10", "two-stage")]
    [InlineData("--contamination", "0.1", "SMPS")]
    [InlineData("--report", "model.json", ".html")]
    [InlineData("--report", "no/such/folder.html", "folder")]
    [InlineData("--jsno", "--json", "'--jsno' is not an option")]
    public void An_option_that_cannot_apply_is_bad_input(string option, string value, string mention)
    {
        var run = Tool.Run("solve", Workshop, option, value);

        (run.ExitCode, run.Out).Should().Be((2, ""));
        run.Error.Should().Contain(mention);
    }

    [Fact]
    public void Long_names_that_differ_only_in_the_middle_stay_distinct_in_charts() =>
        Display.Shorten(["The northern district 7 of the water board", "The northern district 12 of the water board"], 20)
            .Should().Equal("…district 7…", "…district 12…");

    [Fact]
    public void Help_has_examples() => Tool.Run("solve", "--help").Out.Should().Contain("decisionopt solve farm.json --method regret");

    [Fact]
    public void The_live_line_shows_the_bounds_and_the_gap() =>
        LiveProgress.Describe(
            new SolveProgress { Stage = "branching", Iteration = 12, Objective = 200, Bound = 190 }, TimeSpan.FromSeconds(3))
            .Should().EndWith("best 200  bound 190  gap 5%  branching 12");
}
