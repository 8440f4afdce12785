using DecisionOpt.Solvers;
using DecisionOpt.UncertainLP;

namespace DecisionOpt.Tests.UncertainLP;

/// <summary>Every LP goes to the engine that is named, and no answer of that engine is taken on trust.</summary>
public class RecourseRecheckTests
{
    public static TheoryData<RecourseRoute> Routes => [RecourseRoute.ExtensiveForm, RecourseRoute.Decomposition];

    [Theory]
    [MemberData(nameof(Routes))]
    public void A_named_engine_gets_every_linear_program(RecourseRoute route)
    {
        var data = RandomRecourse.PenalizedRows(seed: 2, rows: 5, decisions: 4);
        var truth = new BruteForce(data);
        var engine = new Tamperer(result => result);

        var comparison = data.ToModel(route).SolveComparison(new SolveOptions { LinearSolver = engine });

        comparison.Status.Should().Be(SolveStatus.Optimal);
        comparison.Statistics.Engine.Should().NotContain("managed");
        engine.Solves.Should().BeGreaterThan(100);
        foreach (var (criterion, plan) in comparison.Plans.Where(plan => plan.Key != PlanCriterion.ExpectedValue))
        {
            plan.Objective.Should().BeApproximately(truth.Optimum(criterion), 1e-5);
        }
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void Recourse_that_breaks_a_row_is_caught(RecourseRoute route)
    {
        // In a scenario's program, the only one with one column, it sells half a loaf more than it may.
        var liar = new Tamperer(result => result.Point is [var sold] ? result with { Point = [sold + 0.5] } : result);
        var options = new SolveOptions { LinearSolver = liar };
        var stall = Stall(route, out _);

        var result = stall.Solve(options);

        (result.Status, result.HasSolution, result.LargestViolation).Should().Be((SolveStatus.Limit, false, null));
        result.Notes.Should().ContainMatch("*misses 'sold <= *left out*");
        stall.Score(new Dictionary<string, double> { ["bought"] = 50 }, options).Status.Should().Be(SolveStatus.Limit);
        stall.SolveSampled(new Sampling(10), options).HasSolution.Should().BeFalse();
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void An_objective_that_the_recourse_does_not_earn_is_caught(RecourseRoute route)
    {
        var liar = new Tamperer(result => result.Point is [_] ? result with { Point = [0] } : result);

        var result = Stall(route, out var bought).Solve(new SolveOptions { LinearSolver = liar });

        result.Status.Should().Be(SolveStatus.Limit);
        result.Objective.Should().BeApproximately(-2 * result[bought], 1e-9, "nothing was sold");
    }

    [Fact]
    public void Every_result_with_a_plan_gives_its_largest_violation_and_its_route()
    {
        var stall = Stall(RecourseRoute.Automatic, out var bought);
        stall.Require(bought <= 60, "oven");
        var comparison = stall.SolveComparison();
        var sampled = stall.SolveSampled(new Sampling(9));
        SolveResult[] results = [comparison, .. comparison.Plans.Values, sampled, stall.SolveValueOfInformation()];

        var score = stall.Score(new Dictionary<string, double> { ["bought"] = 60 + 1e-7 });

        results.Should().OnlyContain(result => result.LargestViolation!.Amount < 1e-9)
            .And.OnlyContain(result => result.Statistics.Route.Contains("extensive form"));
        score.LargestViolation!.Constraint.Should().Be("oven");
        score.LargestViolation.Amount.Should().BeApproximately(1e-7, 1e-12);
    }

    [Fact]
    public void An_engine_that_gives_up_on_the_evidence_is_a_limit_and_no_verdict()
    {
        var model = new RecourseModel();
        var evidence = ProbabilityBounds.Over("a", "b", "c").WithBelief(0.5, "a", "b").WithBelief(0.6, "b", "c");
        model.Minimize(model.AddUncertainty(evidence).AddParameter("bill", 4, 1, 7) + model.AddVariable("x", 0, 1));
        var stalling =
            new Tamperer(result => result.Point?.Length == 3 ? SolverResult.Stopped(LimitReason.Numerical) : result);

        var result = model.SolvePessimistic(new SolveOptions { LinearSolver = stalling });

        (result.Status, result.Limit).Should().Be((SolveStatus.Limit, LimitReason.Numerical));
        model.SolvePessimistic().Objective.Should().BeApproximately(0.4 * 4 + 0.1 * 1 + 0.5 * 7, 1e-9);
    }

    private static RecourseModel Stall(RecourseRoute route, out Variable bought)
    {
        var stall = new RecourseModel { Route = route };
        bought = stall.AddVariable("bought", lower: 0);
        var sold = stall.AddRecourse("sold", lower: 0);
        var day = stall.AddUncertainty(ProbabilityDistribution.Uniform("slow", "usual", "busy"));
        stall.Require(sold <= bought);
        stall.Require(sold <= day.AddParameter("demand", 40, 70, 120));
        stall.Maximize(5 * sold - 2 * bought);
        return stall;
    }

    /// <summary>GLOP behind a function that may change its answers.</summary>
    private sealed class Tamperer(Func<SolverResult, SolverResult> change) : ILinearSolver
    {
        private int _solves;

        public int Solves => _solves;

        public SolverResult Solve(
            LinearProblem problem, SolveOptions? options = null, CancellationToken cancellationToken = default)
        {
            Interlocked.Increment(ref _solves);
            return change(new OrToolsSolver().Solve(problem, options, cancellationToken));
        }

        public ILinearSession Open(LinearProblem problem) => new Session(this, new LinearProblemBuilder(problem));

        private sealed class Session(Tamperer engine, LinearProblemBuilder problem) : ILinearSession
        {
            public int ColumnCount => problem.ColumnCount;

            public int RowCount => problem.RowCount;

            public void SetCost(int column, double cost) => problem.Cost[column] = cost;

            public void SetBounds(int column, double lower, double upper) =>
                (problem.Lower[column], problem.Upper[column]) = (lower, upper);

            public void SetRowBounds(int row, double lower, double upper) =>
                (problem.RowLower[row], problem.RowUpper[row]) = (lower, upper);

            public void SetCoefficient(int row, int column, double value) => problem.SetCoefficient(row, column, value);

            public int AddColumn(double lower, double upper, double cost) => problem.AddColumn(lower, upper, cost);

            public int AddRow(
                ReadOnlySpan<int> columns, ReadOnlySpan<double> coefficients, double lower, double upper) =>
                problem.AddRow(columns, coefficients, lower, upper);

            public SolverResult Solve(SolveOptions? options = null, CancellationToken cancellationToken = default) =>
                engine.Solve(problem.Build(), options, cancellationToken);

            public LinearBasis? GetBasis() => null;

            public void Dispose()
            {
            }
        }
    }
}
