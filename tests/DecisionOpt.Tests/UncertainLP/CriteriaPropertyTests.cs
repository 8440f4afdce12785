using System.Globalization;
using DecisionOpt.Solvers;
using DecisionOpt.UncertainLP;

namespace DecisionOpt.Tests.UncertainLP;

public class CriteriaPropertyTests
{
    private static readonly PlanCriterion[] Criteria = [PlanCriterion.Optimistic, PlanCriterion.Pessimistic, PlanCriterion.MinimaxRegret];

    [Theory]
    [InlineData(1, false, false, 40, 35)]
    [InlineData(2, false, false, 16, 12)]
    [InlineData(1, true, false, 4, 4)]
    [InlineData(1, true, true, 2, 2)]
    public void Each_criterion_agrees_with_enumeration_on_both_routes(
        int sources, bool integerPlan, bool integerRecourse, int runs, int leastWithPlans) =>
        CountSeeds(runs, seed => Compare(RandomRecourse.General(seed, sources, integerPlan, integerRecourse)))
            .Should().BeGreaterThanOrEqualTo(leastWithPlans, "the others only compare a verdict");

    [Theory]
    [InlineData(2, 2, 8)]
    [InlineData(5, 4, 3)]
    public void Penalised_rows_agree_with_enumeration(int rows, int decisions, int runs) =>
        ForSeeds(runs, seed => Compare(RandomRecourse.PenalizedRows(seed, rows, decisions)).Should().BeTrue());

    [Fact]
    public void Rows_with_known_odds_may_come_before_the_others() => ForSeeds(6, seed =>
    {
        var data = RandomRecourse.PenalizedRows(seed, rows: 3, decisions: 2);
        data.Sources[0] = data.Sources[0] with { Odds = RandomEvidence.Of(kind: 0, count: 3, new Random(seed)) };
        Compare(data).Should().BeTrue();
    });

    [Theory]
    [InlineData(1, false, 40, 36, 36)]
    [InlineData(2, false, 12, 10, 10)]
    [InlineData(1, true, 3, 3, 3)]
    public void Every_adversary_finds_the_largest_regret_unaided(
        int sources, bool integerPlan, int runs, int leastCompared, int leastByHull)
    {
        List<string> compared = [];

        ForSeeds(runs, seed =>
            compared.AddRange(CompareAdversaries(RandomRecourse.General(1000 + seed, sources, integerPlan))));

        compared.Count(name => name == nameof(SpatialAdversary)).Should().BeGreaterThanOrEqualTo(leastCompared);
        compared.Count(name => name == nameof(HullAdversary)).Should().BeGreaterThanOrEqualTo(leastByHull);
    }

    [Theory]
    [InlineData(3, 3, false, 5)]
    [InlineData(3, 3, true, 1)]
    public void Every_adversary_finds_the_largest_regret_of_penalised_rows(
        int rows, int decisions, bool integerPlan, int runs) => ForSeeds(runs, seed =>
        CompareAdversaries(RandomRecourse.PenalizedRows(1000 + seed, rows, decisions, integerPlan))
            .Should().HaveCount(3));

    [Fact]
    public void Any_plan_scores_as_enumeration_says() => CountSeeds(25, seed =>
    {
        var data = RandomRecourse.General(2000 + seed, 1 + seed % 2);
        var (model, truth) = (data.ToModel(), new BruteForce(data));
        double[] plan = [.. model.Variables.Select((_, j) => (seed + j) % 3)];

        var score = model.Score(model.Variables.Zip(plan).ToDictionary(entry => entry.First.Name, entry => entry.Second));

        double worst = truth.Optimum(PlanCriterion.Pessimistic, plan);
        var status = double.IsPositiveInfinity(worst) ? SolveStatus.Infeasible
            : double.IsFinite(truth.Optimum(PlanCriterion.Optimistic)) ? SolveStatus.Optimal
            : SolveStatus.Unbounded;
        score.Status.Should().Be(status);
        foreach (var criterion in Criteria.Where(_ => score.Status == SolveStatus.Optimal))
        {
            ShouldBeNear(score.Under(criterion)!.Value, truth.Optimum(criterion, plan));
        }

        return score.Status == SolveStatus.Optimal;
    }).Should().BeGreaterThanOrEqualTo(17, "the other plans are infeasible, and have no values to compare");

    [Theory]
    [InlineData(1e-6, 1, 1, false)]
    [InlineData(1e6, 1, 1, false)]
    [InlineData(1, 1e-6, 1, false)]
    [InlineData(1, 1e6, 1, false)]
    [InlineData(1e6, 1, 1e-6, false)]
    [InlineData(1e-8, 1, 1e8, false)]
    [InlineData(1, 1, 1, true)]
    public void Units_and_order_do_not_matter(
        double costFactor, double rowFactor, double quantityFactor, bool reversed) => ForSeeds(6, seed =>
    {
        RandomRecourse Data() =>
            seed % 6 == 3 ? RandomRecourse.PenalizedRows(seed, 5, 4) : RandomRecourse.General(3000 + seed, 1 + seed % 2);
        var route = seed % 3 == 0 ? RecourseRoute.Decomposition : RecourseRoute.ExtensiveForm;
        foreach (var criterion in Criteria)
        {
            var plain = Solve(Data().ToModel(), criterion);
            var scaled = Solve(Data().InSmallerUnits(quantityFactor).ToModel(route, costFactor, rowFactor, reversed), criterion);

            // An optimum near zero must be proven to 1e-6, which beside costs of a hundred million is past double precision.
            bool isPastPrecision = costFactor * quantityFactor > 2 && plain.HasSolution && Math.Abs(plain.Objective) < 1e-3
                && scaled.Status == SolveStatus.Limit;
            scaled.Status.Should().Be(isPastPrecision ? SolveStatus.Limit : plain.Status);
            ShouldBeNear(scaled.HasSolution ? scaled.Objective / costFactor / quantityFactor : 0, plain.HasSolution ? plain.Objective : 0);
        }
    });

