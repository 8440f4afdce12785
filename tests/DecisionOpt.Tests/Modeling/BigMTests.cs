using DecisionOpt.ChanceConstrained;
using DecisionOpt.Solvers;
using DecisionOpt.Testing;
using MathNet.Numerics.Distributions;

namespace DecisionOpt.Tests.Modeling;

/// <summary>Yes-or-no models as practitioners write them, against enumeration, whatever their M and their money.</summary>
public class BigMTests
{
    private static readonly int Seeds = int.Parse(Environment.GetEnvironmentVariable("DECISIONOPT_SEEDS") ?? "3", null);

    /// <summary>How a model's cost is written, which decides the engines that it needs.</summary>
    public enum Kind
    {
        Linear,
        Managed,
        Scip,
        Quadratic,
        Smooth,
        Chance,
    }

    public static TheoryData<Kind, double, double> Cases()
    {
        var cases = new TheoryData<Kind, double, double>();
        foreach (var kind in Enum.GetValues<Kind>())
        {
            foreach (var (m, money) in new[] { (1e3, 1), (1e6, 1e9), (99999999, 1), (1e9, 1e9), (1e12, 1.0) })
            {
                cases.Add(kind, m, money);
            }
        }

        return cases;
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Jobs_on_one_machine_never_overlap(Kind kind, double m, double money)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            double[] Draw(int least, int most) => [.. Enumerable.Range(0, 4).Select(_ => random.Next(least, most) / 10.0)];
            double[] lengths = Draw(20, 90), releases = Draw(0, 60), weights = [.. Draw(10, 60).Select(w => w * money)];
            var model = new TestModel(kind);
            Variable[] starts = [.. releases.Select((release, j) => model.Inner.AddVariable($"start{j}", release))];
            foreach (var (a, b) in Pairs(4))
            {
                Variable first = model.Binary();
                model.Require(starts[a] + lengths[a] <= starts[b] + m * (1 - first));
                model.Require(starts[b] + lengths[b] <= starts[a] + m * first);
            }

            var result = model.Minimize(starts, weights);

            double minimum = Orders([0, 1, 2, 3]).Min(order => model.CostOf(Schedule(order, lengths, releases), weights));
            ShouldBeOptimal(result, minimum, seed);
            Pairs(4).Max(pair => Math.Min(Overlap(pair.A, pair.B), Overlap(pair.B, pair.A))).Should().BeLessThan(1e-6);
            double Overlap(int a, int b) => Exact.Sum((1, result[starts[a]]), (1, lengths[a]), (-1, result[starts[b]]));
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Nothing_flows_from_a_closed_plant(Kind kind, double m, double money)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            // Plants with no capacity serve one customer each, or pass on what they have to the next at a loss of 3%.
            var random = new Random(seed);
            double[] demands = [.. Enumerable.Range(0, 5).Select(_ => random.Next(5, 300) / 10.0)];
            double[] fees = [.. demands.Select(_ => money * random.Next(2, 30))];
            double price = money * (seed % 2);
            var model = new TestModel(kind);
            Variable[] open = [.. demands.Select(_ => model.Binary())];
            var made = model.Inner.AddVariables("made", 5, lower: 0);
            var passed = model.Inner.AddVariables("passed", 5, lower: 0);
            for (int j = 0; j < 5; j++)
            {
                model.Require(made[j] <= m * open[j]);
                model.Require(made[j] + (j > 0 ? 0.97 * passed[j - 1] : 0) - passed[j] == demands[j]);
            }

            Variable total = model.Inner.AddVariable("total", lower: 0);
            model.Require(total == made.Sum() / 10);
            var result = model.Minimize([total], [price], open.Dot(fees));

            double minimum = Subsets(5).Where(isOpen => isOpen[0] == 1).Min(isOpen =>
                isOpen.Zip(fees, (y, fee) => y * fee).Sum() + model.CostOf([Production(isOpen, demands) / 10], [price]));
            ShouldBeOptimal(result, minimum, seed);
            open.Zip(made).Max(plant => Exact.Sum((1, result[plant.Second]), (-m, result[plant.First]))).Should().BeLessThan(1e-6);
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_budget_holds_to_the_dollar(Kind kind, double size, double money)
    {
        for (int seed = 0; seed < 2 * Seeds; seed++)
        {
            // The budget is a dollar short of the best plan for it, or for odd seeds just enough. A case in billions is decimal.
            var random = new Random(seed);
            long[] costs = [.. Enumerable.Range(0, 9).Select(_ => (long)(size * (0.1 + 0.4 * random.NextDouble())))];
            double[] gains = [.. costs.Select(cost => -Math.Round(100 * cost / size) - random.Next(12))];
            long CostOf(double[] chosen) => chosen.Zip(costs, (y, cost) => (long)y * cost).Sum();
            double[] Best(long budget) => Subsets(9).Where(y => CostOf(y) <= budget).MinBy(y => Exact.Sum(y.Zip(gains)))!;
            long budget = CostOf(Best(costs.Sum() / 2)) - 1 + seed % 2;
            var model = new TestModel(kind);
            Variable[] chosen = [.. costs.Select(_ => model.Binary())];
            model.Require(chosen.Dot([.. costs.Select(cost => cost / money)]) <= budget / money);

            var result = model.Minimize([model.Inner.AddVariable("overhead", lower: 1)], [1], chosen.Dot(gains));

            ShouldBeOptimal(result, Exact.Sum(Best(budget).Zip(gains)) + model.CostOf([1], [1]), seed);
            CostOf([.. chosen.Select(y => result[y])]).Should().BeLessThanOrEqualTo(budget);
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_huge_penalty_does_not_hide_the_ordinary_costs(Kind kind, double penalty, double money)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            double[] sizes = [.. Enumerable.Range(0, 9).Select(_ => money * random.Next(10, 50))];
            double[] prices = [.. sizes.Select(size => size / money + random.Next(1000) / 1000.0)];
            double need = Math.Round(sizes.Sum() * (seed % 3 == 2 ? 1.1 : 0.5));
            var model = new TestModel(kind);
            Variable[] bought = [.. sizes.Select(_ => model.Binary())];
            Variable lack = model.Inner.AddVariable("lack", lower: 0);
            model.Require(bought.Dot(sizes) + lack >= need);

            var result = model.Minimize(
                [model.Inner.AddVariable("overhead", lower: 1)], [1], bought.Dot(prices) + penalty / money * lack);

            double minimum = Subsets(9).Min(y => Exact.Sum(y.Zip(prices))
                + penalty / money * Math.Max(0, need - Exact.Sum(y.Zip(sizes))));
            ShouldBeOptimal(result, minimum + model.CostOf([1], [1]), seed);
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_curved_constraint_can_be_switched_off(Kind kind, double m, double money)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            // x must reach one of three floors, each written in the model's own curved way and switched by a binary.
            var random = new Random(seed);
            double[] floors = [.. Enumerable.Range(0, 3).Select(_ => random.Next(20, 200) / 10.0)];
            double[] fees = [.. floors.Select(_ => money * random.Next(1, 10))];
            var model = new TestModel(kind);
            Variable x = model.Inner.AddVariable("x", lower: 0.5);
            Variable[] used = [.. floors.Select(_ => model.Binary())];
            model.Require(used.Sum() == 1);
            foreach (var (floor, y) in floors.Zip(used))
            {
                model.RequireAtLeast(x, floor, m * (1 - y));
            }

            var result = model.Minimize([x], [money], used.Dot(fees));

            ShouldBeOptimal(result, floors.Zip(fees).Min(option => option.Second + model.CostOf([option.First], [money])), seed);
        }
    }

    private static void ShouldBeOptimal(SolveResult result, double minimum, int seed)
    {
        result.Status.Should().Be(SolveStatus.Optimal, $"seed {seed} has the minimum {minimum}: {result}");
        result.Objective.Should().BeApproximately(minimum, 1e-6 * Math.Abs(minimum), $"seed {seed}");
        result.Bound.Should().BeLessThanOrEqualTo(minimum + 1e-8 * Math.Abs(minimum), $"seed {seed}");
        result.LargestViolation!.Amount.Should().BeLessThan(0.01);
    }

    private static IEnumerable<(int A, int B)> Pairs(int count) =>
        from a in Enumerable.Range(0, count) from b in Enumerable.Range(0, a) select (a, b);

    private static IEnumerable<double[]> Subsets(int count) => Enumerable.Range(0, 1 << count)
        .Select(bits => Enumerable.Range(0, count).Select(j => (double)((bits >> j) & 1)).ToArray());

    private static IEnumerable<int[]> Orders(int[] jobs) => jobs.Length == 0
        ? [[]]
        : jobs.SelectMany(first => Orders([.. jobs.Except([first])]).Select(rest => (int[])[first, .. rest]));

    private static double[] Schedule(int[] order, double[] lengths, double[] releases)
    {
        var starts = new double[order.Length];
        double now = 0;
        foreach (int job in order)
        {
            starts[job] = Math.Max(now, releases[job]);
            now = starts[job] + lengths[job];
        }

        return starts;
    }

    private static double Production(double[] isOpen, double[] demands)
    {
        double total = 0, loss = 1;
        foreach (var (open, demand) in isOpen.Zip(demands))
        {
            loss = open == 1 ? 1 : loss / 0.97;
            total += loss * demand;
        }

        return total;
    }

    /// <summary>A model of one kind, whose cost rises with each of some quantities.</summary>
    private sealed class TestModel(Kind kind)
    {
        private static readonly double Quantile = Normal.InvCDF(0, 1, 0.95);

        public AlgebraicModel Inner { get; } = kind == Kind.Chance ? new ChanceModel() : new ProgramModel();

        public Variable Binary() => Inner.AddVariable($"y{Inner.Variables.Count}", 0, 1, integer: true);

        public void Require(Relation relation) =>
            _ = Inner is ChanceModel chance ? chance.Require(relation) : ((ProgramModel)Inner).Require(relation);

        /// <summary>Requires x ≥ floor unless the relief is positive.</summary>
        public void RequireAtLeast(Variable x, double floor, Expression relief)
        {
            if (Inner is ChanceModel chance)
            {
                var yield = chance.AddNormal($"yield{floor}_{chance.Constraints.Count}", 1, 0.1);
                chance.Require(yield * x + relief >= floor * (1 - 0.1 * Quantile), confidence: 0.95);
                return;
            }

            Require(kind switch
            {
                Kind.Quadratic => Expression.Sqrt((x - 100).Squared() + 9) <= Math.Sqrt(Math.Pow(100 - floor, 2) + 9) + relief,
                Kind.Smooth => Expression.Log(x) + relief >= Math.Log(floor),
                _ => x + relief >= floor,
            });
        }

        public double CostOf(double[] quantities, double[] weights) => quantities.Zip(weights, (x, weight) => weight * kind switch
        {
            Kind.Quadratic => x * x,
            Kind.Smooth => Math.Exp(x / 10),
            Kind.Chance => (1 + 0.1 * Quantile) * x,
            _ => x,
        }).Sum();

        public SolveResult Minimize(Variable[] quantities, double[] weights, Expression? rest = null)
        {
            if (Inner is ChanceModel chance)
            {
                chance.Minimize(chance.AddNormal("rate", 1, 0.1) * quantities.Dot(weights) + (rest ?? 0), confidence: 0.95);
                return chance.SolveWeighted();
            }

            var program = (ProgramModel)Inner;
            program.Minimize((rest ?? 0) + quantities.Zip(weights).Sum(term => term.Second * kind switch
            {
                Kind.Quadratic => term.First.Squared(),
                Kind.Smooth => Expression.Exp(term.First / 10),
                _ => term.First,
            }));
            ILinearSolver? engine = kind switch { Kind.Managed => new SimplexSolver(), Kind.Scip => new OrToolsSolver(), _ => null };
            return program.Solve(new SolveOptions { LinearSolver = engine });
        }
    }
}
