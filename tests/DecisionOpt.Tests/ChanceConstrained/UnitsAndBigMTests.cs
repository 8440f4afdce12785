using DecisionOpt.ChanceConstrained;
using DecisionOpt.Solvers;

namespace DecisionOpt.Tests.ChanceConstrained;

/// <summary>Closed forms that must hold whatever the big M, the unit of money or the engine.</summary>
public sealed class UnitsAndBigMTests
{
    private const double Z95 = 1.6448536269514722;

    public static IEnumerable<object[]> BigMs =>
        from m in new[] { 1e3, 1e6, 99999999, 1e12 }
        from kind in new[] { "certain", "noise", "cone", "samples" }
        select new object[] { m, kind };

    [Theory]
    [MemberData(nameof(BigMs))]
    public void Of_two_jobs_that_cannot_overlap_the_shorter_goes_first(double m, string kind)
    {
        for (int seed = 0; seed < 3; seed++)
        {
            var random = new Random(seed);
            double[] means = [3 + random.NextDouble(), 3 + random.NextDouble()];
            var model = new ChanceModel { Confidence = 0.95 };
            var start = model.AddVariables("start", 2, 0, 100);
            var first = model.AddVariable("first", 0, 1, integer: true);
            var load = model.AddVariable("load", 1, 2);
            for (int job = 0; job < 2; job++)
            {
                double[][] samples = [.. Enumerable.Range(0, 20).Select(s => new[] { means[job] + s / 19.0 })];
                Expression time = kind switch
                {
                    "certain" => means[job],
                    "noise" => model.AddNormal($"time{job}", means[job], 0.5),
                    "cone" => model.AddNormal($"time{job}", means[job], 0.5) * load,
                    _ => model.AddRandom($"time{job}", RandomLaw.NormalFromSamples(samples))[0],
                };
                Expression isSecond = job == 0 ? 1 - first : first;
                model.Require(start[job] + time <= start[1 - job] + m * isSecond, useSamples: kind == "samples");
            }

            model.Minimize(start.Sum());

            var result = model.Solve();

            double margin = kind switch { "certain" => 0, "samples" => 1, _ => Z95 * 0.5 };
            result.Status.Should().Be(SolveStatus.Optimal, $"seed {seed}: {result}");
            result.Objective.Should().BeApproximately(means.Min() + margin, 1e-5, $"seed {seed}");
            result.LargestViolation!.Amount.Should().BeLessThan(1e-6);
        }
    }

    [Theory]
    [InlineData(1e-6, false)]
    [InlineData(1, false)]
    [InlineData(1e9, false)]
    [InlineData(1e-6, true)]
    [InlineData(1, true)]
    [InlineData(1e9, true)]
    public void A_budget_and_a_loss_limit_hold_to_the_cent_in_any_unit(double budget, bool useSamples)
    {
        var model = new ChanceModel { Confidence = 0.95 };
        var cash = model.AddVariable("cash", lower: 0);
        var stock = model.AddVariable("stock", lower: 0);
        double[][] samples = [.. Enumerable.Range(0, 20).Select(s => new[] { s % 2 == 0 ? -0.1 : 0.3 })];
        var gain = model.AddRandom("gain", RandomLaw.NormalFromSamples(samples))[0] * stock;
        model.Require(cash + stock == budget);
        model.Require(gain >= -0.05 * budget, useSamples: useSamples);
        model.Maximize(gain, confidence: 0.5);

        var result = model.SolveWeighted();

        double lossRate = useSamples ? 0.1 : Z95 * 0.2 * Math.Sqrt(20.0 / 19) - 0.1;
        result.Status.Should().Be(SolveStatus.Optimal);
        result[stock].Should().BeApproximately(0.05 * budget / lossRate, 1e-5 * Math.Max(budget, 0.1));
        (result[cash] + result[stock]).Should().BeApproximately(budget, 0.01);
        (lossRate * result[stock]).Should().BeLessThan(0.05 * budget + 0.01);
        result.Statistics.Route.Should().Be("deterministic equivalent");
    }

    [Fact]
    public void A_named_linear_engine_gets_the_linear_program_of_the_samples()
    {
        var model = new ChanceModel { Confidence = 0.75 };
        var stock = model.AddVariable("stock");
        var demand = model.AddRandom("demand", RandomLaw.NormalFromSamples([[1], [2], [3], [4]]))[0];
        model.Require(stock >= demand, useSamples: true);
        model.Minimize(stock);

        var result = model.Solve(new SolveOptions { LinearSolver = new OrToolsSolver() });

        result.Objective.Should().BeApproximately(4, 1e-9);
        result.Statistics.Engine.Should().Be("GLOP");
    }
}
