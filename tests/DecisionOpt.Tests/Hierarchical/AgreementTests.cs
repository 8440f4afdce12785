using DecisionOpt.Hierarchical;

namespace DecisionOpt.Tests.Hierarchical;

/// <summary>Every route against the flat program, on seeded convex models whose centre wants each unit to do well.</summary>
public sealed class AgreementTests
{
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

            ShouldProve(firm.Model().Solve(), minimum, $"auto, seed {seed}");
            var stepwise = ShouldProve(firm.Model().SolveFeasibleDirections(), minimum, $"feasible directions, seed {seed}");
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
            ShouldProve(firm.Model(n => n % 3 == 1).Solve(), minimum, $"mixed, seed {seed}");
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
    public void Under_a_curved_centre_feasible_directions_reach_the_bound_of_the_relaxation(UnitKind kind)
    {
        var firm = new RandomFirm(1, kind) { Averse = true };
        var relaxed = firm.Model().Solve();

        relaxed.Status.Should().Be(SolveStatus.Optimal);
        ShouldProve(firm.Model().SolveFeasibleDirections(), relaxed.Objective, $"{kind}");
    }

    [Theory]
    [InlineData(UnitKind.Linear, 1)]
    [InlineData(UnitKind.Quadratic, 1)]
    [InlineData(UnitKind.Quadratic, 1e6)]
    public void Many_units_solved_by_blocks_agree_with_the_general_engines(UnitKind kind, double scale)
    {
        var model = new RandomFirm(4, kind, units: 80) { CostScale = scale, RowScale = 1 / scale }.Model();
        var general = model.Solve(new SolveOptions { ConicSolver = new DecisionOpt.Solvers.InteriorPointSolver() });

        var byBlocks = ShouldProve(model.Solve(), general.Objective, $"{kind}");

        byBlocks.Price(model.Resources[0]).Should().BeApproximately(general.Price(model.Resources[0]), 1e-3 * scale * scale);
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
        return result;
    }

    private sealed class OnReport(Action action) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => action();
    }
}
