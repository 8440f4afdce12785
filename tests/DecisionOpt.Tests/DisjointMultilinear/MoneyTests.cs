using DecisionOpt.DisjointMultilinear;
using DecisionOpt.Solvers;
using static DecisionOpt.DisjointMultilinear.Tree;

namespace DecisionOpt.Tests.DisjointMultilinear;

/// <summary>Neither the unit of money, nor huge numbers, nor the engine may change an answer.</summary>
public class MoneyTests
{
    [Theory]
    [InlineData(1e9, null, 0)]
    [InlineData(1e-9, null, 0)]
    [InlineData(1, 1e3, 1e3)]
    [InlineData(1, 1e12, 1e12)]
    [InlineData(1e9, 1e6, 1e12)]
    [InlineData(1, 1e15, double.PositiveInfinity)]
    public void Units_penalties_and_loose_bounds_leave_the_exact_optimum(double unit, double? penalty, double ceiling)
    {
        for (var seed = 0; seed < 40; seed++)
        {
            var program = new RandomProgram(seed, 2 + seed % 2, 3);
            var model = program.BuildInMoney(unit, penalty, ceiling);
            var expected = program.Minimum();
            foreach (var result in new[] { model.Solve(), model.SolveCuttingPlane() })
            {
                result.Status.Should().Be(SolveStatus.Optimal, $"seed {seed}");
                (result.Objective / unit).Should().BeApproximately(expected, ToleranceAt(expected), $"seed {seed}");
                program.MissOf(result, unit).Should().BeLessThan(1e-12, $"seed {seed}");
                result.LargestViolation!.Amount.Should().BeLessThan(1e-12 * Math.Max(1, unit), $"seed {seed}");
            }
        }
    }

    [Theory]
    [InlineData(174)]
    [InlineData(971)]
    [InlineData(2906)]
    public void A_cost_of_1e15_does_not_magnify_the_rounding_of_a_degenerate_vertex(int seed)
    {
        var program = new RandomProgram(seed, 2 + seed % 2, 3).Magnify(9 + seed % 30, 1e15);
        var model = program.BuildInMoney(1);

        ShouldNotMislead(model.Solve(), program.Minimum());
        ShouldNotMislead(model.SolveCuttingPlane(), program.Minimum());
    }

    [Theory]
    [InlineData(1e7, 150)]
    [InlineData(1e10, 75)]
    [InlineData(1e12, 0)]
    [InlineData(1e15, 0)]
    public void Huge_costs_that_cancel_never_give_a_false_bound(double huge, int leastProven)
    {
        var proven = 0;
        for (var seed = 0; seed < 150; seed++)
        {
            var program = new RandomProgram(seed, 2, 3);
            var model = program.BuildInMoney(1);
            Variable x = model.Variables[0], y = model.Variables[^1];
            var third = model.AddVariable("third", -20, 20);
            model.Require(3 * third == x + 1);
            model.Minimize(model.Objective!.Expression + huge * (3 * third - x - 1) * y);

            var result = model.Solve();

            ShouldNotMislead(result, program.Minimum());
            proven += result.Status == SolveStatus.Optimal ? 1 : 0;
        }

        proven.Should().BeGreaterThanOrEqualTo(leastProven);
    }

    [Theory]
    [InlineData(3, SolveStatus.Infeasible)]
    [InlineData(0.01, SolveStatus.Infeasible)]
    [InlineData(0, SolveStatus.Optimal)]
    [InlineData(-3, SolveStatus.Optimal)]
    public void Floors_that_exceed_a_budget_of_a_billion_are_infeasible(double excess, SolveStatus expected)
    {
        foreach (var inPairs in new[] { false, true })
        {
            var model = new MultilinearModel();
            var x = model.AddVariables("x", 3, 0, 1e9);
            model.Require(x.Sum() <= 1e9, "budget");
            Relation[] floors = inPairs
                ? [x[0] + x[1] >= 8e8 + 2 * excess, x[1] + x[2] >= 5e8, x[0] + x[2] >= 7e8]
                : [x[0] >= 5e8 + excess, x[1] >= 3e8, x[2] >= 2e8];
            Array.ForEach(floors, floor => model.Require(floor));
            model.Maximize(x[0] * model.AddVariable("yield", 1, 2));

            var result = model.Solve();

            result.Status.Should().Be(expected);
            (result.Conflict?.Constraints.Count).Should().Be(excess > 0 ? 4 : null);
        }
    }

