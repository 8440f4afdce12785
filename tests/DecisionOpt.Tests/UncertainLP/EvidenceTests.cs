using DecisionOpt.UncertainLP;

namespace DecisionOpt.Tests.UncertainLP;

public class EvidenceTests
{
    public static TheoryData<int> Kinds => [.. Enumerable.Range(0, RandomEvidence.Kinds)];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Expectations_beliefs_and_vertices_agree_with_brute_force(int kind)
    {
        var random = new Random(kind);
        for (int run = 0; run < 40; run++)
        {
            var (evidence, extremes) = RandomEvidence.Of(kind, 1 + run % 5, random);
            double[] values = [.. evidence.Outcomes.Select(_ => random.Next(-5, 6))];
            double Mean(IEnumerable<double> odds) => odds.Zip(values, (p, value) => p * value).Sum();
            double Share(double[] odds) => odds.Where((_, j) => values[j] > 0).Sum();
            string[] set = [.. evidence.Outcomes.Where((_, j) => values[j] > 0)];

            evidence.UpperExpectation(values).Should().BeApproximately(extremes.Max(Mean), 1e-9);
            evidence.LowerExpectation(values).Should().BeApproximately(extremes.Min(Mean), 1e-9);
            Mean(evidence.UpperDistribution(values).Probabilities).Should().BeApproximately(extremes.Max(Mean), 1e-9);
            Mean(evidence.LowerDistribution(values).Probabilities).Should().BeApproximately(extremes.Min(Mean), 1e-9);
            evidence.Belief(set).Should().BeApproximately(extremes.Min(Share), 1e-9);
            evidence.Plausibility(set).Should().BeApproximately(extremes.Max(Share), 1e-9);
            evidence.IsPrecise.Should().Be(extremes.Length == 1);
            evidence.Set.Extremes(10_000)!.Max(Mean).Should().BeApproximately(extremes.Max(Mean), 1e-9);
            Mean(evidence.EqualSplit().Probabilities).Should().BeInRange(extremes.Min(Mean) - 1e-9, extremes.Max(Mean) + 1e-9);
            evidence.ToPossibility().UpperExpectation(values).Should().BeGreaterThan(extremes.Max(Mean) - 1e-9);
            evidence.ToIntervals().Lower.Should()
                .Equal(values.Select((_, j) => extremes.Min(odds => odds[j])), (a, b) => Math.Abs(a - b) < 1e-9);
            evidence.ToIntervals().Upper.Should()
                .Equal(values.Select((_, j) => extremes.Max(odds => odds[j])), (a, b) => Math.Abs(a - b) < 1e-9);
        }
    }

    [Fact]
    public void The_art_competition_has_the_plausibilities_of_example_1()
    {
        string[] groups = ["I", "II", "III", "IV", "V"];
        var votes = groups.Zip([5, 7, 10, 4, 6])
            .Aggregate(ProbabilityBounds.Over(groups), (bounds, group) => bounds.WithBelief(group.Second / 1000.0, group.First));

        groups.Select(group => Math.Round(1000 * votes.Plausibility(group), 6)).Should().Equal(973, 975, 978, 972, 974);
        votes.ToRandomSet().Masses.Select(set => (set.Outcomes.Count, Math.Round(1000 * set.Value, 6)))
            .Should().Equal((1, 5), (1, 7), (1, 10), (1, 4), (1, 6), (5, 968));
    }

    [Fact]
    public void The_contact_lenses_have_the_possibilities_of_example_2()
    {
        var survey = RandomSet.FromCounts(["12", "13", "14"], (450, ["12"]), (250, ["12", "13"]), (300, ["12", "13", "14"]));

        survey.ToPossibility().Degrees.Select(degree => Math.Round(degree, 12)).Should().Equal(1, 0.55, 0.3);
        survey.ToPossibility().EqualSplit()["13"].Should().BeApproximately(0.25 / 2 + 0.3 / 3, 1e-12);
        survey.ToPossibility().ToRandomSet().ToString().Should().Be("masses {{12} 0.45, {12, 13} 0.25, {12, 13, 14} 0.3}");
    }

    [Fact]
    public void A_trapezoid_gives_each_point_of_a_grid_its_degree()
    {
        var sulfur = PossibilityDistribution.FromTrapezoid([1.5, 2, 2.25, 2.5, 3, 3.375, 4], 2, 2.5, 3, 3.5);

        sulfur.Degrees.Should().Equal(0, 0, 0.5, 1, 1, 0.25, 0);
        sulfur.Belief("2.5", "3").Should().Be(0.5);
        PossibilityDistribution.FromTrapezoid([1, 2, 3, 4], 2, 2, 3, 3).Degrees.Should().Equal(0, 1, 1, 0);
    }

