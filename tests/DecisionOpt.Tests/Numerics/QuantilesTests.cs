using DecisionOpt.Numerics;
using DecisionOpt.UncertainLP;

namespace DecisionOpt.Tests.Numerics;

public class QuantilesTests
{
    [Theory]
    [InlineData(0.001)]
    [InlineData(0.95)]
    [InlineData(0.9995)]
    [InlineData(1 - 1e-15)]
    public void One_and_two_degrees_of_freedom_have_closed_forms(double confidence)
    {
        double cauchy = 1 / Math.Tan(Math.PI * (1 - confidence) / 2);
        double two = confidence * Math.Sqrt(2 / ((1 - confidence) * (1 + confidence)));

        (Quantiles.StudentTwoSided(1, confidence) / cauchy).Should().BeApproximately(1, 1e-8);
        (Quantiles.StudentTwoSided(2, confidence) / two).Should().BeApproximately(1, 1e-8);
    }

    [Theory]
    [InlineData(10, 2.2281)]
    [InlineData(1e7, 1.96)]
    public void More_degrees_of_freedom_match_the_printed_tables(double freedom, double expected) =>
        Quantiles.StudentTwoSided(freedom, 0.95).Should().BeApproximately(expected, 1e-4);

    [Fact]
    public void Two_replications_give_an_interval_at_any_confidence()
    {
        var model = new RecourseModel();
        var stock = model.AddVariable("stock", 0, 10);
        var demand = model.AddUncertainty(ProbabilityDistribution.Uniform("low", "high")).AddParameter("demand", 2, 6);
        model.Require(stock >= demand, penalty: 1.5);
        model.Minimize(stock);

        var estimate = model.SolveSampled(new Sampling(20) { Replications = 2, Confidence = 0.9995 }).Estimate!;

        // The optimum stocks 2, and pays 1.5 for each of 4 missing units half of the time.
        5.0.Should().BeInRange(estimate.Lower, estimate.Upper);
    }
}
