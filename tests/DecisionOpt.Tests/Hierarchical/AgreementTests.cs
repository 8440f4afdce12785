using DecisionOpt.Hierarchical;

namespace DecisionOpt.Tests.Hierarchical;

/// <summary>Every route against a closed form or the flat program on another engine, on seeded convex models.</summary>
public sealed class AgreementTests
{
    private const string Blocks = "block-angular";

    [Theory]
    [InlineData(UnitKind.Linear)]
    [InlineData(UnitKind.Quadratic)]
    [InlineData(UnitKind.Logarithmic)]
    [InlineData(UnitKind.Coupled)]
    [InlineData(UnitKind.CoupledLinear)]
    public void Both_methods_prove_the_flat_optimum(UnitKind kind)
    {
        using var all = new FluentAssertions.Execution.AssertionScope();
        for (int seed = 0; seed < SeedsOf(kind); seed++)
        {
            var firm = new RandomFirm(seed, kind, units: kind == UnitKind.Logarithmic ? 2 : 0);
            double minimum = firm.FlatMinimum();

            ShouldProve(firm.Model().Solve(), minimum, $"auto, seed {seed}")
                .Statistics.Route.Should().StartWith("high-point relaxation");
            var stepwise = ShouldProve(firm.Model().SolveFeasibleDirections(), minimum, $"stepwise, seed {seed}");
            stepwise.Statistics.Route.Should().Be("feasible directions");
            stepwise.Iterates.Select(iterate => iterate.Objective).Should().BeInDescendingOrder();
        }
    }

    [Theory]
    [InlineData(UnitKind.Linear)]
    [InlineData(UnitKind.Quadratic)]
    [InlineData(UnitKind.Logarithmic)]
    public void Private_units_alone_or_among_modelled_ones_prove_the_flat_optimum(UnitKind kind)
    {
        using var all = new FluentAssertions.Execution.AssertionScope();
        for (int seed = 0; seed < SeedsOf(kind); seed++)
        {
            var firm = new RandomFirm(seed, kind, units: kind == UnitKind.Logarithmic ? 2 : 0);
            double minimum = firm.FlatMinimum();

            ShouldProve(firm.Model(_ => true).Solve(), minimum, $"all private, seed {seed}").Rounds.Should().BeInRange(1, 80);
            ShouldProve(firm.Model(n => n % 3 == 1).Solve(), minimum, $"mixed, seed {seed}")
                .Statistics.Route.Should().Be("stabilised cutting planes");
            firm.Model(n => n == 0).SolveFeasibleDirections().Objective.Should()
                .BeApproximately(minimum, 1e-5 * Math.Abs(minimum), $"seed {seed}");
        }
    }

    [Theory]
    [InlineData(1e-6, 1, false)]
    [InlineData(1e6, 1, false)]
    [InlineData(1, 1e-6, false)]
    [InlineData(1, 1e6, false)]
    [InlineData(1, 1, true)]
    public void Units_of_measure_and_order_do_not_change_the_answer(double costScale, double rowScale, bool reversed)
    {
        using var all = new FluentAssertions.Execution.AssertionScope();
        foreach (var (seed, kind) in new[] { UnitKind.Linear, UnitKind.Quadratic, UnitKind.Coupled }.Index())
        {
            var firm = new RandomFirm(seed + 10, kind, units: 2) { CostScale = costScale, RowScale = rowScale, Reversed = reversed };
            double minimum = firm.FlatMinimum();

            ShouldProve(firm.Model().Solve(), minimum, $"auto, {kind} {seed}");
            ShouldProve(firm.Model().SolveFeasibleDirections(), minimum, $"feasible directions, {kind} {seed}");
            ShouldProve(firm.Model(_ => kind != UnitKind.Coupled).Solve(), minimum, $"private, {kind} {seed}");
        }
    }

    [Theory]
    [InlineData(UnitKind.Linear)]
    [InlineData(UnitKind.Coupled)]
    [InlineData(UnitKind.CoupledLinear)]
    public void Under_a_curved_centre_both_methods_prove_the_flat_optimum(UnitKind kind)
    {
        var firm = new RandomFirm(1, kind) { Averse = true };
        double minimum = firm.FlatMinimum();

        ShouldProve(firm.Model().Solve(), minimum, "auto");
        ShouldProve(firm.Model().SolveFeasibleDirections(), minimum, "feasible directions");
    }

