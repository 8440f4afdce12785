using DecisionOpt.DisjointMultilinear;
using DecisionOpt.Solvers;
using static DecisionOpt.DisjointMultilinear.Tree;

namespace DecisionOpt.Tests.DisjointMultilinear;

public class DecisionPropertyTests
{
    [Fact]
    public void Linked_trees_agree_with_full_enumeration()
    {
        var solved = 0;
        for (var seed = 0; seed < 120; seed++)
        {
            var decision = new RandomDecision(seed);
            var (result, outcomes) = (decision.Model.Solve(), decision.Outcomes());
            result.Status.Should().Be(outcomes.Count == 0 ? SolveStatus.Infeasible : SolveStatus.Optimal, $"seed {seed}");
            foreach (var (a, own) in result.Alternatives.Index())
            {
                Check(own.ExpectedUtility, outcomes.Select(e => e[a]), seed);
                Check(own.LeadOverAverage!, outcomes.Select(e => e[a] - ((e.Sum() - e[a]) / (e.Length - 1))), seed);
                own.MaxRegret.Value.Should().BeApproximately(outcomes.Max(e => e.Max() - e[a]), 1e-5, $"seed {seed}");
                foreach (var (b, rival) in result.Alternatives.Index().Where(other => other.Index != a))
                {
                    Check(own.Leads[rival.Name], outcomes.Select(e => e[a] - e[b]), seed);
                    var dominates = outcomes.All(e => e[b] >= e[a] - 1e-9) && outcomes.Any(e => e[b] > e[a] + 1e-9);
                    own.DominatedBy.Contains(rival.Name).Should().Be(dominates, $"seed {seed}");
                }

                solved++;
            }
        }

        solved.Should().BeGreaterThan(150);
    }

