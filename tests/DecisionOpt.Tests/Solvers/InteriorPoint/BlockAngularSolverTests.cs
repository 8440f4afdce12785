using DecisionOpt.Solvers;

namespace DecisionOpt.Tests.Solvers;

public sealed class BlockAngularSolverTests
{
    [Fact]
    public void On_degenerate_problems_it_finds_the_planted_minimum_or_gives_up()
    {
        var planted = Enumerable.Range(0, 300).Select(seed => new PlantedProblem(seed, size: 12)).Where(p => p.Problem.ConeSizes is [])
            .ToList();
        int solved = 0;
        foreach (var (problem, minimum) in planted.Select(p => (p.Problem, p.Minimum)))
        {
            if (BlockAngularSolver.TrySolve(problem, new SolveContext()) is { } optimum)
            {
                optimum.Objective.Should().BeApproximately(minimum, 1e-6 * Math.Max(1, Math.Abs(minimum)));
                optimum.Bound.Should().BeLessThanOrEqualTo(minimum + 1e-7 * Math.Max(1, Math.Abs(minimum)));
                solved++;
            }
        }

        solved.Should().BeGreaterThan(planted.Count * 8 / 10);
    }

    [Theory]
    [InlineData(1, 3)]
    [InlineData(-1, double.PositiveInfinity)]
    public void It_gives_up_on_an_infeasible_or_an_unbounded_problem(double cost, double upper)
    {
        var linear = new LinearProblemBuilder();
        linear.AddRow([linear.AddColumn(0, upper, cost), linear.AddColumn(0, upper, cost)], [1, 1], 7, double.PositiveInfinity);

        BlockAngularSolver.TrySolve(new ConicProblem { Linear = linear.Build() }, new SolveContext()).Should().BeNull();
    }
}
