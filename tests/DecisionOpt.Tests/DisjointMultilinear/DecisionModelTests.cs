using DecisionOpt.DisjointMultilinear;
using static DecisionOpt.DisjointMultilinear.Tree;

namespace DecisionOpt.Tests.DisjointMultilinear;

public class DecisionModelTests
{
    private readonly DecisionModel _model = new();

    [Fact]
    public void Two_alternatives_that_face_one_event_are_compared_at_the_same_probability()
    {
        var a = _model.AddAlternative("A", Chance(Branch("rain", (0.2, 0.7), Utility(10)), Branch("dry", Utility(2))));
        var b = _model.AddAlternative("B", Chance(Branch("rain", (0.2, 0.7), Utility(8)), Branch("dry", Utility(1))));
        _model.Require(a["rain"].Probability == b["rain"].Probability);

        var result = _model.Solve();

        Ends(result.Alternatives["A"].ExpectedUtility).Should().Be((3.6, 7.6));
        Ends(result.Alternatives["A"].Leads["B"]).Should().Be((1.2, 1.7));
        result.Alternatives["A"].Leads["B"].Max.At["p.B.rain"].Should().Be(0.7);
        result.Dominant!.Name.Should().Be("A");
    }

    [Fact]
    public void A_deep_tree_of_shared_events_needs_no_search()
    {
        Tree Grow(int depth, double bonus, double utility) => depth == 0
            ? Utility(utility + bonus)
            : Chance(Branch("up", (0.2, 0.8), Grow(depth - 1, bonus, utility + depth)), Branch("down", Grow(depth - 1, bonus, utility)));
        _model.AddAlternative("A", Grow(8, 1, 0));
        _model.AddAlternative("B", Grow(8, 0, 0));
        var ups = _model.Variables.Where(
            variable => variable.Name.StartsWith('p') && variable.Name.EndsWith("up", StringComparison.Ordinal)).ToList();
        Enumerable.Range(0, ups.Count / 2).ToList().ForEach(k => _model.Require(ups[k] == ups[(ups.Count / 2) + k]));

        Ends(_model.Solve().Alternatives["A"].Leads["B"]).Should().Be((1, 1));
    }

    [Fact]
    public void A_statement_across_levels_can_put_the_extreme_inside_the_ranges()
    {
        // The same coin is tossed twice, and heads then tails has the probability p(1 − p).
        var root = _model.AddAlternative("toss", Chance(
            Branch("heads", (0.1, 0.8), Chance(Branch("heads", Utility(0)), Branch("tails", Utility(1)))),
            Branch("tails", Utility(0))));
        _model.Require(root["heads"].Probability == root["heads"]["heads"].Probability);

        var result = _model.Solve();

        result.Status.Should().Be(SolveStatus.Optimal);
        Ends(result.Alternatives[0].ExpectedUtility).Should().Be((0.09, 0.25));
    }

    [Fact]
    public void Each_rule_picks_by_its_own_measure()
    {
        _model.AddAlternative("safe", Utility(4, 5));
        _model.AddAlternative("bold", Utility(0, 10));
        _model.AddAlternative("middle", Utility(3.5, 9));
        var poor = _model.AddAlternative("poor", Utility(1, 9));
        _model.Require(poor.Utility <= _model.Alternatives["middle"].Utility);

        var result = _model.Solve();

        (result.Maximin.Name, result.Maximax.Name, result.MinimaxRegret.Name).Should().Be(("safe", "bold", "safe"));
        result.Alternatives.Select(own => own.MaxRegret.Value).Should().Equal(6, 9, 6.5, 9);
        result.Alternatives["poor"].DominatedBy.Should().Equal("middle");
        result.Dominant.Should().BeNull();
    }

    [Fact]
    public void Later_choices_become_strategies_that_share_what_they_have_in_common()
    {
        var later = Choice(Branch("drill", Utility(-2, 6)), Branch("stop", Utility(0)));
        _model.AddAlternative("test", Chance(Branch("wet", (0.25, 0.5), later), Branch("dry", later)));

        var result = _model.Solve();

        result.Alternatives.Keys.Should().Equal(
            "test (wet: drill, dry: drill)", "test (wet: drill, dry: stop)", "test (wet: stop, dry: drill)", "test (wet: stop, dry: stop)");
        Ends(result.Alternatives[0].Leads[0]).Should().Be((-1.5, 4.5));
    }

