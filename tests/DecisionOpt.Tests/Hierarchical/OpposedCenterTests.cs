using DecisionOpt.Hierarchical;

namespace DecisionOpt.Tests.Hierarchical;

/// <summary>
/// Centres that do not want every unit to do well, where the flat program is wrong. The units' answers have closed forms.
/// </summary>
public sealed class OpposedCenterTests
{
    private const int Seeds = 2;

    [Fact]
    public void Separate_units_agree_with_a_grid_search()
    {
        using var all = new FluentAssertions.Execution.AssertionScope();
        for (int seed = 0; seed < 2 * Seeds; seed++)
        {
            var random = new Random(seed);
            double[] target = Draw(random, 2, 6), wish = Draw(random, -2, 12), liking = Draw(random, 0, 7);
            var model = new HierarchicalModel();
            var budget = model.AddResource("budget", 8);
            model.Minimize(Enumerable.Range(0, 2).Sum(n =>
            {
                var unit = model.AddUnit($"u{n}");
                var x = unit.AddVariable($"x{n}", 0, 10);
                unit.Use(budget, x);
                unit.Minimize((x - target[n]).Squared());
                return (unit.Value - wish[n]).Squared() + 3 * (unit.Allocation(budget) - liking[n]).Squared();
            }));
            double Part(int n, double a) => Math.Pow(Math.Pow(Math.Max(0, target[n] - a), 2) - wish[n], 2) + 3 * Math.Pow(a - liking[n], 2);
            double minimum = Grid((s, t) => Part(0, 8 * s) + Part(1, 8 * (1 - s) * t));

            var result = model.Solve();

            ShouldMatch(result, minimum, seed);
            result.Objective.Should()
                .BeApproximately(Enumerable.Range(0, 2).Sum(n => Part(n, result.Allocation(model.Units[n], budget))), 1e-4);
        }
    }

    [Fact]
    public void Interacting_units_agree_with_a_grid_search_over_their_noninferior_set()
    {
        using var all = new FluentAssertions.Execution.AssertionScope();
        for (int seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            double[] wish = Draw(random, -2, 14), rest = Draw(random, 0.5, 4);
            var model = new HierarchicalModel();
            var (budget, one, two) = (model.AddResource("budget", 6), model.AddUnit("one"), model.AddUnit("two"));
            var x = one.AddVariable("x", 0, 10);
            one.Use(budget, x);
            one.Minimize((x - 1).Squared());
            two.Minimize((x - 1 - rest[0]).Squared());
            model.Minimize(
                (one.Value - wish[0]).Squared() + (two.Value - wish[1]).Squared() + (one.Allocation(budget) - rest[1]).Squared());

            // With the allocation a, the noninferior plans run from min(a, 1) to min(a, the second unit's target).
            double minimum = Grid((s, t) => Math.Min(6 * s, 1 + t * rest[0]) is var plan
                ? Math.Pow(Math.Pow(plan - 1, 2) - wish[0], 2) + Math.Pow(Math.Pow(plan - 1 - rest[0], 2) - wish[1], 2)
                + Math.Pow(6 * s - rest[1], 2)
                : 0);

            var result = model.Solve();

            ShouldMatch(result, minimum, seed);
            result[x].Should().BeInRange(Math.Min(1, result.Allocation(one, budget)) - 1e-4, 1 + rest[0] + 1e-4);
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_constraint_that_asks_a_unit_to_do_badly_is_met_by_giving_it_less(bool stepwise)
    {
        var model = new HierarchicalModel();
        var (budget, shop) = (model.AddResource("budget", 4), model.AddUnit("shop"));
        var x = shop.AddVariable("x", 0, 10);
        shop.Use(budget, x);
        shop.Minimize((x - 5).Squared());
        model.Require(shop.Value >= 4);
        model.Maximize(shop.Allocation(budget));

        var result = stepwise ? model.SolveFeasibleDirections() : model.Solve();

        result.Status.Should().Be(SolveStatus.LocallyOptimal);
        result.Objective.Should().BeApproximately(3, 1e-5);
        result.Bound.Should().BeApproximately(4, 1e-5);
    }

    [Fact]
    public void A_unit_that_the_centre_ignores_still_gets_its_optimum_and_ties_are_broken_in_its_favour()
    {
        var model = new HierarchicalModel();
        var (budget, one, two) = (model.AddResource("budget", 4), model.AddUnit("one"), model.AddUnit("two"));
        Variable x = one.AddVariable("x", 0, 10), y = two.AddVariable("y", 0, 3);
        one.Use(budget, x);
        one.Maximize(x);
        two.Maximize(y - x);
        model.Maximize(one.Value);

        foreach (var result in new[] { model.Solve(), model.SolveFeasibleDirections() })
        {
            result.Status.Should().Be(SolveStatus.Optimal);
            new[] { result[x], result[y] }.Should().Equal([4.0, 3], (actual, expected) => Math.Abs(actual - expected) < 1e-6);
        }
    }

    [Fact]
    public void A_centre_that_wants_a_unit_to_fail_is_not_called_unbounded()
    {
        var model = new HierarchicalModel();
        var (budget, shop) = (model.AddResource("budget", 4), model.AddUnit("shop"));
        var x = shop.AddVariable("x");
        shop.Use(budget, x);
        shop.Minimize((x - 5).Squared());
        model.Require(shop.Allocation(budget) >= 1);
        model.Maximize(shop.Value);

        var result = model.Solve();

        (result.Status, Math.Round(result.Objective, 4)).Should().Be((SolveStatus.LocallyOptimal, 16));
    }

    [Theory]
    [InlineData(10)]
    [InlineData(1000)]
    public void A_total_far_above_what_the_unit_wants_does_not_hide_the_lean_allocations(double total)
    {
        var model = new HierarchicalModel();
        var (budget, shop) = (model.AddResource("budget", total), model.AddUnit("shop"));
        var x = shop.AddVariable("x", 0, 10);
        shop.Use(budget, 0.5 * x);
        shop.Minimize((x - 1.5).Squared());
        model.Minimize((shop.Value - 1).Squared());

        var result = model.Solve();

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Allocation(shop, budget).Should().BeApproximately(0.25, 1e-3);
    }

    private static double[] Draw(Random random, double low, double high) =>
        [low + (high - low) * random.NextDouble(), low + (high - low) * random.NextDouble()];

    /// <summary>The minimum over the unit square, on a grid that closes in on its best point.</summary>
    private static double Grid(Func<double, double, double> cost)
    {
        (double Cost, double S, double T) best = (double.PositiveInfinity, 0.5, 0.5);
        for (double step = 1 / 200.0; step > 1e-7; step /= 25)
        {
            var (_, s, t) = best;
            best = Enumerable.Range(0, 201 * 201)
                .Select(k => (S: Math.Clamp(s + (k / 201 - 100) * step, 0, 1), T: Math.Clamp(t + (k % 201 - 100) * step, 0, 1)))
                .Min(point => (cost(point.S, point.T), point.S, point.T));
        }

        return best.Cost;
    }

    private static void ShouldMatch(HierarchicalResult result, double minimum, int seed)
    {
        result.Status.Should().BeOneOf([SolveStatus.Optimal, SolveStatus.LocallyOptimal], $"seed {seed}");
        result.Objective.Should().BeApproximately(minimum, 1e-4 * Math.Max(1, minimum), $"seed {seed}");
        result.Bound.Should().BeLessThanOrEqualTo(minimum + 1e-6, $"seed {seed}");
    }
}
