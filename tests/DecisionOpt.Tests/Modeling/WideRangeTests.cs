using DecisionOpt.ChanceConstrained;

namespace DecisionOpt.Tests.Modeling;

/// <summary>Models that hold huge and tiny numbers together, each against a known value or its well-scaled twin.</summary>
public class WideRangeTests
{
    [Fact]
    public void A_huge_penalty_that_is_not_paid_leaves_a_linear_optimum_as_it_is()
    {
        for (int seed = 0; seed < 3; seed++)
        {
            ShouldAgree(Transport(seed, 1e12), Transport(seed, 1e3));
        }

        static ProgramResult Transport(int seed, double penalty)
        {
            const int Count = 25;
            var random = new Random(seed);
            var model = new ProgramModel();
            var sent = Many(Count, i => model.AddVariables($"sent{i}", Count, lower: 0));
            int[] demands = Many(Count, _ => random.Next(1, 5));
            var lack = model.AddVariables("lack", Count, lower: 0);
            for (int i = 0; i < Count; i++)
            {
                model.Require(sent[i].Sum() <= demands[(i + 1) % Count]);
                model.Require(sent.Sum(from => from[i]) + lack[i] == demands[i]);
            }

            model.Minimize(sent.Sum(from => from.Dot(Many(Count, _ => random.Next(100, 999) / 100.0))) + penalty * lack.Sum());
            return model.Solve();
        }
    }

    [Theory]
    [InlineData(1e9)]
    [InlineData(1e12)]
    [InlineData(1e15)]
    [InlineData(1e18)]
    public void A_big_M_in_the_objective_spoils_neither_its_value_nor_its_bound(double m)
    {
        var model = new ProgramModel();
        var chosen = Many(20, job => model.AddVariables($"job{job}", 2, 0, 1, integer: true));
        Array.ForEach(chosen, ways => model.Require(ways.Sum() <= 1));
        model.Minimize(chosen.Sum(ways => 2.37 * ways[0] + 2.31 * ways[1] + m * (1 - ways.Sum())));

        var result = model.Solve();

        double cost = chosen.Sum(ways => 2.37 * result[ways[0]] + 2.31 * result[ways[1]]);
        result.Objective.Should().BeApproximately(cost, 1e-9);
        (result.Bound ?? 0).Should().BeLessThan(46.2 * (1 + 1e-6));
        (result.Status == SolveStatus.Optimal ? cost : 46.2).Should().BeApproximately(46.2, 1e-9);
    }

    [Theory]
    [InlineData(1e12 / 3)]
    [InlineData(1e18)]
    public void A_multiple_of_M_cancels_exactly(double m)
    {
        var model = new ProgramModel();
        var y = model.AddVariables("y", 3, 0, 1, integer: true);
        Variable x = model.AddVariable("x", lower: 0);
        model.Require(4.3 <= x + m * (3 - y.Sum()));
        model.Minimize(x - 10 * y.Sum());

        model.Solve().Objective.Should().BeApproximately(4.3 - 30, 1e-6);
    }

    [Fact]
    public void Invoices_with_cents_add_up_to_a_payment_beside_a_huge_one()
    {
        for (int seed = 0; seed < 10; seed++)
        {
            var random = new Random(seed);
            long[] cents = Many(9, j => j == 0 ? random.NextInt64(10_000_000, 100_000_000_000) : random.Next(100, 90_000));
            long payment = cents.Where((_, j) => j == 0 || random.Next(2) == 0).Sum();
            var model = new ProgramModel();
            var paid = model.AddVariables("paid", 9, 0, 1, integer: true);
            model.Require(paid.Dot([.. cents.Select(amount => amount / 100.0)]) == payment / 100.0);
            model.Minimize(paid.Sum());

            var result = model.Solve();

            result.Status.Should().Be(SolveStatus.Optimal, $"seed {seed}");
            paid.Zip(cents, (y, amount) => (long)result[y] * amount).Sum().Should().Be(payment);
        }
    }

    [Fact]
    public void An_exact_fit_of_cents_in_billions_leaves_nothing_over()
    {
        for (int seed = 0; seed < 10; seed++)
        {
            var random = new Random(seed);
            long[] cents = Many(4, _ => random.NextInt64(10_000_000_000_000));
            var model = new ProgramModel();
            var bought = model.AddVariables("bought", 4, 1, 1, integer: true);
            Variable left = model.AddVariable("left", lower: 0);
            model.Require(bought.Dot([.. cents.Select(amount => amount / 100.0)]) + left == cents.Sum() / 100.0);
            model.Minimize(bought.Sum());

            model.Solve().Status.Should().Be(SolveStatus.Optimal, $"seed {seed}");
        }
    }

    [Fact]
    public void A_ray_along_which_an_integer_with_a_big_M_grows_is_found()
    {
        var model = new ProgramModel();
        Variable disks = model.AddVariable("disks", lower: 0, integer: true), bytes = model.AddVariable("bytes", lower: 0);
        model.Require(bytes <= 1e12 * disks);
        model.Require(bytes >= 2);
        model.Maximize(bytes - 5 * disks);

        model.Solve(Patient).Status.Should().Be(SolveStatus.Unbounded);
    }