    [Theory]
    [InlineData(UnitKind.Linear, 1)]
    [InlineData(UnitKind.Quadratic, 1e6)]
    public void Many_units_solved_by_blocks_prove_the_flat_optimum(UnitKind kind, double scale)
    {
        var firm = new RandomFirm(4, kind, units: 60) { CostScale = scale };

        ShouldProve(firm.Model().Solve(), firm.FlatMinimum(), $"{kind}").Statistics.Engine.Should().Contain(Blocks);
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(1e6, false)]
    [InlineData(1, true)]
    public void Many_units_share_at_equal_margins_by_blocks_unless_an_engine_is_named(double scale, bool namesEngine)
    {
        // Unit n minimises (x − 10 − n/10)²/n. At the price λ it is short by n·λ/2, which costs n·λ²/4.
        const int Count = 80;
        const double Price = 0.1, Numbers = Count * (Count + 1) / 2;
        var model = new HierarchicalModel();
        var water = model.AddResource("water", (10 * Count + Numbers / 10 - Numbers * Price / 2) / scale);
        for (int n = 1; n <= Count; n++)
        {
            var unit = model.AddUnit($"u{n}");
            var x = unit.AddVariable($"x{n}", lower: 0);
            unit.Use(water, x / scale);
            unit.Minimize(scale / n * (x - 10 - n / 10.0).Squared());
        }

        model.Minimize(model.Units.Sum(unit => unit.Value));
        var options = new SolveOptions { ConicSolver = namesEngine ? new DecisionOpt.Solvers.InteriorPointSolver() : null };

        var result = ShouldProve(model.Solve(options), scale * Numbers * Price * Price / 4, "closed form");

        result.Price(water).Should().BeApproximately(Price * scale * scale, 1e-4 * scale * scale);
        result.Statistics.Engine!.Contains(Blocks, StringComparison.Ordinal).Should().Be(!namesEngine);
    }

    [Fact]
    public void Any_number_of_threads_gives_the_same_bits()
    {
        var firm = new RandomFirm(1, UnitKind.Linear, units: 6);
        SolveOptions serial = new() { Threads = 1 }, parallel = new() { Threads = 4 };

        firm.Model().SolveFeasibleDirections(parallel).Values.Should().Equal(firm.Model().SolveFeasibleDirections(serial).Values);
        firm.Model(n => n < 4).Solve(parallel).Values.Should().Equal(firm.Model(n => n < 4).Solve(serial).Values);
    }

    [Fact]
    public void Every_route_stops_when_it_is_told_to_and_keeps_its_best_answer()
    {
        var firm = new RandomFirm(2, UnitKind.Quadratic);
        Func<SolveOptions, CancellationToken,
            HierarchicalResult>[] routes = [firm.Model().SolveFeasibleDirections, firm.Model(_ => true).Solve];
        foreach (var route in routes)
        {
            using CancellationTokenSource stop = new(), cancel = new();

            var stopped = route(new SolveOptions { StopToken = stop.Token, Progress = new OnReport(stop.Cancel) }, default);

            (stopped.Limit, stopped.HasSolution).Should().Be((LimitReason.Stopped, true));
            route.Invoking(r => r(new SolveOptions { Progress = new OnReport(cancel.Cancel) }, cancel.Token)).Should()
                .Throw<OperationCanceledException>();
        }

        routes.Append(firm.Model().Solve).Select(route => route(new SolveOptions { TimeLimit = TimeSpan.Zero }, default).Limit)
            .Should().AllBeEquivalentTo(LimitReason.Time);
    }

    /// <summary>Linear units are far quicker to solve than curved ones.</summary>
    private static int SeedsOf(UnitKind kind) =>
        kind switch { UnitKind.Logarithmic => 1, UnitKind.Linear or UnitKind.CoupledLinear => 10, _ => 2 };

    private static HierarchicalResult ShouldProve(HierarchicalResult result, double minimum, string because)
    {
        double tolerance = 2e-6 * Math.Max(1, Math.Abs(minimum));
        result.Status.Should()
            .Be(SolveStatus.Optimal, $"{because}: gap {result.Gap} after {result.Iterates.Count}, {string.Join(' ', result.Notes)}");
        (result.HasSolution ? result.Objective : 0).Should().BeApproximately(minimum, tolerance, because);
        result.Bound.Should().BeLessThanOrEqualTo(minimum + tolerance, because);
        result.LargestViolation.Should().NotBeNull(because);
        return result;
    }

    private sealed class OnReport(Action action) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => action();
    }
}
