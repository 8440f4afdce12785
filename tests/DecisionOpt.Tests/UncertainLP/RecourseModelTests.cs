using DecisionOpt.Solvers;
using DecisionOpt.UncertainLP;

namespace DecisionOpt.Tests.UncertainLP;

public class RecourseModelTests
{
    public static TheoryData<RecourseRoute> Routes => [RecourseRoute.ExtensiveForm, RecourseRoute.Decomposition];

    [Fact]
    public void Reading_recourse_from_a_plan_says_where_to_find_it()
    {
        var model = new RecourseModel();
        var sold = model.AddRecourse("sold", lower: 0);
        var demand = model.AddUncertainty(ProbabilityDistribution.Uniform("low", "high")).AddParameter("demand", 10, 30);
        model.Require(sold <= demand);
        model.Maximize(sold - model.AddVariable("stock", 0, 1));

        var plan = model.Solve();

        plan.Invoking(result => result[sold]).Should().Throw<InvalidOperationException>().WithMessage("*'sold'*In(outcomes)*");
        plan.In("high")[sold].Should().BeApproximately(30, 1e-9);
    }

    [Fact]
    public void The_introductory_farm_balances_its_two_regrets()
    {
        var farm = new RecourseModel();
        var acres = farm.AddVariable("acres", lower: 0, upper: 500);
        var sold = farm.AddRecourse("sold", lower: 0, upper: 1200);
        var weather = farm.AddUncertainty(RandomSet.Over("poor", "fair", "good")
            .With(1 / 3.0, "poor").With(1 / 2.0, "fair", "good").WithRestUnknown());
        var harvest = weather.AddParameter("harvest", 2.0, 2.5, 3.0);

        farm.Require(sold <= harvest * acres);
        farm.Maximize(170 * sold - 150 * acres);

        var plan = farm.SolveMinimaxRegret();

        // Past 480 acres, each loses 110/3 at the kindest odds, whose best is 400, and gains 20 at the harshest, whose best is 500.
        // Below 480 the odds (1/2, 1/2, 0) gain 232.5 an acre, so the regrets 400 + 232.5·(480 − x) and 110/3·(x − 400) meet there.
        double best = (400 + 232.5 * 480 + 400 * 110 / 3.0) / (232.5 + 110 / 3.0);
        plan[acres].Should().BeApproximately(best, 1e-6);
        plan.MaxRegret.Should().BeApproximately(110 / 3.0 * (best - 400), 1e-6);
    }