    [Fact]
    public void Counts_give_probabilities_or_the_intervals_of_the_imprecise_Dirichlet_model()
    {
        ProbabilityDistribution.FromCounts(("dry", 6), ("wet", 2))["wet"].Should().Be(0.25);
        ProbabilityIntervals.FromCounts([("dry", 6), ("wet", 2)]).ToString().Should().Be("intervals {dry [0.6, 0.8], wet [0.2, 0.4]}");
    }

    [Fact]
    public void Contamination_moves_a_share_to_the_set_of_all_outcomes() =>
        ProbabilityDistribution.Of(("a", 0.25), ("b", 0.75)).Contaminate(0.2).ToRandomSet().ToString().Should()
            .Be("masses {{a} 0.2, {b} 0.6, {a, b} 0.2}");

    [Fact]
    public void Thousands_of_outcomes_need_no_subsets_or_orderings()
    {
        double[] grid = [.. Enumerable.Range(0, 20_001)];

        // The level set at α runs up to 20,000 − 10,000·α, whose mean over α is 15,000.
        var triangle = PossibilityDistribution.FromTrapezoid(grid, 0, 10_000, 10_000, 20_000);
        triangle.UpperExpectation(grid).Should().BeApproximately(15_000, 1);
        triangle.EqualSplit().UpperExpectation(grid).Should().BeApproximately(10_000, 1e-6);
    }

    [Fact]
    public void A_long_list_of_bounds_is_read_in_full()
    {
        string[] labels = [.. Enumerable.Range(0, 8).Select(j => $"s{j}")];
        var sets = Enumerable.Range(1, 255).Select(bits => labels.Where((_, j) => (bits >> j & 1) == 1).ToArray());
        var bounds = sets.Aggregate(ProbabilityBounds.Over(labels), (known, set) => known.WithBelief(Math.Pow(set.Length / 8.0, 2), set));

        // This is the belief of a pair of independent uniform draws, so the upper expectation is the mean of their maximum.
        bounds.UpperExpectation(1, 2, 3, 4, 5, 6, 7, 8).Should().BeApproximately(372 / 64.0, 1e-9);
    }

    [Fact]
    public void Evidence_that_no_distribution_satisfies_is_refused_with_the_reason()
    {
        var abc = ProbabilityBounds.Over("a", "b", "c");
        (Func<Evidence> Make, string Reason)[] mistakes =
        [
            (() => RandomSet.Over("a", "b").With(0.5, "a").With(0.7, "b"), "add up to 1.2"),
            (() => RandomSet.Over("a", "b").With(0.5, "a"), "WithRestUnknown"),
            (() => RandomSet.Over("a", "b").With(0.5, "c"), "no outcome 'c'"),
            (() => RandomSet.Over("a", "b").With(0.5), "to no outcome"),
            (() => RandomSet.Over("a", "a"), "listed twice"),
            (() => RandomSet.Over(), "no outcomes"),
            (() => RandomSet.FromCounts(["a"], (0, ["a"])), "nor all zero"),
            (() => ProbabilityDistribution.Of(("a", 30), ("b", 70)), "'a' is 30"),
            (() => ProbabilityDistribution.Of(("a", 0.3), ("b", 0.6)), "add up to 0.9"),
            (() => ProbabilityDistribution.Of(("a", double.NaN)), "NaN"),
            (() => PossibilityDistribution.Of(("a", 0.3), ("b", 0.6)), "largest possibility is 0.6"),
            (() => PossibilityDistribution.FromTrapezoid([1, 3], 1, 2, 2, 3), "No point of the grid"),
            (() => ProbabilityIntervals.Of(("a", 0.6, 0.7), ("b", 0.5, 0.6)), "from 1.1 to 1.3"),
            (() => ProbabilityIntervals.Of(("a", 0.7, 0.6), ("b", 0, 1)), "low end first"),
            (() => abc.WithBelief(0.1, "c").WithBelief(0.6, "a").WithPlausibility(0.5, "a", "b"),
                ": belief {a} 0.6; plausibility {a, b} 0.5."),
            (() => abc.WithBelief(0.5, "a", "b").WithBelief(0.5, "b", "c").WithBelief(0.5, "a", "c").ToRandomSet(), "negative"),
            (() => abc.Contaminate(5), "contamination is 5"),
        ];
        foreach (var (make, reason) in mistakes)
        {
            FluentActions.Invoking(() => new RecourseModel().AddUncertainty(make())).Should().Throw<ModelException>().Which.Message.Should()
                .Contain(reason);
        }
    }
}
