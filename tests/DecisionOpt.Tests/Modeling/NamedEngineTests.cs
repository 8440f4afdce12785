using DecisionOpt.ChanceConstrained;
using DecisionOpt.DisjointMultilinear;
using DecisionOpt.Hierarchical;
using DecisionOpt.Solvers;
using DecisionOpt.Testing;
using DecisionOpt.UncertainLP;

namespace DecisionOpt.Tests.Modeling;

/// <summary>A model of every type whose answer is known by hand, solved by default and on each linear engine by name.</summary>
public class NamedEngineTests
{
    private static readonly Dictionary<string, (Func<SolveOptions, (SolveResult, double)> Solve, double Answer)> Models = new()
    {
        ["linear program"] = (options => WithObjective(Workshop(integer: false).Solve(options)), 21),
        ["integer program"] = (options => WithObjective(Workshop(integer: true).Solve(options)), 20),
        ["integer quadratic program"] = (options => WithObjective(Rounding().Solve(options)), 0.25),
        ["chance"] = (options => WithObjective(Stock().Solve(options)), 2 * 116.44853626951472),
        ["hierarchical"] = (options => WithObjective(Divisions().Solve(options)), 26),
        ["multilinear"] = (options => WithObjective(Bilinear().Solve(options)), -8),
        ["decision"] = (Decide, 7.6),
        ["extensive form"] = (options => WithObjective(Newsvendor(RecourseRoute.ExtensiveForm).SolvePessimistic(options)), 22),
        ["L-shaped"] = (options => WithObjective(Newsvendor(RecourseRoute.Decomposition).SolvePessimistic(options)), 22),
        ["regret"] = (options => WithObjective(Newsvendor(RecourseRoute.Automatic).SolveMinimaxRegret(options)), 1.5),
    };