    [Theory]
    [InlineData(1e9)]
    [InlineData(1e-9)]
    public void A_decision_has_the_same_leads_in_any_unit(double unit)
    {
        var feasible = 0;
        for (var seed = 0; seed < 24; seed++)
        {
            var outcomes = new RandomDecision(seed).Outcomes();
            var result = new RandomDecision(seed, unit).Model.Solve();
            result.Status.Should().Be(outcomes.Count > 0 ? SolveStatus.Optimal : SolveStatus.Infeasible, $"seed {seed}");
            if (outcomes.Count > 0)
            {
                feasible++;
                var least = result.Alternatives[0].Leads[0].Min.Value / unit;
                least.Should().BeApproximately(outcomes.Min(values => values[0] - values[1]), 1e-5, $"seed {seed}");
                result.LargestViolation!.Amount.Should().BeLessThan(1e-12 * Math.Max(1, unit));
            }
        }

        feasible.Should().BeGreaterThan(12);
    }

    [Fact]
    public void A_dense_bilinear_program_takes_the_same_route_in_dollars_as_in_billions()
    {
        MultilinearResult billions = Solve(1), dollars = Solve(1e9);

        dollars.Status.Should().Be(SolveStatus.Optimal);
        dollars.Statistics.Route.Should().Contain("RLT").And.Be(billions.Statistics.Route);
        (dollars.Objective / 1e9).Should().BeApproximately(billions.Objective, ToleranceAt(billions.Objective));

        static MultilinearResult Solve(double unit)
        {
            var random = new Random(1);
            var model = new MultilinearModel();
            KeyedList<Variable> x = model.AddVariables("x", 12, 0, unit), y = model.AddVariables("y", 12, 0, 1);
            for (var row = 0; row < 5; row++)
            {
                model.Require(x.Sum(own => random.Next(-4, 10) * own) <= 12 * unit);
                model.Require(y.Sum(own => random.Next(-4, 10) * own) <= 12);
            }

            model.Minimize(x.Sum(left => y.Sum(right => random.Next(-9, 10) * left * right)));
            return model.Solve();
        }
    }

    [Fact]
    public void GLOP_gets_the_linear_programs_of_a_multilinear_model_and_agrees()
    {
        var options = new SolveOptions { LinearSolver = new OrToolsSolver() };
        var served = 0;
        for (var seed = 0; seed < 12; seed++)
        {
            var program = new RandomProgram(seed, 2 + seed % 2, 3);
            var model = program.Build();
            foreach (var result in new[] { model.Solve(options), model.SolveCuttingPlane(options) })
            {
                result.Status.Should().Be(SolveStatus.Optimal, $"seed {seed}");
                ShouldNotMislead(result, program.Minimum());
                result.Statistics.Engine.Should().BeOneOf("GLOP", null);
                served += result.Statistics.Engine is null ? 0 : 1;
            }
        }

        served.Should().BeGreaterThan(20);
    }

    [Fact]
    public void GLOP_gets_the_linear_programs_of_every_analysis_and_each_names_its_route()
    {
        var model = new DecisionModel();
        var a = model.AddAlternative("A", Chance(Branch("x", (0.2, 0.6), Utility(0, 10)), Branch("y", Utility(0, 10))));
        model.AddAlternative("B", Utility(4));
        model.Require(a["x"].Utility + a["y"].Utility >= 6);
        model.SetSecurityLevel(3);
        var options = new SolveOptions { LinearSolver = new OrToolsSolver() };

        var plain = model.Solve(options);
        var security = model.SolveSecurity(options);
        var tornado = model.SolveTornado("A", "B", options);
        SolveResult[] proven = [plain, security, tornado, model.SolveContraction(options)];

        // The least is 6 on an outcome of probability 0.2, and only one outcome can be below 3.
        plain.Alternatives["A"].ExpectedUtility.Min.Value.Should().BeApproximately(1.2, 1e-9);
        security.Risks["A"].Value.Should().BeApproximately(0.8, 1e-9);
        tornado.Bars.Single(bar => bar.Variable.Name == "u.A.x").Range.High.Should().BeApproximately(10, 1e-9);
        proven.Should().OnlyContain(result => result.Status == SolveStatus.Optimal && result.LargestViolation != null);
        proven.Append(model.SolveWinShare("A", "B", 100, options)).Select(result => result.Statistics).Should()
            .OnlyContain(statistics => statistics.Engine == "GLOP" && statistics.Route.Length > 0);
    }

    private static double ToleranceAt(double value) => 1e-6 * Math.Max(1, Math.Abs(value));

    private static void ShouldNotMislead(MultilinearResult result, double expected)
    {
        result.Status.Should().BeOneOf(SolveStatus.Optimal, SolveStatus.Limit);
        (result.Bound ?? double.NegativeInfinity).Should().BeLessThanOrEqualTo(expected + ToleranceAt(expected));
        if (result.Status == SolveStatus.Optimal)
        {
            result.Objective.Should().BeApproximately(expected, ToleranceAt(expected));
        }
    }
}
