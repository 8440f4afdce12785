using System.Globalization;

namespace DecisionOpt.Tests.Modeling;

public class ExpressionTests
{
    private readonly ProgramModel _model = new();
    private readonly Variable _x;
    private readonly Variable _y;

    public ExpressionTests() => (_x, _y) = (_model.AddVariable("x", 0, 1), _model.AddVariable("y", 0, 1));

    [Fact]
    public void A_million_terms_add_up_from_either_side_without_deep_recursion()
    {
        Expression left = 0, right = 0;
        for (int k = 0; k < 500_000; k++)
        {
            left += 2 * _x;
            right = _y - right;
        }

        AffineForm.TryFrom(left + right + _y).Should().BeEquivalentTo(new AffineForm([0, 1], [1e6, 1], 0));
    }

    [Fact]
    public void A_part_that_is_used_twice_at_each_step_is_not_expanded()
    {
        Expression wealth = _x, population = _y;
        for (int year = 0; year < 60; year++)
        {
            wealth = (0.5 * wealth) + (0.75 * wealth);
            population = 2 * population * (1 - population);
        }

        AffineForm.TryFrom(wealth)!.Coefficients[0].Should().BeApproximately(Math.Pow(1.25, 60), 1e-6);
        new SmoothExpression(population).Evaluate([0, 0.1]).Should().BeApproximately(0.5, 1e-12);
        Evaluation.Of(population, [0, 0.1]).Should().BeApproximately(0.5, 1e-12);
    }

    [Fact]
    public void Text_reads_as_a_model_file_writes_it_under_any_culture()
    {
        var odd = _model.AddVariable("p.Build now.2[a]");
        CultureInfo.CurrentCulture = new CultureInfo("de-DE");

        (((1.5 * _x) - (_x + _y).Squared()) / (_y + 1) >= -odd).ToString()
            .Should().Be("(1.5*x - (x + y)^2)/(y + 1) >= -p.[Build now].[2[a]]]");
        (0.3 >= _x - _y >= 0.2).ToString().Should().Be("0.2 <= x - y <= 0.3");
    }

    [Fact]
    public void Mistakes_are_refused_where_they_are_made_and_by_name()
    {
        var foreign = new ProgramModel().AddVariable("stranger");
        _model.Require(_x <= 1, "cap");
        (Action Mistake, string Mention)[] mistakes =
        [
            (() => _ = double.NaN * _x, "NaN"),
            (() => _ = _x <= double.NaN, "NaN"),
            (() => _ = _x / 0, "zero"),
            (() => _ = _x >= 1e25, "1e20"),
            (() => _ = _x + foreign, "stranger"),
            (() => _ = _x <= _y <= 1, "chain"),
            (() => _ = Expression.Log(-1), "log(-1)"),
            (() => _ = new[] { _x, _y }.Dot([1.0]), "2 and 1"),
            (() => _model.Require(foreign >= 1), "stranger"),
            (() => _model.Minimize(foreign), "stranger"),
            (() => _model.Require(_y <= 1, "cap"), "cap"),
            (() => _model.AddVariable("x"), "'x'"),
            (() => _model.AddVariable("crossed", 2, 1), "crossed"),
            (() => _model.AddVariable("unknown", double.NaN), "NaN"),
            (() => _model.AddVariables("twin", ["a", "b", "a"]), "twin.a"),
            (() => _model.Solve(), "objective"),
            (() => _ = Enumerable.Range(0, 1000).Aggregate<int, Expression>(_x, (inner, _) => Expression.Sqrt(inner)), "nests"),
            (() => _ = new SolveOptions { Gap = -1 }, "gap"),
        ];

        mistakes.Should().AllSatisfy(entry => entry.Mistake.Should().Throw<ModelException>().Which.Message.Should().Contain(entry.Mention));
        _model.Variables.Should().HaveCount(2, "a refused call adds nothing");
    }
}
