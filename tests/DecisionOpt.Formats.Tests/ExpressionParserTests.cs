using DecisionOpt.Testing;

namespace DecisionOpt.Formats.Tests;

public class ExpressionParserTests
{
    private readonly Scope _scope = new();
    private readonly ProgramResult _point;

    public ExpressionParserTests()
    {
        var model = new ProgramModel();
        string[] names = ["x", "y", "p.Build now.high", "कीमत", "a]b", "log", "e1.0", "caf\u00e9"];
        foreach (var (name, value) in names.Zip([3, 2, 5, 7, 11, 13, 17, 19]))
        {
            _scope.Add(name, model.AddVariable(name, value, value));
        }

        model.Minimize(0);
        _point = model.Solve();
    }

    [Theory]
    [InlineData("-x^2", -9)]
    [InlineData("cafe\u0301", 19)]
    [InlineData("2^y^x", 256)]
    [InlineData("y^-1 + x/y/2", 1.25)]
    [InlineData("x - y - 1 - -1", 1)]
    [InlineData("1.5e1*x + .5E-1", 45.05)]
    [InlineData("SQRT(x^2 + 16) * exp(log(y))", 10)]
    [InlineData("x*(y*x)/(y*(x + 1))^2 - (x^2)^3", (18 / 64.0) - 729)]
    [InlineData("p.[Build now].high + कीमत − [a]]b] * log + e1.0", 5 + 7 - 143 + 17)]
    public void Text_has_its_usual_meaning_and_prints_as_text_with_the_same(string text, double expected)
    {
        var expression = ExpressionParser.ParseExpression(text, _scope);
        var again = ExpressionParser.ParseExpression(expression.ToString(), _scope);

        _point[expression].Should().BeApproximately(expected, 1e-12);
        _point[again].Should().Be(_point[expression]);
        again.ToString().Should().Be(expression.ToString());
    }

    [Theory]
    [InlineData("1/5 <= x + y <= 0.3", "0.2 <= x + y <= 0.3")]
    [InlineData("x >= y >= 1", "x >= y; y >= 1")]
    [InlineData("1 <= x >= 0", "1 <= x; x >= 0")]
    public void A_chain_is_a_range_or_its_links(string text, string expected) =>
        string.Join("; ", ExpressionParser.ParseRelations(text, _scope)).Should().Be(expected);

    [Theory]
    [InlineData("2x <= 1", "needs a *")]
    [InlineData("x < 1", "<=, >= or ==")]
    [InlineData("x**2 <= 1", "^")]
    [InlineData("x + y", "compares nothing")]
    [InlineData("x <= 1,5", "decimal point")]
    [InlineData("sin(x) <= 1", "sqrt, exp, log")]
    [InlineData("(x <= 1", "comparison cannot stand here")]
    [InlineData("x <= (1", "never closed")]
    [InlineData("x <= 1e999", "finite")]
    [InlineData("X <= 1", "Did you mean 'x'?")]
    public void A_mistake_is_explained(string text, string mention) =>
        FluentActions.Invoking(() => ExpressionParser.ParseRelations(text, _scope))
            .Should().Throw<ModelException>().Which.Message.Should().Contain(mention);

    [Fact]
    public void Damaged_text_gives_relations_that_print_and_read_back_or_our_own_error()
    {
        int read = 0;
        foreach (string text in Mutations.Of("0.2 <= -x^2/(y + 1.5e1) + sqrt(p.[Build now].high*y)^-3 - exp(log(x)) <= 3*y", 5000))
        {
            List<Relation> relations = [];
            (Record.Exception(
                () => (relations = ExpressionParser.ParseRelations(text, _scope)).ForEach(relation => relation.ToString())) switch
            {
                null => ++read > 0
                    && relations.TrueForAll(relation => ExpressionParser.ParseRelations(relation.ToString(), _scope).Count == 1),
                var error => error is ModelException,
            }).Should().BeTrue(text);
        }

        read.Should().BePositive();
    }
}
