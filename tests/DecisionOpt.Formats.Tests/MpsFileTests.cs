using System.Text.RegularExpressions;
using DecisionOpt.Testing;

namespace DecisionOpt.Formats.Tests;

public class MpsFileTests
{
    private const double Infinity = double.PositiveInfinity;

    private const string Small = "ROWS\n N C\n L R\nCOLUMNS\n X C 1 R 2\nRHS\n B R 6\nBOUNDS\n UP B X 9\nENDATA\n";

    private static readonly string Depots = File.ReadAllText(SampleModels.PathOf("depots.mps"));

    [Fact]
    public void Fixed_and_free_files_give_the_optimum_found_by_hand()
    {
        string withSpaces = Depots.Replace('_', ' '), free = Regex.Replace(Depots, " +", "\t"),
            unindented = Regex.Replace(Depots, "(?m)^ +", "");

        // Both depots open: 2·40 + 1.5·40 − 80 + 10. The south one alone makes 50.
        new[] { Depots, withSpaces, free, unindented }.Select(text => Read(text).Solve().Objective).Should().AllSatisfy(
            profit => profit.Should().BeApproximately(70, 1e-9));
        Read(withSpaces).Variables[0].Name.Should().Be("OPEN N");
    }

    [Theory]
    [InlineData("UP B X 4", 0, 4, false)]
    [InlineData("UP X -4", -Infinity, -4, false)]
    [InlineData("LO B X -1D1", -10, Infinity, false)]
    [InlineData("LO B X -inf", -Infinity, Infinity, false)]
    [InlineData("UP B X 1e30", 0, Infinity, false)]
    [InlineData("FX B X 2", 2, 2, false)]
    [InlineData("FR X", -Infinity, Infinity, false)]
    [InlineData("MI B X", -Infinity, Infinity, false)]
    [InlineData("PL B X", 0, Infinity, false)]
    [InlineData("BV B X 1", 0, 1, true)]
    [InlineData("LI B X 2", 2, Infinity, true)]
    [InlineData("UI B X 9", 0, 9, true)]
    public void Each_type_of_bound_has_its_meaning(string bound, double lower, double upper, bool integer) =>
        Read($"ROWS\n N C\nCOLUMNS\n X C 1\nBOUNDS\n {bound}\nENDATA").Variables.Select(x => (x.Lower, x.Upper, x.IsInteger))
            .Should().Equal((lower, upper, integer));

    [Theory]
    [InlineData("L", -2, "3 <= X <= 5")]
    [InlineData("G", -2, "5 <= X <= 7")]
    [InlineData("E", 2, "5 <= X <= 7")]
    [InlineData("E", -2, "3 <= X <= 5")]
    public void A_range_runs_the_way_that_its_row_and_sign_say(string type, int range, string expected) =>
        Read($"ROWS\n N C\n {type} R\nCOLUMNS\n X R 1\nRHS\n R 5\nRANGES\n R {range}\nENDATA").Constraints.Single().Relation.ToString()
            .Should().Be(expected);

    [Theory]
    [InlineData("ENDATA", "", "cut off")]
    [InlineData("SHIP_N    TOWN ", "SHIP_N    TWON ", "Did you mean 'TOWN'?")]
    [InlineData(" 1.5", " 1,5", "model.mps:17:34: '1,5' is not a number")]
    [InlineData("RANGES", "QUADOBJ", "not supported")]
    [InlineData("SHIP_N    TOWN ", "SHIP_N    NORTH", "two entries")]
    public void A_mistake_is_explained(string original, string damage, string mention) =>
        FluentActions.Invoking(() => Read(Depots.Replace(original, damage, StringComparison.Ordinal)))
            .Should().Throw<ModelFileException>().Which.Message.Should().Contain(mention);

    [Theory]
    [InlineData("", false, 1, true)]
    [InlineData("", true, Infinity, false)]
    [InlineData(" LO B X 0\n", false, Infinity, false)]
    [InlineData(" PL B X\n", false, Infinity, false)]
    [InlineData(" UP B X 7\n", false, 7, false)]
    public void A_marked_integer_with_no_bounds_is_binary(string bound, bool unbounded, double upper, bool noted)
    {
        var file = Open(
            $"ROWS\n N C\nCOLUMNS\n M 'MARKER' 'INTORG'\n X C 1\n M 'MARKER' 'INTEND'\n Y C 1\nBOUNDS\n{bound}ENDATA",
            new ReadOptions { UnboundedIntegers = unbounded });

        ((ProgramModel)file.Model).Variables.Select(x => x.Upper).Should().Equal(upper, Infinity);
        file.Notes.Any(note => note.Contains("binary", StringComparison.Ordinal)).Should().Be(noted);
    }

