using DecisionOpt.ChanceConstrained;
using DecisionOpt.Solvers;
using DecisionOpt.Testing;
using static DecisionOpt.Expression;

namespace DecisionOpt.Tests.Modeling;

/// <summary>Continuous models in dollars, years and epoch seconds, where a small relative miss is a real one.</summary>
public class LargeOffsetTests
{
    private static readonly int Seeds = int.Parse(Environment.GetEnvironmentVariable("DECISIONOPT_SEEDS") ?? "4", null);

    public static TheoryData<string, bool> Shapes()
    {
        var shapes = new TheoryData<string, bool>();
        foreach (string shape in new[] { "linear", "quadratic", "logarithm", "norm", "disc", "chance" })
        {
            shapes.Add(shape, false);
            shapes.Add(shape, true);
        }

        return shapes;
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Floors_that_pass_a_budget_by_dollars_are_infeasible_and_those_within_it_are_met(string shape, bool floorsAreRows)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            double size = Math.Pow(10, 6 + seed % 4), first = Math.Round(size * random.Next(2, 7) / 10);
            double[] floors = [3 * first, 4 * first];
            double needed = shape is "norm" or "disc" ? 5 * first : 7 * first, step = random.Next(5, 500);

            var (tight, _) = Solve(shape, floors, floorsAreRows, needed - step);
            var (ample, used) = Solve(shape, floors, floorsAreRows, needed + step);

            tight.Status.Should().Be(SolveStatus.Infeasible, $"seed {seed}");
            tight.Conflict!.Constraints.Should().Contain("budget");
            ample.Status.Should().Be(SolveStatus.Optimal, $"seed {seed}");
            used().Should().BeLessThan(needed + step + 0.01, $"seed {seed}");
            ample.Values.Values.Zip(floors, (value, floor) => floor - value).Max().Should().BeLessThan(0.01);
        }
    }

    [Theory]
    [InlineData(3000, false)]
    [InlineData(3599, false)]
    [InlineData(5000, true)]
    public void A_deadline_in_epoch_seconds_is_kept_to_the_second(double allowed, bool isFeasible)
    {
        const double Now = 1798790400;
        var model = new ProgramModel();
        Variable start = model.AddVariable("start", Now), speed = model.AddVariable("speed", 10, 30);
        model.Require(start + 108000 / speed <= Now + allowed, "deadline");
        model.Minimize(speed.Squared());

        var result = model.Solve();

        (result.Status, result.HasSolution).Should().Be((isFeasible ? SolveStatus.Optimal : SolveStatus.Infeasible, isFeasible));
        if (isFeasible)
        {
            result[speed].Should().BeApproximately(108000 / allowed, 1e-4);
        }
    }

    [Theory]
    [InlineData(2, double.PositiveInfinity)]
    [InlineData(2, 1e12)]
    [InlineData(3, double.PositiveInfinity)]
    public void A_trend_on_years_fits_as_well_as_one_on_their_distance_from_the_middle(int degree, double bound)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            double[] offsets = [.. Enumerable.Range(-5 - seed % 8, 11 + 2 * (seed % 8)).Select(t => (double)t)];
            double[] sales = [.. offsets.Select(t => Math.Round(20 + 3 * t + 0.4 * t * t + 0.02 * t * t * t + 5 * random.NextDouble()))];
            var model = new ProgramModel();
            var c = model.AddVariables("c", degree + 1, -bound, bound);
            model.Minimize(offsets.Zip(sales).Sum(row =>
                (c.Dot([.. c.Select((_, power) => Math.Pow(2020 + row.First, power))]) - row.Second).Squared()));

            var result = model.Solve();

            var fit = MathNet.Numerics.Fit.PolynomialFunc(offsets, sales, degree);
            double minimum = offsets.Zip(sales, (t, y) => Math.Pow(fit(t) - y, 2)).Sum();
            result.Status.Should().Be(SolveStatus.Optimal, $"seed {seed}");
            result.Objective.Should().BeApproximately(minimum, 1e-6 * minimum, $"seed {seed}");
        }
    }

    [Fact]
    public void An_engine_called_directly_holds_a_point_to_the_same_standard()
    {
        // (6e8, 8e8) has the length 1e9, which is 90 too much.
        var linear = new LinearProblemBuilder();
        var cone = new SparseMatrixBuilder();
        cone.EndRow();
        cone.AddRow([linear.AddColumn(6e8, double.PositiveInfinity, 1)], [1]);
        cone.AddRow([linear.AddColumn(8e8, double.PositiveInfinity, 1)], [1]);
        var problem = new ConicProblem
        {
            Linear = linear.Build(),
            ConeMatrix = cone.Build(2),
            ConeOffsets = [1e9 - 90, 0, 0],
            ConeSizes = [3],
        };

        new InteriorPointSolver().Solve(problem).Status.Should().Be(SolveStatus.Infeasible);
    }

    [Theory]
    [InlineData(1e-7, SolveStatus.Optimal)]
    [InlineData(30, SolveStatus.Limit)]
    public void The_largest_miss_is_named_and_a_point_that_breaks_a_row_is_withheld(double miss, SolveStatus status)
    {
        var model = new ProgramModel();
        Variable x = model.AddVariable("x", 0, 100), open = model.AddVariable("open", 1, 1, integer: true);
        model.Require(x <= 20 + 1e9 * (1 - open), "cap");
        model.Maximize(x);

        var result = model.Solve(new SolveOptions { LinearSolver = new FixedAnswer([20 + miss, 1], -20 - miss) });

        (result.Status, result.HasSolution).Should().Be((status, status == SolveStatus.Optimal));
        if (result.HasSolution)
        {
            result.LargestViolation.Should().Be(new ConstraintViolation(Exact.Sum((1, 20 + miss), (-1, 20)), "cap"));
        }
        else
        {
            result.Notes.Should().ContainSingle().Which.Should().Contain("'cap' by 30");
            result.Values.Should().BeEmpty();
        }
    }

    private static (SolveResult Result, Func<double> Used) Solve(string shape, double[] floors, bool floorsAreRows, double budget)
    {
        AlgebraicModel model = shape == "chance" ? new ChanceModel() : new ProgramModel();
        Variable x = model.AddVariable("x", floorsAreRows ? 0 : floors[0]), y = model.AddVariable("y", floorsAreRows ? 0 : floors[1]);
        Constraint Require(Relation relation, string name) =>
            model is ChanceModel chance ? chance.Require(relation, name: name) : ((ProgramModel)model).Require(relation, name);
        Require(x >= (floorsAreRows ? floors[0] : 0), "x floor");
        Require(y >= (floorsAreRows ? floors[1] : 0), "y floor");
        Require(shape == "norm" ? Sqrt(x * x + y * y) <= budget : shape == "disc" ? (x * x + y * y) / budget <= budget : x + y <= budget, "budget");
        SolveResult result;
        if (model is ChanceModel risky)
        {
            risky.Maximize(risky.AddNormal("a", 1, 0.1) * x + risky.AddNormal("b", 1, 0.2) * y, confidence: 0.9);
            result = risky.SolveWeighted();
        }
        else
        {
            var program = (ProgramModel)model;
            program.Maximize(shape == "quadratic" ? -(x - budget).Squared() - (y - budget).Squared()
                : shape == "logarithm" ? Log(x) + Log(y)
                : x + 2 * y);
            result = program.Solve();
        }

        return (result, () => shape is "norm" or "disc" ? double.Hypot(result[x], result[y]) : Exact.Sum((1, result[x]), (1, result[y])));
    }

    private sealed class FixedAnswer(double[] point, double objective) : ILinearSolver
    {
        public ILinearSession Open(LinearProblem problem) => throw new NotSupportedException();

        public SolverResult Solve(LinearProblem problem, SolveOptions? options = null, CancellationToken cancellationToken = default) =>
            new() { Status = SolveStatus.Optimal, Point = point, Objective = objective, Bound = objective };
    }
}
