using DecisionOpt.Solvers;
using static DecisionOpt.Expression;

namespace DecisionOpt.Tests.Solvers;

public sealed class OuterApproximationSolverTests
{
    private readonly SmoothProblemWriter _write = new();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Cones_with_integers_match_enumeration(bool guided)
    {
        for (int seed = 0; seed < 20; seed++)
        {
            var problem = new PlantedProblem(seed, size: 8).Problem;
            int[] integers =
                [.. Enumerable.Range(0, problem.Linear.ColumnCount).Where(j => problem.Linear.Lower[j] < problem.Linear.Upper[j]).Take(2)];
            double[] relaxed = new InteriorPointSolver().Solve(problem).Point!, lower = [.. problem.Linear.Lower],
                upper = [.. problem.Linear.Upper];
            Array.ForEach(integers, j => (lower[j], upper[j]) = (Math.Round(relaxed[j]) - 1, Math.Round(relaxed[j]) + 1));
            problem = problem with { Linear = problem.Linear with { Lower = lower, Upper = upper } };
            double minimum = Enumerate(problem, integers);

            var result = new OuterApproximationSolver { IsGuided = guided }.Solve(
                problem with { Linear = problem.Linear with { IntegerColumns = integers } });

            result.Status.Should().Be(double.IsFinite(minimum) ? SolveStatus.Optimal : SolveStatus.Infeasible, $"seed {seed}");
            result.Objective.Should()
                .BeApproximately(minimum, double.IsFinite(minimum) ? 2e-6 * Math.Max(1, Math.Abs(minimum)) : 0, $"seed {seed}");
        }
    }

    [Fact]
    public void A_ball_that_holds_no_corner_of_the_cube_is_proven_infeasible_without_visiting_them()
    {
        const int Size = 24;
        var (linear, cone) = (new LinearProblemBuilder(), new SparseMatrixBuilder());
        cone.EndRow();
        for (int j = 0; j < Size; j++)
        {
            cone.AddRow([linear.AddColumn(0, 1, integer: true)], [1]);
        }

        var result = new OuterApproximationSolver().Solve(new ConicProblem
        {
            Linear = linear.Build(),
            ConeMatrix = cone.Build(Size),
            ConeOffsets = [Math.Sqrt(Size - 1) / 2, .. Enumerable.Repeat(-0.5, Size)],
            ConeSizes = [Size + 1],
        });

        result.Status.Should().Be(SolveStatus.Infeasible);
        result.Iterations.Should().BeLessThan(Size);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_smooth_problem_with_unbounded_integers_matches_enumeration(bool guided)
    {
        Variable n = _write.Add(0, integer: true), m = _write.Add(integer: true), x = _write.Add(0);
        var problem = _write.Convex((m - 2.4).Squared() + 0.3 * n - 2 * Log(n) - Sqrt(x), x + n + m <= 20);
        double minimum = Enumerable.Range(1, 20).SelectMany(a => Enumerable.Range(-5, 26 - a)
            .Select(b => Math.Pow(b - 2.4, 2) + 0.3 * a - 2 * Math.Log(a) - Math.Sqrt(20 - a - b))).Min();

        var result = new OuterApproximationSolver { IsGuided = guided }.Solve(problem);

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(minimum, 1e-5);
    }

    [Fact]
    public void Planes_alone_find_the_optimum_and_its_multiplier()
    {
        Variable a = _write.Add(0), b = _write.Add(0);

        var result = new OuterApproximationSolver { IsGuided = false }.Solve(_write.Convex(-Log(a) - 2 * Log(b), a * a + b * b <= 3));

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(-Math.Log(2), 1e-6);
        result.ConstraintDuals[0].Should().BeApproximately(-0.5, 1e-2);
    }

    [Fact]
    public void An_unbounded_relaxation_with_a_whole_point_is_unbounded()
    {
        Variable n = _write.Add(integer: true), x = _write.Add();

        new OuterApproximationSolver().Solve(_write.Convex(-n, x * x - n <= 0.5)).Status.Should().Be(SolveStatus.Unbounded);
    }

    [Fact]
    public void A_problem_not_marked_convex_is_refused()
    {
        new OuterApproximationSolver().Invoking(s => s.Solve(_write.General(Exp(_write.Add())))).Should().Throw<ModelException>();
    }

    private static double Enumerate(ConicProblem problem, int[] integers)
    {
        if (integers is not [int column, .. var rest])
        {
            return new InteriorPointSolver().Solve(problem).Objective;
        }

        return Enumerable.Range(0, 3).Min(step =>
        {
            double[] lower = [.. problem.Linear.Lower], upper = [.. problem.Linear.Upper];
            upper[column] = lower[column] += step;
            return Enumerate(problem with { Linear = problem.Linear with { Lower = lower, Upper = upper } }, rest);
        });
    }
}