    internal static RecourseResult Solve(
        RecourseModel model, PlanCriterion criterion, SolveOptions? options = null, CancellationToken token = default) =>
        criterion switch
        {
            PlanCriterion.Optimistic => model.SolveOptimistic(options, token),
            PlanCriterion.Pessimistic => model.SolvePessimistic(options, token),
            PlanCriterion.MinimaxRegret => model.SolveMinimaxRegret(options, token),
            _ => model.SolveExpectedValue(options, token),
        };

    /// <summary>DECISIONOPT_PROPERTY_ROUNDS multiplies the number of seeds.</summary>
    internal static void ForSeeds(int runs, Action<int> check)
    {
        runs *= int.Parse(Environment.GetEnvironmentVariable("DECISIONOPT_PROPERTY_ROUNDS") ?? "1", CultureInfo.InvariantCulture);
        var failures = Enumerable.Range(0, runs)
            .Select(seed => Record.Exception(() => check(seed)) is { } fault ? $"seed {seed}: {fault.Message}\n" : "");
        string.Concat(failures).Should().BeEmpty();
    }

    /// <summary>The same for a check that says whether it had anything to compare. It counts those that had.</summary>
    private static int CountSeeds(int runs, Func<int, bool> check)
    {
        int compared = 0;
        ForSeeds(runs, seed => compared += check(seed) ? 1 : 0);
        return compared;
    }

    private static void ShouldBeNear(double actual, double expected) =>
        actual.Should().BeApproximately(expected, 3e-6 * Math.Max(1, Math.Abs(expected)));

    /// <summary>Whether there were plans to compare under every criterion.</summary>
    private static bool Compare(RandomRecourse data)
    {
        var truth = new BruteForce(data);
        foreach (var (criterion, optimum) in Criteria.Select(criterion => (criterion, truth.Optimum(criterion))))
        {
            foreach (var route in (RecourseRoute[])[RecourseRoute.ExtensiveForm, RecourseRoute.Decomposition])
            {
                var model = data.ToModel(route);
                var result = Solve(model, criterion);

                var status = double.IsFinite(optimum) ? SolveStatus.Optimal : optimum > 0 ? SolveStatus.Infeasible : SolveStatus.Unbounded;
                result.Status.Should().Be(status, $"{criterion} by {route} is {optimum}, and the result says {result}");
                if (result.HasSolution)
                {
                    ShouldBeNear(result.Objective, optimum);
                    double[][] odds = [.. model.Uncertainties.Select(source => result.DistributionOf(source).Probabilities.ToArray())];
                    double expected = truth.Expected(odds, [.. result.Values.Values]);
                    ShouldBeNear(criterion == PlanCriterion.MinimaxRegret ? expected - truth.Expected(odds) : expected, optimum);
                }
            }
        }

        return double.IsFinite(truth.Optimum(PlanCriterion.Optimistic));
    }

    /// <summary>A local search usually finds the answer first, and would hide an adversary that prunes too much.</summary>
    private static string[] CompareAdversaries(RandomRecourse data)
    {
        var truth = new BruteForce(data);
        if (!double.IsFinite(truth.Optimum(PlanCriterion.Optimistic)))
        {
            return [];
        }

        var context = new SolveContext();
        var statement = new Snapshot(data.ToModel(), context).Statement;
        using var solvers = new SolverFactory(statement, RecourseRoute.ExtensiveForm, context);
        var program = solvers.Program;
        var target = solvers.Rivals.BestUnder(program.EqualSplit).Plan!;
        double regret = truth.Optimum(PlanCriterion.MinimaxRegret, program.ByVariable(target.Plan, 0)[..target.Plan.Length]);
        using var spatial = new SpatialAdversary(solvers);
        using var hull = HullAdversary.TryCreate(solvers, target.Plan);
        var extremes = EnumeratingAdversary.ExtremesOf(program, 10_000);
        var listing = new EnumeratingAdversary(program, extremes, solvers.Rivals, context);
        IAdversary[] adversaries = hull is null ? [spatial, listing] : [spatial, hull, listing];
        SeparationProblem Unaided() => new(target, solvers.Upper, new Incumbent<Candidate>(new GapRule(1e-8, 1e-8)));
        foreach (var adversary in adversaries)
        {
            var problem = Unaided();
            problem.Offer(target);

            adversary.Search(problem);

            ShouldBeNear(program.CostUnit * problem.Regret, regret);
            ShouldBeNear(-program.CostUnit * problem.Best.Bound, regret);
        }

        (program.CostUnit * listing.WaitAndSeeBound(Unaided())).Should().BeGreaterThanOrEqualTo(regret - 1e-6);
        return [.. adversaries.Select(adversary => adversary.GetType().Name)];
    }
}
