using DecisionOpt.DisjointMultilinear;
using static DecisionOpt.DisjointMultilinear.Tree;

namespace DecisionOpt.Tests.DisjointMultilinear;

public class SensitivityTests
{
    private readonly DecisionModel _model = new();

    [Fact]
    public void Contraction_ends_where_the_ranges_part()
    {
        // The middles are 2 apart and the half-widths add up to 5, so 2/5 of the widths may remain.
        _model.AddAlternative("low", Utility(0, 6));
        _model.AddAlternative("high", Utility(3, 7));

        var result = _model.SolveContraction();

        result.Leader.Should().Be("high");
        result.Level.Should().BeApproximately(0.6, 1e-4);
        result.Curve.Select(point => Math.Round(point.Leads["low"].Min.Value, 9)).Should()
            .Equal(-3, -2.5, -2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2);
    }

    [Fact]
    public void A_comparison_puts_the_central_point_at_the_analytic_center_and_needs_no_contraction()
    {
        // a(1 − a) · b(1 − b) · (a − b) is greatest at ½ ± 1/√20.
        var (a, b) = (_model.AddAlternative("A", Utility(0, 1)).Utility, _model.AddAlternative("B", Utility(0, 1)).Utility);
        _model.Require(a >= b);

        var result = _model.SolveContraction();

        (result.Leader, result.Level).Should().Be(("A", 0));
        result[a].Should().BeApproximately(0.5 + (1 / Math.Sqrt(20)), 1e-8);
    }

    [Fact]
    public void Every_analysis_copes_with_linked_trees()
    {
        foreach (var model in Enumerable.Range(0, 25).Select(seed => new RandomDecision(seed).Model))
        {
            if (model.Solve() is not { Status: SolveStatus.Optimal } plain)
            {
                continue;
            }

            var (contraction, tornado, lead) = (model.SolveContraction(), model.SolveTornado("A0", "A1"), plain.Alternatives[0].Leads[0]);
            contraction.Curve.Select(point => Math.Round(point.Leads[0].Min.Value, 4)).Should().NotBeEmpty().And.BeInAscendingOrder();
            double Central(string root) => RandomDecision.Evaluate(model.Alternatives[root], name => contraction.Values[name]);
            tornado.Central.Should().BeApproximately(Central("A0") - Central("A1"), 1e-9);
            tornado.Bars.SelectMany(bar => new[] { bar.AtLow, bar.AtHigh }).Should()
                .AllSatisfy(value => value.Should().BeInRange(lead.Min.Bound - 1e-7, lead.Max.Bound + 1e-7));
            model.SolveWinShare("A0", "A1", 100).Share.Should().BeInRange(lead.Min.Value > 1e-6 ? 1 : 0, lead.Max.Value < 1e-6 ? 0 : 1);
        }
    }

    [Fact]
    public void The_tornado_ranks_ranges_by_their_effect()
    {
        _model.AddAlternative("A", Chance(Branch("win", (0.2, 0.6), Utility(8, 12)), Branch("lose", Utility(-1, 1))));

        var result = _model.SolveTornado("A");

        result.Central.Should().BeApproximately(4, 1e-12);
        result.Bars.Select(bar => (bar.Variable.Name, Math.Round(bar.AtLow, 9), Math.Round(bar.AtHigh, 9))).Should().BeEquivalentTo(
            [("p.A.win", 2.0, 6.0), ("p.A.lose", 6.0, 2.0), ("u.A.win", 3.2, 4.8), ("u.A.lose", 3.4, 4.6)]);
        result.Bars.Should().BeInDescendingOrder(bar => bar.Swing);
    }

    [Theory]
    [InlineData("box", 1 / 8.0)]
    [InlineData("simplex", 1 / 4.0)]
    [InlineData("order", 1 / 4.0)]
    [InlineData("hidden equality", 1 / 2.0)]
    public void The_share_of_wins_matches_the_volume(string shape, double expected)
    {
        var a = _model.AddAlternative(
            "A", shape == "simplex" ? Chance(Branch("x", Utility(1)), Branch("y", Utility(0)), Branch("z", Utility(0))) : Utility(0, 1));
        _model.AddAlternative("B", shape == "box" ? Utility(0.5, 1.5) : Utility(0.5));
        var c = _model.AddAlternative("C", Utility(0, 1));
        Relation[] statements = shape switch
        {
            "order" => [a.Utility <= c.Utility],
            "hidden equality" => [a.Utility <= c.Utility, c.Utility <= a.Utility],
            _ => [],
        };
        Array.ForEach(statements, statement => _model.Require(statement));

        var result = _model.SolveWinShare("A", "B", options: new() { Threads = 1 });

        result.StandardError.Should().BeInRange(0.001, 0.01);
        result.Share.Should().BeApproximately(expected, 4 * result.StandardError);
        _model.SolveWinShare("A", "B", options: new() { Threads = 4 }).Share.Should().Be(result.Share);
        _model.SolveWinShare("A", "B", options: new() { Seed = 1 }).Share.Should().NotBe(result.Share);
    }

    [Theory]
    [InlineData(false, 0.7)]
    [InlineData(true, 0.5)]
    public void Security_counts_only_the_outcomes_that_can_be_bad_together(bool exclusive, double expected)
    {
        var root = _model.AddAlternative("A", Chance(
            Branch("x", (0.1, 0.4), Utility(0, 10)), Branch("y", (0.1, 0.5), Utility(0, 10)), Branch("z", (0.3, 0.8), Utility(3, 10))));
        _model.Require(root["x"].Utility + root["y"].Utility >= (exclusive ? 6 : 5));
        _model.SetSecurityLevel(3);

        var result = _model.SolveSecurity();

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Risks["A"].Value.Should().BeApproximately(expected, 1e-9);
        result.Risks["A"].At["u.A.y"].Should().BeLessThan(3);
    }

    [Fact]
    public void Security_looks_at_one_criterion()
    {
        Array.ForEach(["cost", "safety"], name => _model.AddCriterion(name));
        _model.AddAlternative("A", Chance(
            Branch("x", (0.1, 0.2), Criteria(Branch("cost", Utility(9)), Branch("safety", Utility(1, 5)))),
            Branch("y", Criteria(Branch("cost", Utility(0)), Branch("safety", Utility(5))))));
        _model.SetSecurityLevel(2);
        _model.Invoking(model => model.SolveSecurity()).Should().Throw<ModelException>().WithMessage("*'cost', 'safety'*");

        _model.SetSecurityLevel(2, "safety");

        _model.SolveSecurity().Risks["A"].Value.Should().BeApproximately(0.2, 1e-12);
    }

    [Fact]
    public void An_unknown_alternative_is_refused_with_the_known_ones()
    {
        _model.AddAlternative("A", Utility(1));

        _model.Invoking(model => model.SolveTornado("Z")).Should().Throw<ModelException>().WithMessage("*'Z'*'A'*");
    }
}
