using System.Text;
using System.Text.RegularExpressions;
using DecisionOpt.Testing;
using DecisionOpt.UncertainLP;

namespace DecisionOpt.Formats.Tests;

/// <remarks>
/// By hand: the first 20 papers gain 3 each and the next 20 gain 0.5, and the first 10 flowers gain 3.5 and the next 20
/// gain 1.5. So the kiosk's least cost is −70 − 65.
/// </remarks>
public class SmpsFileTests
{
    private const string Flowers =
        "BLOCKS\n BL F DAY 0.25\n RHS DEMAND_F 10\n SELL_F COST -8\n BL F DAY 0.75\n RHS DEMAND_F 30\n SELL_F COST -6\n";
    private const string Papers = "INDEP DISCRETE\n RHS DEMAND_P 20 DAY 0.5\n RHS DEMAND_P 40 DAY 0.5\n";

    private static readonly string Core = Sample("kiosk.cor"), Time = Sample("kiosk.tim"), Stochastic = Sample("kiosk.sto");

    [Fact]
    public void A_scenario_may_end_in_a_bound_on_its_cost()
    {
        static string Saved(string ending) =>
            ModelFile.ToJson(Read($"STOCH\nSCENARIOS\n SC ONLY ROOT 1 LATER{ending}\nENDATA").Model);

        Saved(" -10.5").Should().Be(Saved(""));
    }

    [Fact]
    public void A_section_after_the_end_is_refused_and_remarks_are_passed_over()
    {
        Read(stochastic: Stochastic.Replace("\nENDATA", " $ the last one\nENDATA", StringComparison.Ordinal))
            .Notes.Should().BeEmpty();
        FluentActions.Invoking(() => Read(stochastic: Stochastic + "\nINDEP DISCRETE\n"))
            .Should().Throw<ModelFileException>().WithMessage("*INDEP stands after ENDATA*");
    }

    [Fact]
    public void The_other_files_are_found_beside_the_core_in_any_encoding()
    {
        using var folder = new ScratchFolder();
        folder.Write("k.TIM", [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Time.ReplaceLineEndings("\r\n"))]);
        Func<ModelFile> load = () => SmpsFile.Load(folder.Write("k.cor", Core));
        load.Should().Throw<ModelFileException>().WithMessage("*k.sto*");
        folder.Write("k.stoch", Stochastic.ReplaceLineEndings("\r"));