    [Fact]
    public void Theorem_1_is_used_only_where_every_plan_ranks_the_outcomes_alike()
    {
        static bool Settles(Func<Variable, Parameter, Parameter, Relation> row, double lower = 0, double[]? second = null)
        {
            var model = new RecourseModel();
            var source = model.AddUncertainty(Evidence.Unknown("a", "b"));
            var x = model.AddVariable("x", lower, 9);
            model.Require(row(x, source.AddParameter("p", 1, 2), source.AddParameter("q", second ?? [5, 3])), penalty: 2);
            model.Minimize(x);
            return OutcomeRanking.Settle(new Snapshot(model, new SolveContext()).Statement, worst: true).IsPrecise;
        }

        Settles((x, p, q) => p * x >= q).Should().BeTrue();
        Settles((x, p, q) => p * x >= q, lower: -1).Should().BeFalse("a larger coefficient harms a negative x");
        Settles((x, p, q) => p * x >= q, second: [3, 5]).Should().BeFalse("the outcomes have no order");
        Settles((x, p, q) => p * x == q).Should().BeFalse("a miss costs on both sides");
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void A_plan_meets_every_possible_outcome_and_no_other(RecourseRoute route)
    {
        var model = new RecourseModel { Route = route };
        var stock = model.AddVariable("stock", lower: 0);
        var odds = PossibilityDistribution.Of(("low", 1), ("high", 0.01), ("absurd", 0));
        model.Require(stock >= model.AddUncertainty(odds).AddParameter("demand", 10, 20, 1000), "cover");
        model.Minimize(stock);

        var plan = model.SolveOptimistic();

        plan[stock].Should().BeApproximately(20, 1e-9);
        plan.Scenarios().Select(scenario => scenario.Outcomes[0]).Should().Equal("low", "high");
        FluentActions.Invoking(() => plan.In("absurd")).Should().Throw<ModelException>().WithMessage("*rules out 'absurd'*");
        model.Score(new Dictionary<string, double> { ["stock"] = 15 }).Conflict!.Constraints.Should().Equal("cover");
        model.Score(new Dictionary<string, double> { ["stock"] = -1 }).Conflict!.Bounds.Should().Equal("stock >= 0");
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void An_infeasible_model_names_its_conflict(RecourseRoute route)
    {
        var model = new RecourseModel { Route = route };
        var (stock, extra) = (model.AddVariable("stock", lower: 0), model.AddRecourse("extra", lower: 0, upper: 3));
        var demand = model.AddUncertainty(Evidence.Unknown("low", "high")).AddParameter("demand", 10, 20);
        model.Require(stock <= 12, "shelf");
        model.Require(stock >= 1, "display");
        model.Require(stock + extra >= demand, "cover");
        model.Require(100 * extra <= 1e4 * stock, "goodwill");
        model.Minimize(stock);

        var conflict = model.SolveComparison().Conflict!;

        conflict.Constraints.Should().BeEquivalentTo("shelf", "cover");
        conflict.Bounds.Should().Equal("extra <= 3");
        conflict.IsIrreducible.Should().BeTrue();
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void Endless_gain_counts_only_if_the_recourse_can_be_whole(RecourseRoute route)
    {
        SolveStatus StatusWith(double guests)
        {
            var model = new RecourseModel { Route = route };
            var (fee, tips) = (model.AddVariable("fee", 0, 1), model.AddRecourse("tips", lower: 0));
            var couples = model.AddRecourse("couples", 0, 9, integer: true);
            model.Require(2 * couples == model.AddUncertainty(Evidence.Unknown("few", "many")).AddParameter("guests", 2, guests));
            model.Maximize(tips - fee);
            return model.SolveExpectedValue().Status;
        }

        StatusWith(guests: 5).Should().Be(SolveStatus.Infeasible);
        StatusWith(guests: 6).Should().Be(SolveStatus.Unbounded);
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void A_gamble_is_unbounded_for_the_optimist_alone(RecourseRoute route)
    {
        var model = new RecourseModel { Route = route };
        var (stake, hedge) = (model.AddVariable("stake", lower: 0), model.AddVariable("hedge", -1, 1));
        model.Maximize(model.AddUncertainty(Evidence.Unknown("win", "lose")).AddParameter("gain", 3, -1) * (stake + hedge));

        model.SolveOptimistic().UnboundedVariables.Should().Equal("stake");
        model.SolveMinimaxRegret().Status.Should().Be(SolveStatus.Unbounded);
        model.SolvePessimistic().Objective.Should().BeApproximately(0, 1e-9);
    }

    [Fact]
    public void Rows_with_sources_of_their_own_add_their_scenarios()
    {
        // Forty newsvendors with ten equally likely demands each are 1e40 scenarios. Each covers the 75% quantile, which is 8.
        var model = new RecourseModel();
        var stock = model.AddVariables("stock", 40, lower: 0);
        var tenths = ProbabilityDistribution.Uniform(Enumerable.Range(1, 10).Select(k => $"{k}"));
        var rows = stock.Select(own => model.Require(
            own >= model.AddUncertainty(tenths).AddParameter($"d{own.Name}", 1, 2, 3, 4, 5, 6, 7, 8, 9, 10), penalty: 4)).ToList();
        model.Minimize(stock.Sum());

        var plan = model.Solve();

        plan.Objective.Should().BeApproximately(40 * (8 + 4 * 0.3), 1e-6);
        var rush = plan.In(stock.Select(_ => "10"));
        rush.ShortfallOf(rows[7]).Should().BeApproximately(2, 1e-9);
        rush.Objective.Should().BeApproximately(40 * 16, 1e-6);
    }

    [Fact]
    public void A_model_with_nothing_uncertain_or_nothing_to_decide_is_solved_too()
    {
        var (certain, passive) = (new RecourseModel(), new RecourseModel());
        certain.Maximize(certain.AddVariable("x", upper: 2) + certain.AddRecourse("y", upper: 3));
        passive.Minimize(passive.AddUncertainty(Evidence.Unknown("a", "b")).AddParameter("bill", 4, 7));

        certain.SolveComparison().Plans.Values.Select(plan => plan.Objective).Should().Equal(5, 0, 5, 5);
        passive.SolveComparison().Plans.Values.Select(plan => plan.Objective).Should().Equal(7, 0, 5.5, 4);
    }

    [Fact]
    public void A_result_outlives_changes_to_its_model()
    {
        var model = new RecourseModel();
        var sold = model.AddRecourse("sold", lower: 0);
        model.Require(sold <= model.AddUncertainty(Evidence.Unknown("a", "b")).AddParameter("demand", 4, 7));
        model.Maximize(sold);
        var plan = model.Solve();

        model.Require(sold <= 1);
        var late = model.AddUncertainty(Evidence.Unknown("c"));

        plan.In("b")[sold].Should().Be(7);
        FluentActions.Invoking(() => plan[sold]).Should().Throw<InvalidOperationException>();
        FluentActions.Invoking(() => plan.MaxRegret).Should().Throw<InvalidOperationException>();
        FluentActions.Invoking(() => plan.DistributionOf(late)).Should().Throw<ModelException>();
    }

    [Fact]
    public void A_recourse_too_large_for_the_managed_simplex_goes_to_the_general_engine()
    {
        var model = new RecourseModel { Route = RecourseRoute.Decomposition };
        var capacity = model.AddVariable("capacity", 0, 10);
        var flow = model.AddRecourses("flow", 1600, lower: 0);
        var demand = model.AddUncertainty(ProbabilityDistribution.Uniform("low", "high")).AddParameter("demand", 2, 6);
        flow.Zip(flow.Prepend(capacity)).ToList().ForEach(link => model.Require(link.First <= link.Second));
        model.Require(flow[^1] >= demand);
        model.Minimize(capacity + flow[^1]);

        model.Solve().Objective.Should().BeApproximately(6 + 4, 1e-6);
    }

    [Fact]
    public void Mistakes_are_refused_with_their_names()
    {
        var model = new RecourseModel { Route = RecourseRoute.Decomposition };
        var (x, y) = (model.AddVariable("x", 0, 5), model.AddRecourse("y", 0, 5, integer: true));
        var source = model.AddUncertainty(Evidence.Unknown("a", "b"), "weather");
        model.Require(y <= source.AddParameter("p", 1, 2) * x);
        void Solve(Expression cost, Action solve)
        {
            model.Minimize(cost);
            solve();
        }

        (Action Act, string Reason)[] mistakes =
        [
            (() => model.Solve(), "no objective"),
            (() => source.AddParameter("q", 1, 2, 3), "2 outcomes and 3 values"),
            (() => source.AddParameter("q", 1, double.NaN), "NaN in outcome 'b'"),
            (() => source.AddParameter("x", 1, 2), "'x' is used twice"),
            (() => source.AddParameters("q", ["k"], [[1], [1, 2]]), "Row 2 of 'q'"),
            (() => model.Require(x <= 1, penalty: -1), "penalty of constraint 'x <= 1' is -1"),
            (() => model.Require(new RecourseModel().AddVariable("z") <= 1), "another model"),
            (() => Solve(x * y, () => model.Solve()), "'x' is multiplied by 'y'"),
            (() => Solve(x, () => model.Solve()), "Decomposition"),
            (() => model.Route = (RecourseRoute)7, "no route 7"),
            (() => Solve(x, () => model.SolveValueOfInformation()), "'weather'"),
            (() => model.SolveSampled(new Sampling(0)), "0 scenarios"),
        ];
        foreach (var (act, reason) in mistakes)
        {
            act.Should().Throw<ModelException>().Which.Message.Should().Contain(reason);
        }

        model.Route = RecourseRoute.Automatic;
        FluentActions.Invoking(() => model.Score(new Dictionary<string, double>())).Should().Throw<ModelException>()
            .WithMessage("*'x' no finite value*");
        FluentActions.Invoking(() => model.Score(new Dictionary<string, double> { ["y"] = 1 })).Should().Throw<ModelException>()
            .WithMessage("*sets 'y'*");
    }
}