    public static TheoryData<string> Names => [.. Models.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_LP_arrives_at_GLOP_when_it_is_named_and_the_answer_stays(string name)
    {
        var glop = new CountingSolver();

        SolveResult[] results = [Solve(name, null), Solve(name, glop), Solve(name, new SimplexSolver())];

        glop.Problems.Should().BePositive();
        results[1].Statistics.Engine.Should().Contain(nameof(CountingSolver)).And.MatchRegex("GLOP|SCIP").And.NotContain("simplex");
        results[2].Statistics.Engine.Should().Contain("managed simplex").And.NotMatchRegex("GLOP|SCIP");
    }

    [Fact]
    public void Every_result_says_how_it_was_reached_and_how_well_its_plan_holds()
    {
        foreach (var result in Enumerable.Range(0, SmallSolves.KindCount).Select(seed => SmallSolves.Run(seed)))
        {
            result.Statistics.Route.Should().NotBeEmpty();
            if (result.HasSolution)
            {
                result.LargestViolation!.Amount.Should().BeInRange(0, 1e-6, result.Statistics.Route);
            }
        }

        var integer = Workshop(integer: true).Solve().Statistics;
        (integer.Route, integer.Nodes > 1, integer.Iterations > 1).Should().Be(("mixed-integer linear program", true, true));
    }

    private static SolveResult Solve(string name, ILinearSolver? engine)
    {
        var (result, answer) = Models[name].Solve(new SolveOptions { LinearSolver = engine });
        result.Status.Should().Be(SolveStatus.Optimal, $"on {engine}");
        answer.Should().BeApproximately(Models[name].Answer, 1e-6 * Math.Max(1, Math.Abs(answer)), $"on {engine}");
        return result;
    }

    private static (SolveResult, double) WithObjective(SolveResult result) => (result, result.Objective);

    /// <summary>The best plan is (3, 1.5), or in whole numbers (4, 0).</summary>
    private static ProgramModel Workshop(bool integer)
    {
        var model = new ProgramModel();
        var x = model.AddVariables("x", 2, lower: 0, integer: integer);
        model.Require(x.Dot([6, 4]) <= 24);
        model.Require(x.Dot([1, 2]) <= 6);
        model.Maximize(x.Dot([5, 4]));
        return model;
    }

    /// <summary>0.3² + 0.4².</summary>
    private static ProgramModel Rounding()
    {
        var model = new ProgramModel();
        var x = model.AddVariables("x", 2, -9, 9, integer: true);
        model.Minimize((x[0] - 1.3).Squared() + (x[1] + 2.6).Squared());
        return model;
    }

    /// <summary>Stock the 95% quantile of demand.</summary>
    private static ChanceModel Stock()
    {
        var model = new ChanceModel { Confidence = 0.95 };
        var stock = model.AddVariable("stock", lower: 0);
        model.Require(stock >= model.AddNormal("demand", 100, 10));
        model.Minimize(2 * stock);
        return model;
    }

    /// <summary>The better division takes 6 at a gain of 3, and the other the remaining 4 at a gain of 2.</summary>
    private static HierarchicalModel Divisions()
    {
        var model = new HierarchicalModel();
        var budget = model.AddResource("budget", 10);
        foreach (int gain in new[] { 2, 3 })
        {
            var unit = model.AddUnit($"unit{gain}");
            var spent = unit.AddVariable($"spent{gain}", 0, 6);
            unit.Use(budget, spent);
            unit.Maximize(gain * spent);
        }

        model.Maximize(model.Units.Sum(unit => unit.Value));
        return model;
    }

    /// <summary>Both blocks have the vertices (0, 0), (2, 0), (0, 2) and (4/3, 4/3). The best pair is (2, 0) twice.</summary>
    private static MultilinearModel Bilinear()
    {
        var model = new MultilinearModel();
        KeyedList<Variable> x = model.AddVariables("x", 2, lower: 0), y = model.AddVariables("y", 2, lower: 0);
        foreach (var block in new[] { x, y })
        {
            model.Require(block.Dot([2, 1]) <= 4);
            model.Require(block.Dot([1, 2]) <= 4);
        }

        model.Minimize(-2 * x[0] * y[0] - x[1] * y[1]);
        return model;
    }

    /// <summary>At best a hit has the odds 0.6, and the statement leaves 10 for a hit and 4 for a miss.</summary>
    private static (SolveResult, double) Decide(SolveOptions options)
    {
        var model = new DecisionModel();
        var bold = model.AddAlternative(
            "bold", Tree.Chance(Tree.Branch("hit", (0.3, 0.6), Tree.Utility(8, 12)), Tree.Branch("miss", Tree.Utility(0, 4))));
        model.AddAlternative("safe", Tree.Utility(3, 6));
        model.Require(bold["hit"].Utility + 0.5 * bold["miss"].Utility <= 12);
        var result = model.Solve(options);
        return (result, result.Alternatives[0].ExpectedUtility.Max.Value);
    }

    /// <summary>
    /// With p the odds of the high demand, buying x between 10 and 20 costs x + 4p·(20 − x). For p in [0.1, 0.3] the worst
    /// case is least at x = 20, where it is 20, plus the fee of 2. The regrets are 0.6·(x − 10) and 0.2·(20 − x).
    /// </summary>
    private static RecourseModel Newsvendor(RecourseRoute route)
    {
        var model = new RecourseModel { Route = route };
        Variable bought = model.AddVariable("bought", 0, 30), rushed = model.AddRecourse("rushed", lower: 0);
        Variable borrowed = model.AddRecourse("borrowed", lower: 0);
        var odds = model.AddUncertainty(ProbabilityIntervals.Of(("low", 0.7, 0.9), ("high", 0.1, 0.3)));
        model.Require(bought + rushed + borrowed >= odds.AddParameter("demand", 10, 20));
        model.Require(borrowed <= rushed);
        model.Minimize(2 + bought + 4 * rushed + 5 * borrowed);
        return model;
    }

    private sealed class CountingSolver : ILinearSolver
    {
        private readonly OrToolsSolver _inner = new();
        private int _problems;

        public int Problems => _problems;

        public ILinearSession Open(LinearProblem problem)
        {
            Interlocked.Increment(ref _problems);
            return _inner.Open(problem);
        }
    }
}
