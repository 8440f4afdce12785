using DecisionOpt.Solvers;
using DecisionOpt.Tests.ChanceConstrained;

namespace DecisionOpt.Tests.Solvers;

public sealed class BranchAndCutTests
{
    [Theory]
    [InlineData(6)]
    [InlineData(1e9)]
    [InlineData(double.PositiveInfinity)]
    public void The_best_lattice_point_of_a_ball_matches_enumeration(double bound)
    {
        for (int seed = 0; seed < 60; seed++)
        {
            var random = new Random(seed);
            double[] center = [.. Enumerable.Range(0, 4).Select(_ => 4 * random.NextDouble() - 2)];
            double[] cost = [.. center.Select(_ => (double)random.Next(-5, 6))];
            double radius = 0.3 + 2.5 * random.NextDouble() * random.NextDouble();
            double minimum = Enumerable.Range(0, 9 * 9 * 9 * 9)
                .Select(code => new[] { code % 9 - 4, code / 9 % 9 - 4, code / 81 % 9 - 4, code / 729 - 4 })
                .Where(x => x.Zip(center, (a, b) => (a - b) * (a - b)).Sum() <= radius * radius)
                .Select(x => x.Zip(cost, (a, b) => a * b).Sum())
                .DefaultIfEmpty(double.PositiveInfinity).Min();

            var result = new OuterApproximationSolver().Solve(Ball(center, radius, cost, bound));

            result.Status.Should().Be(double.IsFinite(minimum) ? SolveStatus.Optimal : SolveStatus.Infeasible, $"seed {seed}");
            result.Objective.Should().Be(minimum, $"seed {seed}");
        }
    }

    [Fact]
    public void The_tree_and_the_linear_master_agree()
    {
        var model = new ProductionPlan(seed: 3, variables: 7, rows: 4, objectives: 2) { Integer = true }.Model();

        var (tree, master) = (model.SolveWeighted(), model.SolveWeighted(new SolveOptions { ConicSolver = new OuterApproximationSolver { IsGuided = false } }));

        (tree.Status, master.Status).Should().Be((SolveStatus.Optimal, SolveStatus.Optimal));
        tree.Objective.Should().BeApproximately(master.Objective, 1e-6 * master.Objective);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e6)]
    public void Separate_squares_are_least_at_the_nearest_whole_numbers(double weight)
    {
        double[] targets = [0.3, -7.6, 12.45, 3, -0.51];
        var model = new ProgramModel();
        var x = model.AddVariables("x", targets.Length, integer: true);
        model.Minimize(targets.Index().Sum(target => weight * (x[target.Index] - target.Item).Squared()));

        var result = model.Solve();

        result.Status.Should().Be(SolveStatus.Optimal);
        x.Select(variable => result[variable]).Should().Equal(0, -8, 12, 3, -1);
    }

    [Fact]
    public void Whole_numbers_with_no_value_between_their_bounds_are_infeasible()
    {
        var problem = Ball([0.5], radius: 3, cost: [1], bound: 1);
        problem = problem with { Linear = problem.Linear with { Lower = [0.2], Upper = [0.8] } };

        new OuterApproximationSolver().Solve(problem).Status.Should().Be(SolveStatus.Infeasible);
    }

    private static ConicProblem Ball(double[] center, double radius, double[] cost, double bound)
    {
        var (linear, cone) = (new LinearProblemBuilder(), new SparseMatrixBuilder());
        cone.EndRow();
        foreach (double price in cost)
        {
            cone.AddRow([linear.AddColumn(-bound, bound, price, integer: true)], [1]);
        }

        return new ConicProblem
        {
            Linear = linear.Build(),
            ConeMatrix = cone.Build(center.Length),
            ConeOffsets = [radius, .. center.Select(value => -value)],
            ConeSizes = [center.Length + 1],
        };
    }
}