    [Fact]
    public void A_choice_that_stands_in_the_tree_of_each_criterion_is_made_once()
    {
        _model.AddCriterion("cost", 0.5);
        _model.AddCriterion("speed");
        _model.AddAlternative("buy", Criteria(
            Branch("cost", Choice(Branch("small", Utility(8)), Branch("large", Utility(2)))),
            Branch("speed", Choice(Branch("large", Utility(10)), Branch("small", Utility(0))))));

        _model.Solve().Alternatives.Select(own => (own.Name, own.ExpectedUtility.Max.Value)).Should()
            .Equal(("buy (small)", 4), ("buy (large)", 6));
    }

    [Fact]
    public void Too_many_strategies_are_refused()
    {
        var later = Choice(Branch("go", Utility(1)), Branch("stop", Utility(0)));
        _model.AddAlternative("plan", Chance(Enumerable.Range(0, 60).Select(k => Branch($"e{k}", later))));

        _model.Invoking(model => model.Solve()).Should().Throw<ModelException>().WithMessage("*'plan'*256*");
    }

    [Theory]
    [InlineData(SurrogateWeights.None, 0, 1 / 2.0)]
    [InlineData(SurrogateWeights.RankOrderCentroid, 5 / 18.0, 5 / 18.0)]
    [InlineData(SurrogateWeights.RankSum, 1 / 3.0, 1 / 3.0)]
    public void A_ranking_bounds_or_fixes_the_middle_weight(SurrogateWeights surrogate, double least, double most)
    {
        Array.ForEach(["a", "b", "c"], name => _model.AddCriterion(name));
        _model.AddAlternative("x", Criteria(Branch("a", Utility(0)), Branch("b", Utility(1)), Branch("c", Utility(0))));
        _model.RankCriteria(["c", "b", "a"], surrogate);

        Ends(_model.Solve().Alternatives[0].ExpectedUtility).Should().Be((Math.Round(least, 6), Math.Round(most, 6)));
    }

    [Fact]
    public void Only_the_statements_that_contradict_each_other_are_reported()
    {
        var u = Enumerable.Range(0, 4).Select(k => _model.AddAlternative($"A{k}", Utility(0, 10)).Utility).ToList();
        _model.Require(u[0] >= u[1] + 1, "first");
        _model.Require(u[3] >= u[1], "innocent");
        _model.Require(u[1] >= u[2], "second");
        _model.Require(u[2] >= u[0], "third");

        var result = _model.Solve();

        result.Conflict!.Constraints.Should().BeEquivalentTo("first", "second", "third");
        result.Invoking(own => own.Maximin).Should().Throw<InvalidOperationException>().WithMessage("*Infeasible*");
    }

    [Fact]
    public void Probabilities_that_cannot_add_up_are_reported_with_their_node()
    {
        _model.AddAlternative("launch", Chance(Branch("a", (0.7, 0.9), Utility(0)), Branch("b", (0.5, 0.8), Utility(1))));

        _model.Solve().Message.Should().ContainAll("launch add up to 1", "p.launch.a >= 0.7", "p.launch.b >= 0.5");
    }

    [Fact]
    public void Mistakes_in_a_tree_are_refused_by_name_and_leave_the_model_as_it_was()
    {
        _model.AddCriterion("cost");
        _model.AddCriterion("speed");
        var both = Criteria(Branch("cost", Utility(1)), Branch("speed", Utility(1)));

        Refused(() => Branch("hit", 30, Utility(1)), "*'hit'*30*between 0 and 1*");
        Refused(() => Utility(2, 1), "*2*1*smaller first*");
        Refused(() => Utility(double.NaN), "*NaN*");
        Refused(() => Chance(), "*no branches*");
        Refused(() => Chance(Branch("a", both), Branch("a", both)), "*'a'*differ*");
        Refused(() => Choice(Branch("a", 0.5, both)), "*'a'*probability*");
        Refused(() => _model.AddAlternative("x", Criteria(Branch("cost", Utility(1)))), "*'x'*'speed'*");
        Refused(() => _model.AddAlternative("x", Criteria(Branch("cots", Utility(1)))), "*'cots'*'cost'*");
        Refused(() => _model.AddAlternative("x", Criteria(Branch("cost", Utility(1)), Branch("speed", both))), "*'x.speed'*inside*");
        Refused(() => Enumerable.Range(0, 40).Aggregate(both, (tree, _) => Chance(Branch("a", tree), Branch("b", tree))), "*limits*");
        Refused(() => _model.Solve(), "*no alternatives*");
        _model.Variables.Should().HaveCount(2);

        static void Refused(Func<object> act, string message) => act.Should().Throw<ModelException>().WithMessage(message);
    }

