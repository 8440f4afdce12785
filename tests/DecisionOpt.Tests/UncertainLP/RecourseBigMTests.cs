using DecisionOpt.Solvers;
using DecisionOpt.Testing;
using DecisionOpt.UncertainLP;

namespace DecisionOpt.Tests.UncertainLP;

/// <summary>The size of a big M and the unit of money must change nothing.</summary>
public class RecourseBigMTests
{
    private static readonly RecourseRoute[] Routes = [RecourseRoute.ExtensiveForm, RecourseRoute.Decomposition];

    [Theory]
    [InlineData(false, 4)]
    [InlineData(true, 2)]
    public void Every_criterion_and_route_agrees_with_enumeration_at_any_size(bool integerRecourse, int runs) =>
        CriteriaPropertyTests.ForSeeds(runs, seed =>
        {
            var truth = new BruteForce(RandomRecourse.WithBigMs(seed, m: 0, plantPrice: 1, integerRecourse));
            double between = new[] { 1e5, 99_999_999, 3e6, 1e10 + 1 }[(seed + seed / 4) % 4];
            foreach (var criterion in Enum.GetValues<PlanCriterion>())
            {
                double? optimum = criterion == PlanCriterion.ExpectedValue ? null : truth.Optimum(criterion);
                foreach (var (m, money) in new[] { (1e3, 1), (between, 1e-9), (1e12, 1), (1e12, 1e9) })
                {
                    var data = RandomRecourse.WithBigMs(seed, m, plantPrice: Math.Max(1, money), integerRecourse);
                    optimum ??= truth.Expected([[.. data.Sources[0].Odds.Evidence.EqualSplit().Probabilities]]);
                    Array.ForEach(Routes, route => Check(data, route, criterion, money, optimum.Value));
                }
            }
        });

    [Theory]
    [InlineData(RecourseRoute.ExtensiveForm)]
    [InlineData(RecourseRoute.Decomposition)]
    public void A_plan_beyond_the_bounds_that_presolve_uses_is_still_scored(RecourseRoute route)
    {
        var model = new RecourseModel { Route = route };
        var open = model.AddVariable("open", 0, 1, integer: true);
        var stock = model.AddVariable("stock", lower: 0);
        var demand = model.AddUncertainty(Evidence.Unknown("low", "high")).AddParameter("demand", 4.3, 9.1);
        model.Require(stock <= 1e12 * open);
        model.Require(stock >= demand, penalty: 5);
        model.Minimize(3 * open + stock);

        var score = model.Score(new Dictionary<string, double> { ["open"] = 1, ["stock"] = 5000 });

        model.SolvePessimistic().Statistics.Route.Should().NotContain("big M");
        score.Status.Should().Be(SolveStatus.Optimal);
        score.MaxRegret.Should().BeApproximately(5000 - 4.3, 1e-6);
    }

    [Theory]
    [InlineData(RecourseRoute.ExtensiveForm)]
    [InlineData(RecourseRoute.Decomposition)]
    public void An_uncertain_big_M_and_a_switched_equation_hold_in_plans_and_samples(RecourseRoute route)
    {
        // Under contract, delivery equals demand + 0.3 and earns 2 a unit. Without it, at most 4.3 are sold.
        var model = new RecourseModel { Route = route };
        var signed = model.AddVariable("signed", 0, 1, integer: true);
        var sold = model.AddRecourse("sold");
        var market = model.AddUncertainty(ProbabilityDistribution.Uniform("low", "high"));
        var demand = market.AddParameter("demand", 5.1, 9.7);
        model.Require(sold - demand <= 0.3 + 1e12 * (1 - signed));
        model.Require(sold - demand >= 0.3 - 1e12 * (1 - signed));
        model.Require(sold <= 4.3 + market.AddParameter("unlimited", 1e11, 1e12) * signed);
        model.Maximize(2 * sold - 6 * signed);

        var information = model.SolveValueOfInformation();

        information.Status.Should().Be(SolveStatus.Optimal);
        information.Objective.Should().BeApproximately(5.4 + 10 - 6, 1e-9);
        information.ObjectiveWithForesight.Should().BeApproximately(4.3 + (20 - 6) / 2.0, 1e-9);
        model.SolveSampled(new Sampling(4)).Objective.Should().BeApproximately(5.4 + 10 - 6, 1e-9);
        model.Solve(new SolveOptions { LinearSolver = new OrToolsSolver() }).Status.Should().Be(SolveStatus.Optimal);
    }

    [Fact]
    public void Regret_is_proven_with_surviving_big_Ms_and_too_many_extremes_to_list()
    {
        static RecourseResult Solve(double m)
        {
            var model = RandomRecourse.PenalizedRows(seed: 3, rows: 20, decisions: 2).ToModel();
            var first = model.AddVariable("first", 0, 1, integer: true);
            model.Require(model.Variables[0] + 1.3 <= model.Variables[1] + m * (1 - first));
            model.Require(model.Variables[1] + 2.1 <= model.Variables[0] + m * first);
            return model.SolveMinimaxRegret();
        }

        var big = Solve(1e12);

        big.Status.Should().Be(SolveStatus.Optimal);
        big.Statistics.Route.Should().Contain("big M");
        big.MaxRegret.Should().BeApproximately(Solve(1e3).MaxRegret, 1e-5);
    }

    private static void Check(
        RandomRecourse data, RecourseRoute route, PlanCriterion criterion, double money, double optimum)
    {
        var model = data.ToModel(route, costFactor: money);

        var result = CriteriaPropertyTests.Solve(model, criterion);

        // A regret of zero among billions would have to be proven to a millionth, which is past double precision.
        string because = $"{criterion} by {route} at M = {data.Switches[0].M} and money {money} is {optimum}: {result}";
        bool isPastPrecision = money > 1 && Math.Abs(optimum) < 1e-3 && result.Status == SolveStatus.Limit;
        result.Status.Should().Be(isPastPrecision ? SolveStatus.Limit : SolveStatus.Optimal, because);
        (result.Objective / money).Should().BeApproximately(optimum, 3e-6 * Math.Max(1, Math.Abs(optimum)), because);
        result.LargestViolation!.Amount.Should().BeLessThan(1e-6);
        if (route == RecourseRoute.Decomposition && data.Switches[0].M == 1e12 && data.Columns[7].Upper > 40)
        {
            result.Statistics.Route.Should().Contain("big M", "nothing else bounds the sales");
        }

        Expression[] variables = [.. model.Variables, .. model.Recourse];
        foreach (var scenario in result.Scenarios())
        {
            double[] point = [.. variables.Select(variable => scenario[variable])];
            double[] parameters = [.. model.Uncertainties[0].Parameters.Select(parameter => scenario[parameter])];
            foreach (var (i, (terms, lower, upper, _)) in data.Rows.Index().Where(row => row.Item.Penalty is null))
            {
                double sign = double.IsFinite(upper) ? 1 : -1;
                double off = data.Switches.TryGetValue(i, out var on) ? Math.Abs(point[on.Column] - on.ActiveAt) : 0;
                var products = terms.Select(term =>
                    (sign * term.Coefficient, term.Variable < 0 ? parameters[term.Parameter] : point[term.Variable]));
                double miss = Exact.Sum([.. products, (-sign, sign > 0 ? upper : lower), (-on.M, off)]);
                miss.Should().BeLessThan(1e-6, because);
            }
        }
    }
}
