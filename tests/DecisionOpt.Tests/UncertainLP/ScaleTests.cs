using DecisionOpt.UncertainLP;

namespace DecisionOpt.Tests.UncertainLP;

/// <summary>Many scenarios: decomposition, threads, sampling and limits.</summary>
public class ScaleTests
{
    public static TheoryData<PlanCriterion, RecourseRoute> Solves => new()
    {
        { PlanCriterion.ExpectedValue, RecourseRoute.ExtensiveForm },
        { PlanCriterion.ExpectedValue, RecourseRoute.Decomposition },
        { PlanCriterion.Pessimistic, RecourseRoute.Decomposition },
        { PlanCriterion.Optimistic, RecourseRoute.Decomposition },
        { PlanCriterion.MinimaxRegret, RecourseRoute.ExtensiveForm },
    };

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Decomposition_finds_the_quantile_of_a_sum_on_any_number_of_threads(bool mustCover)
    {
        var model = Pool(sources: 13, Coin, mustCover);

        var (serial, parallel) = (model.Solve(new SolveOptions { Threads = 1 }), model.Solve(new SolveOptions { Threads = 4 }));

        serial.Status.Should().Be(SolveStatus.Optimal);
        serial.Statistics.Route.Should().Be("L-shaped method");
        parallel.Statistics.Iterations.Should().Be(serial.Statistics.Iterations)
            .And.BeLessThan(8 << 13, "bases are carried on");
        serial.Objective.Should().BeApproximately(mustCover ? 13 : PoolOptimum(13, 0.5), 1e-5);
        (parallel.Objective, parallel.Bound, parallel.Values["stock"]).Should()
            .Be((serial.Objective, serial.Bound, serial.Values["stock"]));
    }

    [Fact]
    public void The_worst_of_many_tied_sources_is_found_without_trying_every_combination()
    {
        // A miss costs on both sides, so no theorem applies. By symmetry the stock is 4, and the worst case puts every source at one end.
        var model = new RecourseModel();
        var stock = model.AddVariable("stock");
        var vague = ProbabilityIntervals.Of(("0", 0.1, 0.5), ("1", 0.1, 0.5), ("2", 0.1, 0.5));
        var total = Enumerable.Range(0, 5).Sum(k => model.AddUncertainty(vague).AddParameter($"d{k}", 0, 0.8, 1.6));
        model.Require(stock == total, penalty: 1);
        model.Minimize(0);
        double[][] extremes = [[0.5, 0.4, 0.1], [0.5, 0.1, 0.4], [0.4, 0.5, 0.1], [0.1, 0.5, 0.4], [0.4, 0.1, 0.5], [0.1, 0.4, 0.5]];
        double[] Add(double[] sum, double[] odds) =>
            [.. Enumerable.Range(0, sum.Length + 2).Select(k => odds.Select((p, j) => p * sum.ElementAtOrDefault(k - j)).Sum())];
        double worst = RandomEvidence.Product(Enumerable.Repeat(extremes, 5))
            .Max(picks => picks.Aggregate(Add).Select((p, k) => p * Math.Abs(0.8 * k - 4)).Sum());

        model.SolvePessimistic().Objective.Should().BeApproximately(worst, 1e-6);
    }

    [Fact]
    public void Too_many_scenarios_are_refused_and_a_sample_brackets_the_optimum()
    {
        var model = Pool(sources: 40, Coin);

        var estimate = model.SolveSampled(new Sampling(300) { Confidence = 0.999 });

        FluentActions.Invoking(() => model.Solve()).Should().Throw<ModelException>().WithMessage("*1.1E+12 scenarios*sample*");
        (estimate.Status, estimate.Limit, estimate.Bound).Should().Be((SolveStatus.Limit, LimitReason.Sampling, null));
        PoolOptimum(40, 0.5).Should().BeInRange(estimate.Estimate!.Lower, estimate.Estimate.Upper);
        (estimate.Estimate.Upper - estimate.Estimate.Lower).Should().BeLessThan(2);
        model.SolveSampled(new Sampling(300), new SolveOptions { Threads = 1 }).Objective.Should().Be(estimate.Objective);
        model.SolveSampled(new Sampling(300), new SolveOptions { Seed = 1 }).Objective.Should().NotBe(estimate.Objective);
    }

    [Fact]
    public void The_pessimistic_plan_is_sampled_from_the_distribution_of_theorem_1()
    {
        var estimate = Pool(sources: 40, Coin.Contaminate(0.2))
            .SolveSampled(new Sampling(300) { Criterion = PlanCriterion.Pessimistic, Confidence = 0.999 });

        PoolOptimum(40, 0.6).Should().BeInRange(estimate.Estimate!.Lower, estimate.Estimate.Upper);
    }

