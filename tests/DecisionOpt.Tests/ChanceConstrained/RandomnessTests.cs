using DecisionOpt.ChanceConstrained;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace DecisionOpt.Tests.ChanceConstrained;

public sealed class RandomnessTests
{
    private static readonly double Z95 = Normal.InvCDF(0, 1, 0.95);

    [Theory]
    [InlineData(3, 1)]
    [InlineData(30, 4)]
    public void A_factor_model_and_its_full_matrix_both_give_the_closed_form(int assets, int factors)
    {
        var random = new Random(assets);
        var loadings = Matrix<double>.Build.Dense(assets, factors, (_, _) => random.NextDouble() - 0.3);
        var factorCovariance = Matrix<double>.Build.Dense(factors, factors, (i, j) => i == j ? 2 : 0.5);
        var own = Vector<double>.Build.Dense(assets, _ => 0.5 + random.NextDouble());
        var means = Vector<double>.Build.Dense(assets, _ => 0.3 * random.NextDouble());
        var full = loadings * factorCovariance * loadings.Transpose() + Matrix<double>.Build.DenseOfDiagonalVector(own);
        Covariance[] forms =
            [full, full.ToArray(), full.ToRowArrays(), Covariance.FromFactors(loadings.ToRowArrays(), own, factorCovariance)];

        foreach (var covariance in forms)
        {
            BestLevel(RandomLaw.Normal(means, covariance)).Should().BeApproximately(ClosedForm(means, full, Z95), 1e-7);
        }

        BestLevel(RandomLaw.Moments(means, full)).Should().BeApproximately(ClosedForm(means, full, Math.Sqrt(19)), 1e-7);
    }

    [Fact]
    public void Samples_give_their_mean_and_unbiased_covariance()
    {
        var random = new Random(1);
        double[][] columns = [.. Enumerable.Range(0, 4).Select(_ => Enumerable.Range(0, 50).Select(_ => random.NextDouble()).ToArray())];
        var covariance = Matrix<double>.Build.Dense(4, 4, (i, j) => columns[i].Covariance(columns[j]));
        var means = Vector<double>.Build.Dense(4, j => columns[j].Mean());

        BestLevel(RandomLaw.NormalFromSamples(Matrix<double>.Build.DenseOfColumnArrays(columns).ToRowArrays())).Should()
            .BeApproximately(ClosedForm(means, covariance, Z95), 1e-7);
    }

    [Fact]
    public void With_fewer_samples_than_quantities_a_plan_can_hedge_them_all() =>
        BestLevel(RandomLaw.NormalFromSamples([[3.0, 1, 1], [1.0, 3, 1]]), lower: 0).Should().BeApproximately(2, 1e-6);

    [Fact]
    public void A_perfect_hedge_has_no_risk_left()
    {
        var model = new ChanceModel { Confidence = 0.95 };
        var share = model.AddVariables("share", ["a", "b"], lower: 0);
        var gain = model.AddNormal("gain", [6, 4], new double[,] { { 9, -9 }, { -9, 9 } }, share.Keys);
        model.Require(share.Sum() == 1);
        var floor = model.Require(gain.Dot(share) >= 5);
        model.Maximize(gain.Dot(share));

        var result = model.Solve();

        result.Status.Should().Be(SolveStatus.Optimal);
        result[share["a"]].Should().BeApproximately(0.5, 1e-6);
        result[floor].Probability.Should().Be(1);
        model.Simulate(result, 1000).AllConstraints.Frequency.Should().Be(1);
    }

    [Fact]
    public void A_quantity_on_both_sides_of_a_row_is_one_quantity()
    {
        // yield·x ≥ 3·yield + 8 is yield·(x − 3) ≥ 8.
        var model = new ChanceModel { Confidence = 0.95 };
        var (x, yield) = (model.AddVariable("x"), model.AddNormal("yield", 10, 2));
        model.Require(yield * x >= 3 * yield + 8);
        model.Minimize(x);

        model.Solve().Objective.Should().BeApproximately(3 + 8 / (10 - 2 * Z95), 1e-6);
    }

    [Theory]
    [InlineData(0.9, 3)]
    [InlineData(0.2, 0.5)]
    public void One_unknown_law_in_a_row_makes_the_whole_row_distribution_free(double confidence, double factor)
    {
        var model = new ChanceModel { Confidence = confidence };
        var stock = model.AddVariable("stock");
        var cover = model.Require(stock >= model.AddNormal("steady", 60, 3) + model.AddMoments("wild", 40, 4));
        model.Minimize(stock);

        var result = model.Solve();

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(100 + 5 * factor, 1e-6);
        result[cover].Probability.Should().BeApproximately(confidence, 1e-6);
    }

    [Fact]
    public void A_row_on_samples_covers_the_mean_of_their_worst_share()
    {
        var model = new ChanceModel();
        var stock = model.AddVariable("stock");
        var demand =
            model.AddRandom(["demand"], RandomLaw.NormalFromSamples(Enumerable.Range(1, 20).Select(k => new double[] { k * k })))[0];
        var cover = model.Require(stock >= demand, confidence: 0.875, useSamples: true);
        model.Minimize(stock);

        var result = model.Solve();

        double tail = (400 + 361 + 0.5 * 324) / 2.5;
        result.Objective.Should().BeApproximately(tail, 1e-4);
        result[cover].Probability.Should().Be(0.95);
        result[cover].Price.Should().BeApproximately(1, 1e-6);
        result[cover].ConfidenceCost.Should().BeApproximately(0.01 * (tail - 324) / 0.125, 1e-4);
        model.Simulate(result, 20_000).Constraints[0].Frequency.Should().BeApproximately(0.95, 0.006);
    }

    [Fact]
    public void An_objective_on_samples_is_the_mean_of_the_worst_of_them()
    {
        var random = new Random(3);
        double[][] samples = [.. Enumerable.Range(0, 40)
            .Select(_ => new[] { 2 + Math.Log(random.NextDouble()), -Math.Log(random.NextDouble()) })];
        var model = new ChanceModel();
        var x = model.AddVariable("x", 0, 1);
        var gain = model.AddRandom("gain", RandomLaw.NormalFromSamples(samples));
        model.Maximize(gain[0] * x + gain[1] * (1 - x), confidence: 0.75, useSamples: true);

        double best = Enumerable.Range(0, 1001).Select(k => k / 1000.0)
            .Max(t => samples.Select(s => t * s[0] + (1 - t) * s[1]).Order().Take(10).Average());

        model.Solve().Objective.Should().BeInRange(best - 1e-7, best + 1e-3);
    }

    private static double BestLevel(RandomLaw law, double lower = double.NegativeInfinity)
    {
        var model = new ChanceModel();
        var share = model.AddVariables("share", law.Means.Count, lower);
        model.Require(share.Sum() == 1);
        model.Maximize(model.AddRandom("gain", law).Dot(share), confidence: 0.95);
        var result = model.Solve();
        result.Status.Should().Be(SolveStatus.Optimal);
        return result.Objective;
    }

    /// <summary>With short sales, the best level v solves (μ − v·1)ᵀΣ⁻¹(μ − v·1) = z².</summary>
    private static double ClosedForm(Vector<double> means, Matrix<double> covariance, double z)
    {
        var ones = Vector<double>.Build.Dense(means.Count, 1);
        double a = ones * covariance.Solve(ones), b = ones * covariance.Solve(means), c = means * covariance.Solve(means);
        return (b - Math.Sqrt(b * b - a * (c - z * z))) / a;
    }
}
