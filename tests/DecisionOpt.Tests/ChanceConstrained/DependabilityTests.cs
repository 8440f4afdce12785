using DecisionOpt.ChanceConstrained;

namespace DecisionOpt.Tests.ChanceConstrained;

public sealed class DependabilityTests
{
    public static TheoryData<string> Routes => ["convex", "integer", "concave", "joint"];

    [Theory]
    [MemberData(nameof(Routes))]
    public void Units_and_order_do_not_change_the_plan(string route)
    {
        var (problem, joint) = (ProblemFor(route), route == "joint");
        var plain = problem.Model(joint: joint).SolveWeighted();

        foreach (var (gain, row, reversed) in new[] { (1e-6, 1.0, false), (1e6, 1, false), (1, 1e-6, true), (1, 1e6, true) })
        {
            var result = problem.Model(gain, row, reversed, joint).SolveWeighted();

            result.Status.Should().Be(plain.Status);
            (result.Objective / gain).Should().BeApproximately(plain.Objective, 3e-6 * plain.Objective);
        }
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1e6)]
    public void Units_do_not_change_goals_a_compromise_or_a_frontier(double scale)
    {
        var problem = ProblemFor("convex");
        ChanceModel plain = problem.Model(), scaled = problem.Model(gainScale: scale);

        (scaled.SolveGoals().Objective / scale).Should().BeApproximately(plain.SolveGoals().Objective, 1e-3);
        scaled.SolveCompromise().Objective.Should().BeApproximately(plain.SolveCompromise().Objective, 1e-3);
        scaled.SolveFrontier(4).Points.Select(point => point.Objective / scale).Should()
            .Equal(plain.SolveFrontier(4).Points.Select(point => point.Objective), (a, b) => Math.Abs(a - b) < 1e-3 * b);
    }

    [Theory]
    [InlineData(1, 1e6)]
    [InlineData(1e6, 1)]
    [InlineData(1e-6, 1e6)]
    public void Whole_numbers_in_extreme_units_match_enumeration(double gainScale, double rowScale)
    {
        var problem = new ProductionPlan(seed: 0, variables: 4, rows: 6, objectives: 3) { Integer = true, GainConfidence = 0.5 };
        double[][] levels = [.. problem.Grid().Select(problem.Levels)];
        double[] ideal = [.. Enumerable.Range(0, 3).Select(k => levels.Max(plan => plan[k]))];

        var result = problem.Model(gainScale, rowScale).SolveCompromise(CompromiseNorm.Chebyshev, normalize: false);

        result.Status.Should().Be(SolveStatus.Optimal);
        (result.Objective / gainScale).Should().BeApproximately(levels.Min(plan => ideal.Zip(plan, (a, b) => a - b).Max()), 1e-5);
    }

    [Fact]
    public void Threads_and_repeats_change_nothing()
    {
        ChanceModel model = ProblemFor("concave").Model(), convex = ProblemFor("convex").Model();
        string Answer(int threads)
        {
            var options = new SolveOptions { Threads = threads, Seed = 7 };
            var result = model.Solve(options);
            return string.Join(' ', result.Values.Values) + model.Simulate(result, 3000, options) + convex.SolveFrontier(4, options);
        }

        Enumerable.Range(2, 2).AsParallel().Select(Answer).Should().AllBe(Answer(1));
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void Every_method_stops_when_asked(string route)
    {
        var model = ProblemFor(route).Model(joint: route == "joint");
        Func<SolveOptions, CancellationToken, SolveResult>[] methods =
        [
            model.Solve, model.SolveWeighted, model.SolveGoals,
            (options, token) => model.SolveCompromise(options: options, cancellationToken: token),
            (options, token) => model.SolveFrontier(5, options, token),
        ];

        foreach (var solve in methods)
        {
            solve(new SolveOptions { TimeLimit = TimeSpan.Zero }, default).Limit.Should().Be(LimitReason.Time);
            solve.Invoking(s => s(SolveOptions.Default, new CancellationToken(true))).Should().Throw<OperationCanceledException>();
        }
    }

    [Fact]
    public void A_stop_in_a_search_keeps_what_was_found()
    {
        using CancellationTokenSource sharing = new(), tracing = new();
        SolveOptions Until(CancellationTokenSource source) =>
            new() { StopToken = source.Token, Progress = new OnReport(_ => source.Cancel()) };

        var plan = ProblemFor("joint").Model(joint: true).Solve(Until(sharing));
        var frontier = ProblemFor("convex").Model().SolveFrontier(50, Until(tracing));

        (plan.Limit, plan.HasSolution).Should().Be((LimitReason.Stopped, true));
        (frontier.Limit, frontier.Points.Count).Should().Be((LimitReason.Stopped, 2));
    }

    [Fact]
    public void An_integer_search_has_a_plan_before_its_bounds_meet()
    {
        using var stop = new CancellationTokenSource();
        var progress = new OnReport(report => (report.Objective is null ? null : stop)?.Cancel());
        var model = new ProductionPlan(seed: 1, variables: 30, rows: 15) { Integer = true }.Model();

        var result = model.Solve(new SolveOptions { StopToken = stop.Token, Progress = progress });

        result.Limit.Should().Be(LimitReason.Stopped);
        result.Gap.Should().BeInRange(1e-6, 0.05);
    }

    [Fact]
    public void Progress_is_in_the_sense_and_units_of_the_model()
    {
        var reports = new List<SolveProgress>();

        var result = ProblemFor("integer").Model(gainScale: 1e-3).Solve(new SolveOptions { Progress = new OnReport(reports.Add) });

        reports.Select(report => report.Bound).OfType<double>().Should().NotBeEmpty()
            .And.AllSatisfy(bound => bound.Should().BeInRange(result.Objective - 1e-9, 2 * result.Objective));
    }

    [Fact]
    public void A_time_limit_leaves_a_simulation_fewer_draws()
    {
        var model = ProblemFor("convex").Model();

        model.Simulate(model.Solve(), int.MaxValue, new SolveOptions { TimeLimit = TimeSpan.Zero }).Draws.Should().BeInRange(1, 1000);
    }

    private static ProductionPlan ProblemFor(string route) => new(seed: 11, variables: 4, rows: 3, objectives: 2)
    {
        Integer = route == "integer",
        RowConfidence = route == "concave" ? 0.3 : 0.95,
    };

    private sealed class OnReport(Action<SolveProgress> action) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => action(value);
    }
}