        ((RecourseModel)load().Model).Solve().Values.Should().Equal(new Dictionary<string, double> { ["BUY_P"] = 40, ["BUY_F"] = 30 });
    }

    [Fact]
    public void Fixed_and_free_layouts_read_alike()
    {
        Func<string, string>[] layouts = [text => text, text => text.Replace('_', ' '), text => Regex.Replace(text, " +", "\t"),
            text => Regex.Replace(text, "(?m)^ +", "")];

        layouts.Select(layout => Cost(Read(layout(Stochastic), layout(Time), layout(Core)))).Should().AllBeEquivalentTo(-135);
    }

    [Theory]
    [InlineData("INDEP\n RIGHT DEMAND_P 20 .5\n RIGHT DEMAND_P 4D1 .5\n" + Flowers, -135)]
    [InlineData("INDEP DISCRETE ADD\n RHS DEMAND_P -10 DAY 0.5\n RHS DEMAND_P 10 DAY 0.5\n" + Flowers, -135)]
    [InlineData("INDEP DISCRETE MULTIPLY\n RHS DEMAND_P 0.5 DAY 0.5\n RHS DEMAND_P 1 DAY 0.5\n" + Flowers, -52.5 - 65)]
    [InlineData("INDEP DISCRETE\n UP BND SELL_P 20 DAY 0.5\n UP BND SELL_P 40 DAY 0.5\n" + Flowers, -65 - 65)]
    [InlineData("INDEP DISCRETE\n BUY_P STOCK_P -0.5 DAY 1\n RHS COST 7 DAY 1\n" + Flowers, -30 - 65 - 7)]
    [InlineData(
        Papers + "BLOCKS DISCRETE\n BL F DAY 0.25\n RHS DEMAND_F 10\n SELL_F COST -8\n BL F DAY 0.75\n RHS DEMAND_F 30\n", -70 - 110)]
    [InlineData("SCENARIOS DISCRETE\n SC A 'ROOT' 0.5 DAY\n RHS DEMAND_P 20 DEMAND_F 10\n SC B A 0.5 DAY\n RHS DEMAND_P 40\n", -70 - 40)]
    [InlineData("SCENARIOS\n SC A ROOT 0.5 DAY\n RHS DEMAND_P 20 DEMAND_F 10\n SC B ROOT 0.5 DAY\n RHS DEMAND_P 40\n", -70 - 45)]
    public void Each_section_has_its_meaning(string sections, double cost) => Cost(Read($"STOCH K\n{sections}ENDATA")).Should().Be(cost);

    [Fact]
    public void A_time_file_may_list_every_column() =>
        Cost(Read(time: "TIME K\nPERIODS EXPLICIT\n A\n B\nROWS\n SHELF A\nCOLUMNS\n SELL_P B\n SELL_F B\n BUY_P A\n BUY_F B\nENDATA"))
            .Should().Be(-70 - (0.25 * 10 * 5 + 0.75 * 30 * 3));

    [Fact]
    public void A_core_may_repeat_a_right_side_but_not_contradict_it()
    {
        Cost(Read(core: Core.Replace("ENDATA", " RHS SHELF 100\nENDATA", StringComparison.Ordinal))).Should().Be(-135);
        FluentActions.Invoking(() => Read(core: Core.Replace("ENDATA", " RHS SHELF 90\nENDATA", StringComparison.Ordinal)))
            .Should().Throw<ModelFileException>().WithMessage("*two different entries*");
    }

    [Fact]
    public void Probabilities_that_miss_one_by_rounding_are_scaled_with_a_note()
    {
        var file = Read("STOCH K\nINDEP\n RHS DEMAND_P 10 0.333\n RHS DEMAND_P 20 0.333\n RHS DEMAND_P 30 0.333\nENDATA");

        file.Notes.Single().Should().Contain("'RHS DEMAND_P' add up to 0.999");
        Cost(file).Should().BeApproximately(-(30 + 10 * (10 / 3.0 - 2)) - 80, 1e-8);
    }

    [Fact]
    public void Contamination_makes_each_source_imprecise_and_the_model_can_be_saved()
    {
        var model = (RecourseModel)SmpsFile.Load(SampleModels.PathOf("kiosk.cor"), contamination: 0.2).Model;

        // At worst, high demand for papers has 0.4, so only 20 pay; and the flowers' second 20 gain 0.6·6 − 3 each.
        ((RecourseModel)ModelFile.Parse(ModelFile.ToJson(model)).Model).SolvePessimistic().Objective.Should()
            .BeApproximately(-60 - 38 - 12, 1e-9);
    }

    [Theory]
    [InlineData("ENDATA", "", "cut off")]
    [InlineData("DEMAND_P          40.0", "DEMAND_Q          40.0", "k.sto:4:15: The core file has no row 'DEMAND_Q'")]
    [InlineData("SELL_F    COST              -8.0", "SELF_F    COST              -8.0", "Did you mean 'SELL_F'?")]
    [InlineData("0.75", "0.70", "'FLOWERS' add up to 0.95")]
    [InlineData("0.75", "75", "between 0 and 1")]
    [InlineData("40.0", "40,0", "'40,0'")]
    [InlineData("INDEP         DISCRETE", "INDEP         NORMAL", "only DISCRETE")]
    [InlineData("BLOCKS ", "DISTRIB ", "not a section")]
    [InlineData("DEMAND_F          10.0", "DEMAND_P          10.0", "already random")]
    [InlineData(" BL FLOWERS   DAY               0.25\n", "", "'BL name period probability'")]
    [InlineData("ENDATA", "SCENARIOS\n SC A B 1 DAY\nENDATA", "parent")]
    public void A_mistake_in_the_stochastic_file_is_explained(string original, string damage, string mention) =>
        FluentActions.Invoking(() => Read(Stochastic.Replace(original, damage, StringComparison.Ordinal)))
            .Should().Throw<ModelFileException>().Which.Message.Should().Contain(mention);

    [Theory]
    [InlineData("ENDATA", "    SELL_F    STOCK_F    NIGHT\nENDATA", "number of stages is 3")]
    [InlineData("SELL_P ", "BUY_P ", "must come after")]
    [InlineData("SELL_P ", "SELL ", "no column 'SELL'")]
    [InlineData("ENDATA", "", "cut off")]
    public void A_mistake_in_the_time_file_is_explained(string original, string damage, string mention) =>
        FluentActions.Invoking(() => Read(time: Time.Replace(original, damage, StringComparison.Ordinal)))
            .Should().Throw<ModelFileException>().Which.Message.Should().Contain(mention);

    [Fact]
    public void Scenarios_that_would_expand_past_the_limit_are_refused()
    {
        var names = Enumerable.Range(0, 8000).ToList();
        string core = Core.Replace("RHS\n", string.Concat(names.Select(j => $" Y{j} COST 1\n")) + "RHS\n", StringComparison.Ordinal);

        FluentActions.Invoking(() => Read(
            $"STOCH K\nSCENARIOS\n{string.Concat(names.Select(j => $" SC S{j} ROOT 0.000125 DAY\n Y{j} COST 2\n"))}ENDATA", core: core))
            .Should().Throw<ModelFileException>().WithMessage("*6.4E+07 values*");
    }

    [Fact]
    public void Damaged_files_give_a_model_or_a_mistake()
    {
        string scenarios =
            "STOCH K\nSCENARIOS DISCRETE ADD\n SC A ROOT 0.5 DAY\n RHS DEMAND_P 20 DEMAND_F 10\n"
            + " UP B SELL_P 9\n SC B A 0.5 DAY\n RHS DEMAND_P 40\nENDATA";
        var reads = Mutations.Of(Stochastic, 1000).Concat(Mutations.Of(scenarios, 1000))
            .Select(text => (text, Read: (Action)(() => Read(text))))
            .Concat(Mutations.Of(Time, 500).Select(text => (text, Read: (Action)(() => Read(time: text)))))
            .Concat(Mutations.Of(Core, 500).Select(text => (text, Read: (Action)(() => Read(core: text)))));
        foreach (var (text, read) in reads)
        {
            Record.Exception(read).Should().Match(error => error == null || error is ModelFileException, text);
        }
    }

    private static string Sample(string name) => File.ReadAllText(SampleModels.PathOf(name));

    private static double Cost(ModelFile file) => Math.Round(((RecourseModel)file.Model).Solve().Objective, 9);

    private static ModelFile Read(string? stochastic = null, string? time = null, string? core = null) =>
        SmpsFile.Parse(
            new("k.cor", core ?? Core), new("k.tim", time ?? Time), new("k.sto", stochastic ?? Stochastic), 0, new(), []);
}