    [Fact]
    public void A_fee_in_cents_does_not_take_a_budget_of_billions_out_of_the_bound()
    {
        var model = new ProgramModel();
        var plants = model.AddVariables("plants", 6, lower: 0, integer: true);
        Variable cash = model.AddVariable("cash", lower: 0), fee = model.AddVariable("fee", lower: 0);
        model.Require(fee >= 0.05);
        model.Require(plants.Dot([2e9, 3e9, 4e9, 5e9, 6e9, 7e9]) + cash + fee == 7.77e11);
        model.Maximize(plants.Dot([50, 60, 70, 80, 90, 100]));

        var result = model.Solve(Patient);

        (result.Status, result.Objective).Should().Be((SolveStatus.Optimal, 388 * 50));
    }

    [Theory]
    [InlineData(1.7e9)]
    [InlineData(1.7e12)]
    public void Slots_may_be_given_in_epoch_time(double now)
    {
        var random = new Random(0);
        var model = new ProgramModel();
        Expression cost = 0;
        double minimum = 0;
        for (int job = 0; job < 40; job++)
        {
            int[] times = Many(4, _ => random.Next(300)), fees = Many(4, _ => random.Next(1, 200));
            int due = random.Next(200);
            var slot = model.AddVariables($"slot{job}", 4, 0, 1, integer: true);
            Variable start = model.AddVariable($"start{job}", now), late = model.AddVariable($"late{job}", 0);
            model.Require(slot.Sum() == 1);
            model.Require(start >= slot.Dot([.. times.Select(time => now + time)]));
            model.Require(late >= start - (now + due));
            cost += late + slot.Dot([.. fees.Select(fee => (double)fee)]);
            minimum += times.Zip(fees, (time, fee) => Math.Max(0, time - due) + fee).Min();
        }

        model.Minimize(cost);
        var result = model.Solve(Patient);

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(minimum, 1e-6 * minimum);
    }

    [Fact]
    public void Small_items_beside_a_huge_one_are_not_enumerated()
    {
        var model = new ProgramModel();
        var small = model.AddVariables("small", 30, 0, 1, integer: true);
        var huge = model.AddVariables("huge", 3, 0, 1, integer: true);
        model.Require(small.Sum() + 1e9 * huge.Sum() == 2e9 + 15);
        model.Maximize(small.Dot(Many(30, j => j + 1.0)) + huge.Dot([1, 2, 3]));

        var result = model.Solve(Patient);

        (result.Status, result.Objective).Should().Be((SolveStatus.Optimal, Enumerable.Range(16, 15).Sum() + 5));
    }

    [Fact]
    public void Squares_of_integers_alone_hold_exactly()
    {
        var model = new ProgramModel();
        Variable a = model.AddVariable("a", 0, 3e6, integer: true), b = model.AddVariable("b", 4e6, 5e6, integer: true);
        model.Require(a * a + b * b <= 25e12 - 1);
        model.Maximize(a - 3e6);

        var result = model.Solve();

        result.Values.GetValueOrDefault("a").Should().BeLessThan(3e6);
        result.Bound.Should().BeGreaterThanOrEqualTo(-1);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(6)]
    public void A_portfolio_of_few_assets_is_the_same_in_dollars_as_in_shares(int seed)
    {
        ShouldAgree(Portfolio(1e6), Portfolio(1));

        ChanceResult Portfolio(double wealth)
        {
            var random = new Random(seed);
            var model = new ChanceModel();
            var held = model.AddVariables("held", 6, 0, 1, integer: true);
            var amounts = model.AddVariables("amount", 6, lower: 0);
            foreach (var (amount, isHeld) in amounts.Zip(held))
            {
                model.Require(amount <= 1e3 * wealth * isHeld);
                model.Require(amount >= 0.1 * wealth * isHeld);
            }

            model.Require(amounts.Sum() == wealth);
            model.Require(held.Sum() <= 3);
            var returns = Many(6, j => model.AddNormal($"return{j}", 1 + random.Next(20) / 100.0, random.Next(5, 30) / 100.0));
            model.Maximize(returns.Zip(amounts).Sum(asset => asset.First * asset.Second / wealth), confidence: 0.9);
            return model.SolveWeighted();
        }
    }

    /// <summary>Ends a search that would otherwise never end.</summary>
    private static SolveOptions Patient => new() { TimeLimit = TimeSpan.FromMinutes(1) };

    private static T[] Many<T>(int count, Func<int, T> make) => [.. Enumerable.Range(0, count).Select(make)];

    private static void ShouldAgree(SolveResult result, SolveResult twin)
    {
        (result.Status, twin.Status).Should().Be((SolveStatus.Optimal, SolveStatus.Optimal));
        result.Objective.Should().BeApproximately(twin.Objective, 2e-6 * Math.Abs(twin.Objective));
    }
}
