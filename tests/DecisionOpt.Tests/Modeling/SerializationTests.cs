using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using DecisionOpt.ChanceConstrained;
using DecisionOpt.DisjointMultilinear;
using DecisionOpt.Hierarchical;
using DecisionOpt.UncertainLP;

namespace DecisionOpt.Tests.Modeling;

public class SerializationTests
{
    private static readonly SolveOptions NoTime = new() { TimeLimit = TimeSpan.Zero };

    private static readonly JsonSerializerOptions WebOptions = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        Converters = { new JsonStringEnumConverter() },
    };

    public enum Trouble
    {
        None,
        Infeasible,
        Unbounded,
    }

    [Theory]
    [InlineData(Trouble.None, false)]
    [InlineData(Trouble.None, true)]
    [InlineData(Trouble.Infeasible, false)]
    [InlineData(Trouble.Unbounded, false)]
    public void Every_result_serialises_with_each_of_its_properties(Trouble trouble, bool stopped)
    {
        foreach (object result in Results(trouble, stopped ? NoTime : null))
        {
            var names = result.GetType().GetProperties().Where(property => property.GetIndexParameters() is [])
                .Select(property => property.Name);
            var json = JsonSerializer.SerializeToNode(result)!;

            json.AsObject().Select(member => member.Key).Should().BeEquivalentTo(names);
            JsonNode.DeepEquals(JsonSerializer.SerializeToNode(new { Plan = result })!["Plan"], json).Should().BeTrue();
            if (result is SolveResult solved)
            {
                var asBase = JsonSerializer.SerializeToNode(new[] { solved })![0]!;
                ((double?)asBase["Objective"]).Should().Be(solved.HasSolution ? solved.Objective : null);
                ((int)asBase["Status"]!).Should().Be((int)solved.Status);
            }
        }
    }

    [Fact]
    public void No_result_type_is_missing_from_these_tests()
    {
        var types = typeof(Model).Assembly.GetExportedTypes();
        var returned = types.Where(type => type.IsSubclassOf(typeof(Model)))
            .SelectMany(type => type.GetMethods())
            .Where(method => method.GetParameters().Any(parameter => parameter.ParameterType == typeof(SolveOptions)))
            .Select(method => method.ReturnType);

        Results(Trouble.None, null).Select(result => result.GetType()).Should()
            .Contain(types.Where(type => type.IsSubclassOf(typeof(SolveResult))).Union(returned));
    }

    [Fact]
    public void A_value_that_does_not_exist_is_null_in_JSON_and_still_throws_in_code()
    {
        var result = Program(Trouble.Infeasible).Solve();

        JsonSerializer.Serialize(result).Should().Contain("\"Objective\":null");
        FluentActions.Invoking(() => result.Objective).Should().Throw<InvalidOperationException>();
    }

    [Fact]
    public void The_callers_options_are_honoured()
    {
        JsonSerializer.Serialize(Program(Trouble.Infeasible).Solve(), WebOptions).Should()
            .Contain("\"status\":\"Infeasible\"").And.Contain("\"isIrreducible\"").And.NotContain("\"objective\"");
    }

    [Fact]
    public void Shortages_and_a_failed_unit_are_written_by_name()
    {
        var failing = new HierarchicalModel();
        var budget = failing.AddResource("budget", 1);
        failing.Minimize(failing.AddPrivateUnit("plant", new BrokenAgent(), [budget], ObjectiveSense.Minimize).Value);
        var failed = JsonSerializer.SerializeToNode(failing.Solve())!;
        var shortages = JsonSerializer.SerializeToNode(Firm(Trouble.Infeasible).Solve().Shortages)!;

        ((string?)failed["FailedUnit"]!["Name"]).Should().Be("plant");
        ((string?)failed["Failure"]!["Message"]).Should().Be("The line is down.");
        ((double)shortages["budget"]!).Should().BeApproximately(2 * 20 - 10, 1e-4);
    }

    private static IEnumerable<object> Results(Trouble trouble, SolveOptions? options)
    {
        var firm = Firm(trouble);
        var chance = Chance(trouble);
        var decision = Decision(trouble);
        var recourse = Recourse(trouble, Evidence.Unknown("low", "high"));
        var plan = recourse.SolveMinimaxRegret(options);
        return
        [
            Program(trouble).Solve(options),
            firm.Solve(options),
            firm.SolveFeasibleDirections(options),
            firm.SolveFrontier(new Dictionary<string, double> { ["a.budget"] = 5, ["b.budget"] = 5 }, 3, options),
            chance.Solve(options),
            chance.SolveFrontier(3, options),
            chance.Simulate(new Dictionary<string, double> { ["x"] = 1 }, 100),
            Bilinear(trouble).Solve(options),
            decision.Solve(options),
            decision.SolveSecurity(options),
            decision.SolveContraction(options),
            decision.SolveTornado("bold", "safe", options),
            decision.SolveWinShare("bold", "safe", 1000, options),
            plan,
            recourse.SolvePessimistic(options),
            recourse.SolveComparison(options),
            recourse.Score(new Dictionary<string, double> { ["x"] = 1 }, options),
            recourse.SolveSampled(new Sampling(4) { Criterion = PlanCriterion.Pessimistic }, options),
            Recourse(trouble, ProbabilityDistribution.Uniform("low", "high")).SolveValueOfInformation(options),
            .. plan.HasSolution ? plan.Scenarios() : [],
        ];
    }

    private static double Most(Trouble trouble) => trouble == Trouble.Unbounded ? double.PositiveInfinity : 10;

    private static double Needed(Trouble trouble) => trouble == Trouble.Infeasible ? 20 : 1;

    private static ProgramModel Program(Trouble trouble)
    {
        var model = new ProgramModel();
        var x = model.AddVariable("x", 0, Most(trouble));
        model.Require(x >= Needed(trouble));
        model.Maximize(x);
        return model;
    }

    private static HierarchicalModel Firm(Trouble trouble)
    {
        var model = new HierarchicalModel();
        var budget = model.AddResource("budget", 10);
        foreach (string name in new[] { "a", "b" })
        {
            var unit = model.AddUnit(name);
            var spent = unit.AddVariable($"{name}_spent", lower: Needed(trouble));
            unit.Use(budget, spent);
            unit.Maximize(spent + unit.AddVariable($"{name}_free", 0, Most(trouble)));
        }

        model.Maximize(model.Units.Sum(unit => unit.Value));
        return model;
    }

    private static ChanceModel Chance(Trouble trouble)
    {
        var model = new ChanceModel { Confidence = 0.9 };
        var x = model.AddVariable("x", 0, Most(trouble));
        var yield = model.AddNormal("yield", [1], Covariance.FromVariances(0.01))[0];
        model.Require(yield * x >= Needed(trouble));
        model.Maximize(yield * x);
        model.Minimize(0.1 * x);
        return model;
    }

    private static MultilinearModel Bilinear(Trouble trouble)
    {
        var model = new MultilinearModel();
        var x = model.AddVariable("x", 0, Most(trouble));
        model.Require(x >= Needed(trouble));
        model.Maximize(x + model.AddVariable("y", 0, 1) * model.AddVariable("z", 0, 1));
        return model;
    }

    private static DecisionModel Decision(Trouble trouble)
    {
        var model = new DecisionModel();
        var hit = Tree.Branch("hit", (0.3, 0.6), Tree.Utility(8, 12));
        model.AddAlternative("bold", Tree.Chance(hit, Tree.Branch("miss", Tree.Utility(0, 4))));
        model.Require(model.AddAlternative("safe", Tree.Utility(3, 6)).Utility >= Needed(trouble));
        model.SetSecurityLevel(2);
        return model;
    }

    private static RecourseModel Recourse(Trouble trouble, Evidence evidence)
    {
        var model = new RecourseModel();
        var x = model.AddVariable("x", 0, Most(trouble));
        model.Require(x >= Needed(trouble));
        model.Maximize(model.AddUncertainty(evidence).AddParameter("price", 1, 2) * x);
        return model;
    }

    private sealed class BrokenAgent : IUnitAgent
    {
        public Task<UnitAnswer> RespondAsync(
            IReadOnlyDictionary<string, double> allocation, CancellationToken cancellationToken) =>
            throw new IOException("The line is down.");
    }
}