    [Fact]
    public void A_sampled_plan_that_fails_outside_its_sample_is_no_estimate()
    {
        var result = Pool(sources: 40, Coin, mustCover: true).SolveSampled(new Sampling(5));

        (result.Limit, result.Estimate).Should().Be((LimitReason.Iterations, null));
        result.Notes.Single().Should().Contain("no recourse");
        result.In(Enumerable.Repeat("1", 40)).HasSolution.Should().BeFalse();
    }

    [Fact]
    public void A_time_limit_ends_the_drawing_of_a_large_sample() =>
        Pool(sources: 40, Coin).SolveSampled(new Sampling(1_000_000), new SolveOptions { TimeLimit = TimeSpan.FromMilliseconds(20) })
            .Limit.Should().Be(LimitReason.Time);

    [Theory]
    [MemberData(nameof(Solves))]
    public void A_time_limit_or_a_cancellation_ends_every_route(PlanCriterion criterion, RecourseRoute route)
    {
        var model = Pool(sources: route == RecourseRoute.Decomposition ? 21 : 17, Coin.Contaminate(0.1), twoSided: true);
        model.Route = route;
        using var cancellation = new CancellationTokenSource(TimeSpan.FromMilliseconds(40));

        var limited = CriteriaPropertyTests.Solve(model, criterion, new SolveOptions { TimeLimit = TimeSpan.FromMilliseconds(40) });
        Action cancelled = () => CriteriaPropertyTests.Solve(model, criterion, token: cancellation.Token);

        (limited.Status, limited.Limit).Should().Be((SolveStatus.Limit, LimitReason.Time));
        cancelled.Should().Throw<OperationCanceledException>();
    }

    [Theory]
    [InlineData(PlanCriterion.Optimistic)]
    [InlineData(PlanCriterion.MinimaxRegret)]
    public void A_stop_at_the_first_report_spares_most_of_the_work(PlanCriterion criterion)
    {
        var model = RandomRecourse.PenalizedRows(seed: 1, rows: 8, decisions: 5).ToModel(RecourseRoute.Decomposition);
        using var stop = new CancellationTokenSource();
        var options = new SolveOptions { Progress = new Listener(_ => stop.Cancel()), StopToken = stop.Token };

        var stopped = CriteriaPropertyTests.Solve(model, criterion, options);

        stopped.Limit.Should().Be(LimitReason.Stopped);
        var whole = CriteriaPropertyTests.Solve(model, criterion);
        stopped.Statistics.Iterations.Should().BeLessThan(whole.Statistics.Iterations / 2);
        (stopped.LargestViolation is not null).Should().Be(stopped.HasSolution);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    public void A_search_that_is_stopped_at_any_point_keeps_the_optimum_between_its_bounds(int decisions)
    {
        var model = RandomRecourse.PenalizedRows(seed: 1, rows: 7, decisions).ToModel();
        double optimum = model.SolveMinimaxRegret().MaxRegret;
        for (int reports = 1; reports < 100; reports *= 3)
        {
            using var stop = new CancellationTokenSource();
            var progress = new Listener(report => (report.Iteration >= reports ? stop : null)?.Cancel());

            var result = model.SolveMinimaxRegret(new SolveOptions { Progress = progress, StopToken = stop.Token });

            (result.Bound ?? 0).Should().BeLessThanOrEqualTo(optimum + 1e-6);
            if (result is { HasSolution: true, Notes.Count: 0 })
            {
                result.MaxRegret.Should().BeGreaterThanOrEqualTo(model.Score(result.Values).MaxRegret - 1e-6);
            }
        }
    }

    private static ProbabilityDistribution Coin => ProbabilityDistribution.Uniform("0", "1");

    /// <summary>One stock at 1 a unit against many demands of 0 or 1, with each unit short costing 4.</summary>
    private static RecourseModel Pool(int sources, Evidence odds, bool mustCover = false, bool twoSided = false)
    {
        var model = new RecourseModel();
        var stock = model.AddVariable("stock", lower: 0);
        var total = Enumerable.Range(0, sources).Sum(k => model.AddUncertainty(odds).AddParameter($"demand{k}", 0, 1));
        model.Require(twoSided ? stock == total : stock >= total, penalty: mustCover ? null : 4);
        model.Minimize(stock);
        return model;
    }

    private static double PoolOptimum(int sources, double chance) => Enumerable.Range(0, sources + 1).Min(stock => stock
        + Enumerable.Range(0, sources + 1)
            .Sum(total => 4 * Math.Max(0, total - stock) * MathNet.Numerics.Distributions.Binomial.PMF(chance, sources, total)));

    private sealed class Listener(Action<SolveProgress> listen) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => listen(value);
    }
}