    [Fact]
    public void The_reported_values_attain_each_lead_and_meet_the_statements()
    {
        for (var seed = 0; seed < 40; seed++)
        {
            var model = new RandomDecision(seed).Model;
            foreach (var lead in model.Solve().Alternatives.Take(1).SelectMany(own => new[] { own.Leads["A1"].Min, own.Leads["A1"].Max }))
            {
                double ValueOf(string root) => RandomDecision.Evaluate(model.Alternatives[root], name => lead.At[name]);
                (ValueOf("A0") - ValueOf("A1")).Should().BeApproximately(lead.Value, 1e-12);
                double[] point = [.. model.Variables.Select(variable => lead.At.GetValueOrDefault(variable.Name, double.NaN))];
                model.Statements.Where(statement => !double.IsNaN(Evaluation.Of(statement.Relation.Body, point)))
                    .Should().AllSatisfy(statement => Recheck.Violation(statement.Relation, point).Should().BeLessThan(1e-9));
            }
        }
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1e6)]
    public void The_unit_of_utility_does_not_matter(double unit)
    {
        for (var seed = 0; seed < 30; seed++)
        {
            var (plain, scaled) = (new RandomDecision(seed).Model.Solve(), new RandomDecision(seed, unit).Model.Solve());

            // A conflict of 1e-7 is within the feasibility tolerance, so it may end as a limit; it may never end as an answer.
            scaled.Status.Should()
                .BeOneOf([plain.Status, .. plain.Status == SolveStatus.Infeasible ? new[] { SolveStatus.Limit } : []], $"seed {seed}");
            scaled.Alternatives.Should().HaveSameCount(plain.Alternatives);
            foreach (var (expected, actual) in plain.Alternatives.Zip(scaled.Alternatives))
            {
                (actual.LeadOverAverage!.Min.Value / unit).Should()
                    .BeApproximately(expected.LeadOverAverage!.Min.Value, 1e-5, $"seed {seed}");
                actual.DominatedBy.Should().Equal(expected.DominatedBy, $"seed {seed}");
            }
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.01)]
    public void Blocks_with_too_many_vertices_to_list_agree_with_one_linear_program_for_each_distribution(double margin)
    {
        for (var seed = 0; seed < 4; seed++)
        {
            var (random, model) = (new Random(seed), new DecisionModel());
            Tree Outcomes() =>
                Chance(Enumerable.Range(0, 5).Select(k => Branch($"e{k}", 0.2, Utility(random.Next(4) / 10.0, random.Next(6, 11) / 10.0))));
            Tree Grow() => Chance(
                Branch("x", Chance(Branch("x", (0.2, 0.7), Outcomes()), Branch("y", Outcomes()))), Branch("y", (0.3, 0.6), Outcomes()));
            var (a, b) = (model.AddAlternative("A", Grow()), model.AddAlternative("B", Grow()));
            var utilities = model.Variables.Where(variable => variable.Name[0] == 'u').ToArray();
            random.Shuffle(utilities);
            for (var k = 1; k < utilities.Length; k++)
            {
                model.Require(utilities[k] >= utilities[random.Next(k)] + margin);
            }

            var expected = BruteForce.Combinations(Enumerable.Repeat<List<double[]>>([[0.2, 0.4], [0.2, 0.7], [0.7, 0.4], [0.7, 0.7]], 2))
                .Min(p => LeastLead(model, name => (name[2] == 'A' ? 1 : -1) * Reach(name, p[name[2] == 'A' ? ..2 : 2..])));
            model.Solve().Alternatives[a.Name].Leads[b.Name].Min.Value.Should().BeApproximately(expected, 2e-6, $"seed {seed}");
        }

        static double Reach(string name, double[] p) => 0.2 * (name[4] == 'y' ? 1 - p[1] : p[1] * (name[6] == 'x' ? p[0] : 1 - p[0]));
    }

    [Fact]
    public void Many_criteria_agree_with_sorting_the_weights_for_each_pair_of_distributions()
    {
        // Two of six outcomes share the probability and six of eighteen criteria share the weight, at every vertex.
        var (random, model) = (new Random(2), new DecisionModel());
        string[] criteria = [.. Enumerable.Range(0, 18).Select(k => $"k{k}")];
        Array.ForEach(criteria, name => model.AddCriterion(name, (0, 1 / 6.0)));
        Tree Scores() => Criteria(criteria.Select(name => Branch(name, Utility(random.NextDouble()))));
        var roots = Array.ConvertAll(["A", "B"], name =>
            model.AddAlternative(name, Chance(Enumerable.Range(0, 6).Select(e => Branch($"e{e}", (0, 0.5), Scores())))));
        var scores = Array.ConvertAll(roots, root => root.Branches.SelectMany((first, e) => root.Branches.Take(e)
            .Select(second => Array.ConvertAll(criteria, k => (first[k].Utility.Lower + second[k].Utility.Lower) / 2))).ToList());

        var leads = scores[0].SelectMany(a => scores[1].Select(b => a.Zip(b, (x, y) => x - y).Order().ToList()));

        Check(model.Solve()
            .Alternatives["A"].Leads["B"], leads.SelectMany(lead => new[] { lead[..6].Average(), lead[^6..].Average() }), seed: 2);
    }

    private static double LeastLead(DecisionModel model, Func<string, double> costOf) => new OrToolsSolver()
        .Solve(new Lowering(model.AllVariables).AddLinearConstraints(model.AllConstraints).Linear.Build() with { Cost = [.. model.Variables.Select(v => v.Name[0] == 'u' ? costOf(v.Name) : 0)] })
        .Objective;

    private static void Check(ValueRange range, IEnumerable<double> values, int seed)
    {
        var (least, most) = (values.Min(), values.Max());
        range.Min.Value.Should().BeApproximately(least, 1e-5, $"seed {seed}");
        range.Max.Value.Should().BeApproximately(most, 1e-5, $"seed {seed}");
        range.Min.Bound.Should().BeLessThanOrEqualTo(least + 1e-9, $"seed {seed}");
        range.Max.Bound.Should().BeGreaterThanOrEqualTo(most - 1e-9, $"seed {seed}");
    }
}