    [Theory]
    [InlineData("*SENSE:Maximize\n", ObjectiveSense.Maximize, 1)]
    [InlineData("* made by a script\n\n* sense: maximise\n", ObjectiveSense.Maximize, 1)]
    [InlineData("*SENSE:Minimize\n", ObjectiveSense.Minimize, 0)]
    [InlineData("*SENSE:Maximize\nOBJSENSE\n MIN\n", ObjectiveSense.Minimize, 0)]
    [InlineData("OBJSENSE\n MAX\nNAME my two words\n", ObjectiveSense.Maximize, 0)]
    [InlineData("  NAME shop\n  OBJSENSE MAX\n", ObjectiveSense.Maximize, 0)]
    public void The_sense_is_found_where_writers_put_it(string preamble, ObjectiveSense sense, int notes)
    {
        var file = Open($"{preamble}ROWS\n N C\nCOLUMNS\n X C 1\nENDATA");

        ((ProgramModel)file.Model).Objective!.Sense.Should().Be(sense);
        file.Notes.Should().HaveCount(notes);
    }

    [Theory]
    [InlineData(" L R\n", " L R $ tonnes a week\n")]
    [InlineData(" L R\n", "$ limits\n L R $tonnes\n")]
    [InlineData(" L R\n", "LAZYCONS\n L R\n")]
    [InlineData(" L R\n", "USERCUTS\n G CUT\nLAZYCONS\n L R 2\n")]
    [InlineData(" X C 1 R 2\n", " X C 1 $ cost 5\n X R 2\n")]
    [InlineData(" X C 1 R 2\n", " X C 1\n      R 2\n")]
    [InlineData(" X C 1 R 2\n", " X $ see below\n      C 1 R 2 $ both\n")]
    [InlineData("RHS\n B R 6\n", " rhs\n B R 6 $ hours\n")]
    [InlineData(" UP B X 9\n", " UP B X 9 $ at most\n")]
    [InlineData("ROWS", "   NAME   shop\nROWS $ all of them")]
    public void What_other_writers_add_leaves_the_model_the_same(string original, string variant)
    {
        var model = Read(Small.Replace(original, variant, StringComparison.Ordinal));

        model.Constraints.Select(row => row.ToString()).Should().Equal("R: 2*X <= 6");
        model.Objective!.ToString().Should().Be("minimize X");
        model.Variables.Single().Upper.Should().Be(9);
    }

    [Fact]
    public void Names_may_start_with_a_dollar_and_a_misspelt_one_is_no_remark()
    {
        string text = Small.Replace(" R", " $R", StringComparison.Ordinal);

        Read(text).Constraints.Single().ToString().Should().Be("$R: 2*X <= 6");
        FluentActions.Invoking(() => Read(text.Replace("1 $R", "1 $S", StringComparison.Ordinal)))
            .Should().Throw<ModelFileException>().WithMessage("*'$S' is not in ROWS*");
    }

    [Fact]
    public void A_fixed_file_with_spaces_in_names_may_have_remarks_and_continuations() => Read("""
        ROWS
         N  NET COST  $ in euros, after the rebate
         G  MY NEED
        COLUMNS
            MY X      NET COST           2.0   $ a long remark that leaves the fields
                      MY NEED            1.0
        RHS
                      MY NEED            4.0
        ENDATA
        """).Solve().Objective.Should().BeApproximately(8, 1e-9);

    [Theory]
    [InlineData("NAME T\nQUADOBJ\n X X 2\nENDATA", "QUADOBJ")]
    [InlineData("QSECTION C\n X X 2\n", "QSECTION")]
    [InlineData("BOUNDS\n LO B X 1\nENDATA", "BOUNDS stands after ENDATA")]
    public void A_section_after_the_end_is_refused(string rest, string mention) =>
        FluentActions.Invoking(() => Read(Small + rest)).Should().Throw<ModelFileException>().WithMessage($"*{mention}*");

    [Theory]
    [InlineData("IMPORTANCES\n X 2\n")]
    [InlineData("NAME second\n" + Small)]
    public void Other_text_after_the_end_gets_a_note(string rest) =>
        Open(Small + rest).Notes.Should().ContainSingle().Which.Should().Contain("after ENDATA");

    [Fact]
    public void A_damaged_file_gives_a_model_or_our_own_error()
    {
        foreach (string text in Mutations.Of(Depots, 3000))
        {
            Record.Exception(() => Read(text)).Should().Match(error => error == null || error is ModelFileException, text);
        }
    }

    private static ProgramModel Read(string text) => (ProgramModel)Open(text).Model;

    private static ModelFile Open(string text, ReadOptions? options = null) =>
        MpsFile.Parse(text, "model.mps", options ?? new(), []);
}
