using DecisionOpt.ChanceConstrained;
using DecisionOpt.Solvers;
using MathNet.Numerics.Distributions;

namespace DecisionOpt.Tests.ChanceConstrained;

public sealed class SolutionConceptTests
{
    public static TheoryData<int> Seeds => [1, 2, 3, 4];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_interior_point_and_outer_approximation_engines_agree(int seed)
    {
        var model = new ProductionPlan(seed, variables: 2 + 2 * seed, rows: 1 + seed, objectives: 2).Model();
        var cuts = new SolveOptions { ConicSolver = new OuterApproximationSolver() };
        Func<SolveOptions?, CancellationToken, ChanceResult>[] methods = [model.Solve, model.SolveWeighted, model.SolveGoals];

        foreach (var solve in methods)
        {
            ChanceResult inner = solve(null, default), outer = solve(cuts, default);

            (inner.Status, outer.Status).Should().Be((SolveStatus.Optimal, SolveStatus.Optimal));
            outer.Objective.Should().BeApproximately(inner.Objective, 5e-6 * Math.Max(1, inner.Objective));
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Whole_numbers_match_enumeration_with_a_proven_gap(int seed)
    {
        var problem = new ProductionPlan(seed, variables: 4, rows: 3, objectives: 2) { Integer = true };

        var result = problem.Model().SolveWeighted();

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(problem.Grid().Max(x => problem.Levels(x).Sum()), 1e-9);
        result.Gap.Should().BeLessThanOrEqualTo(1e-6);
        result.Constraints.Should().OnlyContain(risk => risk.Price == null);
    }

    [Theory]
    [InlineData(1, 0.2, 0.9)]
    [InlineData(2, 0.95, 0.05)]
    [InlineData(3, 0.1, 0.1)]
    public void Levels_under_a_half_are_at_least_as_good_as_a_grid(int seed, double rowConfidence, double gainConfidence)
    {
        var problem = new ProductionPlan(seed, variables: 3, rows: 3) { RowConfidence = rowConfidence, GainConfidence = gainConfidence };

        var result = problem.Model().Solve();

        result.Status.Should().Be(SolveStatus.LocallyOptimal);
        result.Objective.Should().BeGreaterThanOrEqualTo(problem.Grid(18).Max(x => problem.Levels(x)[0]) - 1e-6);
        problem.Allows([.. problem.PointOf(result).Select(value => value * (1 - 1e-6))]).Should().BeTrue();
    }

    [Fact]
    public void A_long_shot_is_found_although_its_mean_misses()
    {
        var model = new ChanceModel();
        var stake = model.AddVariable("stake", 0, 100);
        model.Require(model.AddNormal("gain", -1, 4) * stake >= 10, confidence: 0.1);
        model.Minimize(stake);

        model.Solve().Objective.Should().BeApproximately(10 / (4 * Normal.InvCDF(0, 1, 0.9) - 1), 1e-6);
    }

    [Fact]
    public void Risks_offset_each_other_in_the_aggregate_and_not_in_the_weighted_sum()
    {
        var model = new ChanceModel { Confidence = Normal.CDF(0, 1, 2) };
        var (x, price) = (model.AddVariable("x", 1, 3), model.AddNormal("price", 10, 2));
        model.Minimize(price * x, "cost");
        model.Maximize((price + 1) * x, "revenue");

        model.Solve().Objective.Should().BeApproximately(-3, 1e-6);
        model.SolveWeighted().Objective.Should().BeApproximately(14 - 7, 1e-6);
    }

    [Theory]
    [InlineData(CompromiseNorm.Euclidean, 0.2, 0.894427191)]
    [InlineData(CompromiseNorm.Chebyshev, 1 / 3.0, 2 / 3.0)]
    [InlineData(CompromiseNorm.Manhattan, 0, 1)]
    public void A_compromise_is_the_nearest_plan_to_the_ideal_in_any_units(CompromiseNorm norm, double expected, double distance)
    {
        // The shortfalls, as shares of their ranges and weighted, are 2·x and 1 − x.
        var model = new ChanceModel { Confidence = 0.9 };
        var x = model.AddVariable("x", 0, 1);
        model.Minimize(model.AddNormal("cost", 3e4, 5e3) * x, weight: 2);
        var quality = model.Maximize(0.01 * x);

        var result = model.SolveCompromise(norm);

        result.Status.Should().Be(SolveStatus.Optimal);
        result[x].Should().BeApproximately(expected, 1e-4);
        result.Objective.Should().BeApproximately(distance, 1e-6);
        result[quality].Ideal.Should().BeApproximately(0.01, 1e-9);
    }

    [Theory]
    [InlineData(1, 2, false)]
    [InlineData(2, 3, false)]
    [InlineData(5, 2, true)]
    public void No_plan_on_a_grid_beats_a_point_of_the_frontier(int seed, int objectives, bool integer)
    {
        var problem = new ProductionPlan(seed, variables: 3, rows: 2, objectives) { Integer = integer };
        double[][] grid = [.. problem.Grid(integer ? ProductionPlan.Most : 12).Select(problem.Levels)];

        var frontier = problem.Model().SolveFrontier(points: 6);

        frontier.Status.Should().Be(SolveStatus.Optimal);
        frontier.Points.Count.Should().BeInRange(integer ? 2 : 6, 6);
        foreach (double[] levels in frontier.Points.Select(point => problem.Levels(problem.PointOf(point))))
        {
            grid.Should()
                .NotContain(other => other.Zip(levels).All(pair => pair.First >= pair.Second) && other.Sum() > levels.Sum() + 1e-3);
        }
    }

    [Fact]
    public void Objectives_that_coincide_have_one_plan_at_no_distance()
    {
        var model = new ChanceModel { Confidence = 0.9 };
        var x = model.AddVariables("x", 2, lower: 0);
        var gain = model.AddNormal("gain", [5, 6], Covariance.FromVariances(1, 4)).Dot(x);
        model.Require(x.Sum() == 1);
        model.Maximize(gain);
        model.Minimize(-3 * gain);

        model.SolveFrontier(points: 1000).Points.Should().ContainSingle();
        model.SolveCompromise().Should().Match<ChanceResult>(result => result.Status == SolveStatus.Optimal && result.Objective < 1e-6);
    }

    [Fact]
    public void An_unbounded_model_names_what_runs_away()
    {
        var model = new ChanceModel { Confidence = 0.9 };
        var (safe, risky) = (model.AddVariable("safe", lower: 0), model.AddVariable("held", 0, 1));
        model.Maximize(model.AddNormal("gain", 5, 1) * safe + risky);
        model.Minimize(risky);

        SolveResult[] results = [model.Solve(), model.SolveCompromise(), model.SolveFrontier()];

        results.Should().OnlyContain(result => result.Status == SolveStatus.Unbounded && result.UnboundedVariables.Single() == "safe");
    }
}
