using DecisionOpt.Solvers;

namespace DecisionOpt.Tests.Solvers;

/// <summary>What every engine must do on linear programs, which each of them can take in its own form.</summary>
public class LinearConformanceTests
{
    private static readonly Dictionary<string, Func<LinearProblem, SolverResult>> Solvers = new()
    {
        ["OR-Tools"] = problem => new OrToolsSolver().Solve(problem),
        ["OR-Tools session"] = problem =>
        {
            using var session = new OrToolsSolver().Open(problem);
            return session.Solve();
        },
        ["managed simplex"] = problem => new SimplexSolver().Solve(problem),
        ["interior point"] = problem => new InteriorPointSolver().Solve(new ConicProblem { Linear = problem }),
        ["outer approximation"] = problem => new OuterApproximationSolver().Solve(new ConicProblem { Linear = problem }),
        ["SQP"] = problem => new SqpSolver().Solve(new NonlinearProblem { Linear = problem, IsConvex = true }),
    };

    public static TheoryData<string> Engines => [.. Solvers.Keys];

    internal static void ShouldMatch(SolverResult result, double minimum, double scale, string because)
    {
        result.Status.Should().Be(
            double.IsFinite(minimum) ? SolveStatus.Optimal : minimum > 0 ? SolveStatus.Infeasible : SolveStatus.Unbounded, because);
        if (double.IsFinite(minimum))
        {
            double slack = 1e-6 * Math.Max(1, Math.Abs(minimum));
            (result.Objective / scale).Should().BeApproximately(minimum, slack, because);
            (result.Bound / scale).Should().BeLessThanOrEqualTo(minimum + (0.1 * slack), because);
        }
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void Verdicts_and_minima_agree_with_vertex_enumeration(string engine)
    {
        var verdicts = new HashSet<SolveStatus>();
        for (int seed = 0; seed < 200; seed++)
        {
            var problem = SmallLinearProblem.Draw(new Random(seed));
            var result = Solvers[engine](problem);
            ShouldMatch(result, SmallLinearProblem.Minimum(problem), 1, $"seed {seed}");
            verdicts.Add(result.Status);
        }

        verdicts.Should().HaveCount(3);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void Multipliers_are_the_change_of_the_minimum_per_unit_of_the_bound(string engine)
    {
        // Minimise −5a − 4b + 2c with 6a + 4b ≤ 24, −a − 2b ≥ −6 and c ≥ 1. By hand: a = 3, b = 1.5.
        var problem = new LinearProblemBuilder();
        int a = problem.AddColumn(0, 100, -5), b = problem.AddColumn(0, 100, -4);
        problem.AddColumn(1, 100, 2);
        problem.AddRow([a, b], [6, 4], double.NegativeInfinity, 24);
        problem.AddRow([a, b], [-1, -2], -6, double.PositiveInfinity);

        var result = Solvers[engine](problem.Build());

        result.RowDuals.Should().Equal([-0.75, 0.5], (x, y) => Math.Abs(x - y) < 1e-6);
        result.ReducedCosts.Should().Equal([0, 0, 2], (x, y) => Math.Abs(x - y) < 1e-6);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void Numbers_that_no_solver_can_take_are_refused(string engine)
    {
        var problem = SmallLinearProblem.Draw(new Random(1), boxed: true);
        double[] Spoiled(double[] values, double value) => [value, .. values[1..]];

        foreach (var spoiled in new[]
        {
            problem with { Cost = Spoiled(problem.Cost, double.NaN) },
            problem with { Cost = Spoiled(problem.Cost, 1e30) },
            problem with { Upper = Spoiled(problem.Upper, double.NaN) },
            problem with { Lower = [] },
            problem with { IntegerColumns = [99] },
        })
        {
            FluentActions.Invoking(() => Solvers[engine](spoiled)).Should().Throw<ModelException>();
        }

        Solvers[engine](problem with { Lower = Spoiled(problem.Lower, 9) }).Status.Should().Be(SolveStatus.Infeasible);
    }
}
