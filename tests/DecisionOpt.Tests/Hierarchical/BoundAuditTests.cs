using DecisionOpt.Hierarchical;
using static DecisionOpt.Tests.Hierarchical.Agent;

namespace DecisionOpt.Tests.Hierarchical;

/// <summary>Private units whose answers break the trust that the bound puts in them, and honest ones that round.</summary>
public sealed class BoundAuditTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(1e6)]
    public void Knapsacks_that_report_a_price_of_zero_are_found_out_and_their_best_answers_combined(double scale)
    {
        var model = Basin(10 * scale, Knapsack((5 * scale, 5), (10 * scale, 16)), Knapsack((5 * scale, 5)));

        foreach (var result in new[] { model.Solve(), model.SolveFeasibleDirections() })
        {
            result.Status.Should().Be(SolveStatus.Limit);
            result.Objective.Should().Be(16);
            (result.Bound ?? 16).Should().BeGreaterThanOrEqualTo(16);
        }
    }

    [Fact]
    public void An_optimum_says_that_its_bound_rests_on_trust()
    {
        var result = Basin(10, a => Farm(1, a), a => Farm(3, a)).Solve();

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Notes.Should().ContainSingle().Which.Should().Match("The bound rests on trust*");
    }

    [Theory]
    [InlineData("knapsack")]
    [InlineData("knapsack with the relaxation's price")]
    [InlineData("no price")]
    [InlineData("wrong price")]
    [InlineData("constant price")]
    [InlineData("stale price")]
    [InlineData("economies of scale")]
    [InlineData("fixed cost")]
    [InlineData("late bonus")]
    public void No_wrong_answer_is_called_optimal(string fault)
    {
        int refuted = 0;
        for (int seed = 0; seed < 8; seed++)
        {
            var (odd, truth) = Faulty(fault, new Random(seed));
            double best = Enumerable.Range(0, 10_001).Max(k => truth(k / 1e3) + 2 * Math.Log(11 - k / 1e3));

            var result = Basin(10, odd, a => Farm(2, a)).Solve();

            double water = result.Values["u0.water"];
            result.Objective.Should().BeApproximately(
                truth(water) + 2 * Math.Log(1 + result.Values["u1.water"]), 1e-9, "the plan is a real answer");
            (result.Bound ?? best).Should().BeGreaterThan(best - 1e-3, $"seed {seed}");
            refuted += result.Status == SolveStatus.Limit ? 1 : 0;
            if (result.Status != SolveStatus.Limit)
            {
                result.Objective.Should().BeGreaterThan(best - 1e-5, $"seed {seed}");
            }
        }

        refuted.Should().BeGreaterThan(4);
    }

    [Fact]
    public void Prices_that_are_swapped_between_resources_are_found_out()
    {
        var model = new HierarchicalModel();
        Resource[] both = [model.AddResource("land", 10), model.AddResource("water", 10)];
        PrivateUnit[] units = [.. Enumerable.Range(0, 2).Select(
            n => model.AddPrivateUnit($"u{n}", new TwoInputs(isSwapped: n == 0), both, ObjectiveSense.Maximize))];
        model.Maximize(units.Sum(unit => unit.Value));

        var result = model.Solve();

        (result.Status, result.FailedUnit).Should().Be((SolveStatus.Limit, units[0]));
    }

    [Fact]
    public void A_need_that_the_unit_does_not_keep_to_proves_no_infeasibility()
    {
        static UnitAnswer AllOrNothing(double a) => Farm(1, a, needs: a == 0 ? 0 : 7);

        var result = Basin(10, AllOrNothing, AllOrNothing).Solve();

        result.Limit.Should().Be(LimitReason.CallbackFailed);
        result.Objective.Should().BeApproximately(Math.Log(11), 1e-9);
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(1, true)]
    [InlineData(100, true)]
    [InlineData(1e6, true)]
    public void A_unit_that_rounds_to_cents_is_not_blamed_and_its_bound_holds(double size, bool roundsPrices)
    {
        for (int seed = 0; seed < 8; seed++)
        {
            var random = new Random(seed);
            double[] sizes = [.. Enumerable.Range(0, 3).Select(_ => size * (2 + random.NextDouble()))];
            Func<double, UnitAnswer> Rounded(double s) => a => a < 0
                ? UnitAnswer.TooLittle("water", 0)
                : UnitAnswer.Enough(
                    Math.Round(s * Math.Log(1 + a), 2), Price(Math.Round(s / (1 + a), roundsPrices ? 2 : 15)));

            // Equal margins give each unit 1 + a = 13·s / Σ s.
            double best = sizes.Sum(s => s * Math.Log(13 * s / sizes.Sum()));
            var model = Basin(10, [.. sizes.Select(Rounded)]);
            var result = model.Solve();

            result.FailedUnit.Should().BeNull($"seed {seed}");
            result.Objective.Should().BeApproximately(best, 0.03 + 1e-6 * best);
            result.Bound.Should().BeGreaterThan(best - 0.015);
            if (result.Status != SolveStatus.Optimal)
            {
                result.Notes.Should().ContainMatch("*look rounded*");
            }

            model.Solve(new SolveOptions { Gap = 0.01 / size + 1e-6 }).Status.Should().Be(SolveStatus.Optimal);
        }
    }

    [Fact]
    public void A_need_that_is_rounded_down_is_overshot()
    {
        static UnitAnswer Thirsty(double a) => a < 6.664 ? UnitAnswer.TooLittle("water", 6.66) : Farm(1, a);

        var result = Basin(10, Thirsty, a => Farm(3, a)).Solve(new SolveOptions { Gap = 1e-3 });

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Values["u0.water"].Should().BeInRange(6.664, 6.67);
    }

    [Fact]
    public void A_probe_that_an_honest_unit_cannot_answer_is_passed_over()
    {
        static UnitAnswer Root(double a) => UnitAnswer.Enough(Math.Sqrt(a), Price(0.5 / Math.Sqrt(a)));
        static UnitAnswer Table(double a) => a > 9 ? throw new ArgumentOutOfRangeException(nameof(a)) : Root(a);

        var result = Basin(10, Root, Table).Solve();

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(2 * Math.Sqrt(5), 1e-5);
    }

    [Fact]
    public void A_bound_that_could_not_be_probed_is_not_given()
    {
        using var stop = new CancellationTokenSource();
        int calls = 0;
        UnitAnswer FailsLater(double a) => ++calls > 1 ? throw new IOException() : UnitAnswer.Enough(1, Price(0));
        UnitAnswer StopsLater(double a)
        {
            if (a != 5)
            {
                stop.Cancel();
            }

            return UnitAnswer.Enough(1, Price(0));
        }

        var failed = Basin(10, FailsLater, Knapsack()).Solve();
        var stopped = Basin(10, StopsLater, Knapsack()).Solve(new SolveOptions { StopToken = stop.Token });

        (failed.Limit, failed.Objective, failed.Bound).Should().Be((LimitReason.CallbackFailed, 1, null));
        (stopped.Limit, stopped.Objective, stopped.Bound).Should().Be((LimitReason.Stopped, 1, null));
    }

    private static HierarchicalModel Basin(double total, params Func<double, UnitAnswer>[] answers)
    {
        var model = new HierarchicalModel();
        var water = model.AddResource("water", total);
        foreach (var (n, answer) in answers.Index())
        {
            var unit = model.AddPrivateUnit($"u{n}", new Agent(answer), [water], ObjectiveSense.Maximize);
            model.Require(unit.Allocation(water) >= 0);
        }

        model.Maximize(model.Units.Sum(unit => unit.Value));
        return model;
    }

    private static Func<double, UnitAnswer> Knapsack(params (double Weight, double Value)[] items) =>
        water => UnitAnswer.Enough(BestLoad(items, water), Price(0));

    private static double BestLoad(ReadOnlySpan<(double Weight, double Value)> items, double room)
    {
        if (items is not [var (weight, value), .. var rest])
        {
            return 0;
        }

        return Math.Max(BestLoad(rest, room), weight <= room ? value + BestLoad(rest, room - weight) : 0);
    }

    /// <summary>A unit with a fault, and its true value at each allocation.</summary>
    private static (Func<double, UnitAnswer> Answer, Func<double, double> Truth) Faulty(string fault, Random random)
    {
        double size = 1 + 3 * random.NextDouble();
        double knee = 6 + 3 * random.NextDouble();
        double factor = random.Next(2) == 0 ? 0.8 : 1.25;
        (double Weight, double Value)[] items =
            [.. Enumerable.Range(0, 4).Select(_ => ((double)random.Next(2, 8), (double)random.Next(1, 9)))];
        double lastAsked = 0;
        double Curve(double a) => size * Math.Log(1 + a);
        double Slope(double a) => size / (1 + a);
        double Sigmoid(double a) => 1 / (1 + Math.Exp(4 * (knee - a)));

        Func<double, double> truth = fault switch
        {
            "knapsack" or "knapsack with the relaxation's price" => a => BestLoad(items, a),
            "economies of scale" => a => Curve(a) + 5 * Sigmoid(a),
            "fixed cost" => a => Math.Max(0, 3 * Curve(a) - 2.5 * Curve(4)),
            "late bonus" => a => Curve(a) + (a >= knee ? 3 : 0),
            _ => Curve,
        };
        Func<double, double> price = fault switch
        {
            "knapsack" or "no price" => _ => 0,
            "knapsack with the relaxation's price" => _ => items.Min(item => item.Value / item.Weight),
            "wrong price" => a => factor * Slope(a),
            "constant price" => _ => Slope(5),
            "stale price" => a => Slope(Interlocked.Exchange(ref lastAsked, a)),
            "economies of scale" => a => Slope(a) + 20 * Sigmoid(a) * (1 - Sigmoid(a)),
            "fixed cost" => a => truth(a) > 0 ? 3 * Slope(a) : 0,
            _ => Slope,
        };
        return (a => UnitAnswer.Enough(truth(a), Price(price(a))), truth);
    }

    /// <summary>A unit that is worth log(1 + land) + 2·log(1 + water).</summary>
    private sealed class TwoInputs(bool isSwapped) : IUnitAgent
    {
        public Task<UnitAnswer> RespondAsync(
            IReadOnlyDictionary<string, double> allocation, CancellationToken cancellationToken)
        {
            if (allocation.FirstOrDefault(entry => entry.Value < 0).Key is { } lacking)
            {
                return Task.FromResult(UnitAnswer.TooLittle(lacking, 0));
            }

            var (land, water) = (1 + allocation["land"], 1 + allocation["water"]);
            var prices = new Dictionary<string, double>
            {
                [isSwapped ? "water" : "land"] = 1 / land,
                [isSwapped ? "land" : "water"] = 2 / water,
            };
            return Task.FromResult(UnitAnswer.Enough(Math.Log(land) + 2 * Math.Log(water), prices));
        }
    }
}
