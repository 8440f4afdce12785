using System.Text.RegularExpressions;
using DecisionOpt.Testing;

namespace DecisionOpt.Formats.Tests;

public class MpsFileTests
{
    private const double Infinity = double.PositiveInfinity;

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

    [Fact]
    public void A_damaged_file_gives_a_model_or_our_own_error()
    {
        foreach (string text in Mutations.Of(Depots, 3000))
        {
            Record.Exception(() => Read(text)).Should().Match(error => error == null || error is ModelFileException, text);
        }
    }

    private static ProgramModel Read(string text) =>
        (ProgramModel)MpsFile.ToModel(MpsParser.Parse(text, "model.mps", []), "model.mps", []).Model;
}
