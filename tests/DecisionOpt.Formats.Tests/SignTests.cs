namespace DecisionOpt.Formats.Tests;

public class SignTests
{
    [Theory]
    [InlineData("5 × x + 4·y", "5*x + 4*y")]
    [InlineData("5×x–y÷4", "5*x - 0.25*y")]
    [InlineData("—x ‐ 2⋅(y)", "-x - 2*y")]
    [InlineData("1e−2×x×y", "0.01*x*y")]
    [InlineData("2·sqrt(x)·exp(y)", "2*sqrt(x)*exp(y)")]
    [InlineData("Nord–Süd–x", "[Nord–Süd] - x")]
    [InlineData("x·col·lecció·2", "2*x*[col·lecció]")]
    [InlineData("–a + 2*×b", "[–a] + 2*[×b]")]
    public void Typographic_signs_are_operators_unless_they_are_part_of_a_defined_name(string text, string expected) =>
        Read(text).Objective!.Expression.ToString().Should().Be(expected);

    [Fact]
    public void A_raised_dot_between_digits_is_refused() =>
        FluentActions.Invoking(() => Read("0·5*x")).Should().Throw<ModelFileException>().WithMessage("*decimal point*");

    [Fact]
    public void Numbers_take_the_same_signs() =>
        Read("x").Variables.Take(2).Select(variable => (variable.Lower, variable.Upper))
            .Should().Equal((-1, 0.25), (double.NegativeInfinity, -0.05));

    private static ProgramModel Read(string objective) => (ProgramModel)ModelFile.Parse($$"""
        { "format": 1, "kind": "program", "minimize": "{{objective}}",
          "variables": { "x": { "lower": "−1", "upper": "1÷4" }, "y": { "lower": "–inf", "upper": "–5%" },
                         "Nord–Süd": {}, "col·lecció": {}, "–a": {}, "×b": {} } }
        """).Model;
}
