using DecisionOpt.DisjointMultilinear;
using DecisionOpt.Solvers;
using static DecisionOpt.DisjointMultilinear.Tree;

namespace DecisionOpt.Tests.DisjointMultilinear;

/// <summary>Huge penalties, loose bounds and rare disasters beside ordinary numbers.</summary>
public class UnevenNumbersTests
{
    [Theory]
    [InlineData(1e12, 5)]
    [InlineData(1e4, 1e12)]
    [InlineData(1e9, double.PositiveInfinity)]
    public void A_costly_slack_that_stays_at_zero_leaves_the_optimum_alone(double penalty, double ceiling)
    {
        for (var seed = 0; seed < 25; seed++)
        {
            var program = new RandomProgram(seed, 2 + (seed % 2), 3);
            var model = program.Build();
            var slack = model.AddVariable("slack", 0, ceiling);

            // The row ties the slack to a block, and holds whenever the slack is zero.
            model.Require(model.Variables[0] + slack <= model.Variables[0].Upper + (ceiling < 1e20 ? ceiling / 2 : 1e15));
            model.Minimize(model.Objective!.Expression + (penalty * slack));

            ShouldProve(model, program.Minimum());
        }
    }

    [Theory]
    [InlineData(1e12, 5)]
    [InlineData(100, 1e12)]
    public void A_soft_constraint_holds_when_missing_it_costs_too_much(double penalty, double ceiling)
    {
        var model = new MultilinearModel();
        var (x, y, z) = (model.AddVariable("x", 0, 1), model.AddVariable("y", -2, 0), model.AddVariable("z", -1, 1));
        var slack = model.AddVariable("slack", 0, ceiling);
        model.Require((3 * x) - y - (2 * slack) <= 2);
        model.Minimize((penalty * slack) + (6 * x * z) + (y * z) + x);

        // The vertices of (x, y) are (0, 0), (2/3, 0) and (0, −2). The second is best, at z = −1.
        ShouldProve(model, -10.0 / 3);
    }

    [Theory]
    [InlineData(1e6)]
    [InlineData(1e12)]
    public void A_factor_that_can_go_far_still_has_its_near_vertices_told_apart(double far)
    {
        var model = new MultilinearModel();
        var (x, y, z) = (model.AddVariable("x", 0, far), model.AddVariable("y", 0, far), model.AddVariable("z", 1, 2));
        model.Require(x + (2 * y) >= 4);
        model.Require((3 * x) + y >= 7);
        model.Minimize((x * z) + (y * z) - (4 * z));

        // x + y is least at (2, 1).
        ShouldProve(model, -2);
    }

    [Fact]
    public void A_soft_constraint_does_not_slow_the_proof_of_a_large_bilinear_program()
    {
        var model = new MultilinearModel();
        var (x, y) = (model.AddVariables("x", 24, 0, 1), model.AddVariables("y", 24, 0, 1));
        var slack = model.AddVariable("slack", lower: 0);
        model.Require(x.Sum() - slack <= 12);
        model.Require(y.Sum() <= 12);
        model.Maximize(Enumerable.Range(0, 24).Sum(k => (k + 1) * x[k] * y[k]) - (1000 * slack));

        var result = model.Solve();

        // Both blocks have millions of vertices. The twelve best pairs earn 13 + … + 24.
        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(222, 1e-3);
        result.Nodes.Should().BeLessThan(100);
    }

    [Fact]
    public void The_simplex_method_stops_at_a_bound_that_is_far_away()
    {
        RangedRow[] rows =
        [
            RangedRow.FromDense([-1e-9, -2e-9, -1], double.NegativeInfinity, 0),
            RangedRow.FromDense([-1e-8, 2e-8, 0], double.NegativeInfinity, 0.03),
        ];

        var block = Block.Of(new Polytope([-1e6, 0, 0], [0, 2e6, 0.005], rows), new SolveContext());

        block!.Least[0].Should().BeApproximately(-1e6, 1e-3);
    }

    [Fact]
    public void A_rare_disaster_does_not_make_a_real_lead_a_tie()
    {
        var model = new DecisionModel();
        model.AddAlternative("build", Chance(Branch("collapse", 1e-11, Utility(-1e11)), Branch("stand", Utility(5, 25))));
        model.AddAlternative("wait", Utility(5));

        // Building is worth from 4 to 24.
        model.Solve().Dominant.Should().BeNull();
    }

    [Fact]
    public void Utilities_far_from_zero_keep_their_differences()
    {
        var model = new DecisionModel();
        var u = Enumerable.Range(0, 3).Select(k => model.AddAlternative($"A{k}", Utility(3e10, 3e10 + 4 + k)).Utility).ToList();
        model.Require(u[0] >= u[1] + 1);
        model.Require(u[1] >= u[2] + 1);

        var lead = model.Solve().Alternatives["A0"].Leads["A2"];

        (lead.Min.Value, lead.Max.Value).Should().Be((2, 4));
    }

    private static void ShouldProve(MultilinearModel model, double expected)
    {
        foreach (var result in new[] { model.Solve(), model.SolveCuttingPlane() })
        {
            result.Status.Should().Be(SolveStatus.Optimal);
            result.Objective.Should().BeApproximately(expected, 2e-6 * Math.Max(1, Math.Abs(expected)));
        }
    }
}