    [Fact]
    public void Threads_change_nothing()
    {
        Tangle(depth: 3, comparisons: 60);

        var (serial, parallel) = (_model.Solve(new() { Threads = 1 }), _model.Solve(new() { Threads = 4 }));

        parallel.Alternatives[0].Leads[0].Min.Should().BeEquivalentTo(serial.Alternatives[0].Leads[0].Min);
        parallel.LargestViolation.Should().BeEquivalentTo(serial.LargestViolation);
    }

    [Fact]
    public void A_stop_keeps_attained_values_and_valid_bounds()
    {
        Tangle(depth: 4, comparisons: 130);
        using var stop = new CancellationTokenSource();

        var result = _model.Solve(new() { StopToken = stop.Token, Progress = new MultilinearModelTests.OnProgress(stop.Cancel) });

        result.Limit.Should().Be(LimitReason.Stopped);
        var (own, lead) = (result.Alternatives["A"].ExpectedUtility, result.Alternatives["A"].Leads["B"]);
        foreach (var at in new[] { lead.Min.At, lead.Max.At })
        {
            double ValueOf(string name) => RandomDecision.Evaluate(_model.Alternatives[name], variable => at[variable]);
            (ValueOf("A") - ValueOf("B")).Should().BeApproximately(at == lead.Min.At ? lead.Min.Value : lead.Max.Value, 1e-9);
            (ValueOf("A") - ValueOf("B")).Should().BeInRange(lead.Min.Bound - 1e-9, lead.Max.Bound + 1e-9);
            ValueOf("A").Should().BeInRange(own.Min.Bound - 1e-9, own.Max.Bound + 1e-9);
        }
    }

    [Fact]
    public void A_time_limit_or_a_cancellation_ends_every_analysis()
    {
        Tangle(depth: 5, comparisons: 400);
        _model.SetSecurityLevel(0.5);
        Func<SolveOptions?, CancellationToken, SolveResult>[] solves =
        [
            _model.Solve, _model.SolveContraction, _model.SolveSecurity,
            (options, token) => _model.SolveTornado("A", "B", options, token),
            (options, token) => _model.SolveWinShare("A", "B", int.MaxValue, options, token),
        ];

        solves.Select(solve => solve(new() { TimeLimit = TimeSpan.Zero }, default).Limit).Should().AllBeEquivalentTo(LimitReason.Time);
        foreach (var solve in new[] { solves[0], solves[1], solves[4] })
        {
            using var cancel = new CancellationTokenSource(TimeSpan.FromMilliseconds(150));
            solve.Invoking(own => own(null, cancel.Token)).Should().Throw<OperationCanceledException>();
        }
    }

    private static (double, double) Ends(ValueRange range) => (Math.Round(range.Min.Value, 6), Math.Round(range.Max.Value, 6));

    private void Tangle(int depth, int comparisons)
    {
        var random = new Random(1);
        Tree Grow(int levels) => levels == 0
            ? Utility(random.NextDouble() / 2, 0.5 + (random.NextDouble() / 2))
            : Chance(Enumerable.Range(0, 3).Select(k => Branch($"e{k}", (0.2, 0.5), Grow(levels - 1))));
        _model.AddAlternative("A", Grow(depth));
        _model.AddAlternative("B", Grow(depth));
        var utilities = _model.Variables.Where(variable => variable.Name[0] == 'u').ToArray();
        for (var k = 0; k < comparisons; k++)
        {
            _model.Require(utilities[random.Next(utilities.Length)] >= utilities[random.Next(utilities.Length)]);
        }
    }
}
