using DecisionOpt.DisjointMultilinear;
using DecisionOpt.Solvers;
using static DecisionOpt.DisjointMultilinear.Tree;

namespace DecisionOpt.Tests.DisjointMultilinear;

public class TreeShortcutTests
{
    [Fact]
    public void Totally_ranked_utilities_agree_with_trying_each_step_function()
    {
        for (var seed = 0; seed < 2; seed++)
        {
            var model = new DecisionModel();
            var roots = Array.ConvertAll(["A", "B"], name => model.AddAlternative(name, Event(() => Event(() => Utility(0, 1)))));
            var ranked = model.Variables.Where(variable => variable.Name[0] == 'u').ToArray();
            new Random(seed).Shuffle(ranked);
            Array.ForEach([.. ranked.Zip(ranked.Skip(1))], pair => model.Require(pair.First >= pair.Second));

            // At a vertex of the ranking, the best few utilities are 1 and the rest are 0.
            var expected = Enumerable.Range(0, ranked.Length + 1).Select(count => ranked[..count].Select(u => u.Name).ToHashSet())
                .Min(ones => Least(roots[0], leaf => ones.Contains(leaf.Utility.Name) ? 1 : 0)
                    + Least(roots[1], leaf => ones.Contains(leaf.Utility.Name) ? -1 : 0));

            model.Solve().Alternatives["A"].Leads["B"].Min.Value.Should().BeApproximately(expected, 1e-6);
            model.SolveContraction().Status.Should().Be(SolveStatus.Optimal);
        }
    }

    [Fact]
    public void A_sweep_of_the_weights_agrees_with_rolling_back_for_each_set_of_criteria()
    {
        var (random, model) = (new Random(1), new DecisionModel());
        string[] criteria = [.. Enumerable.Range(0, 8).Select(k => $"k{k}")];
        Array.ForEach(criteria, name => model.AddCriterion(name, (0, 0.25)));
        var root = model.AddAlternative(
            "A", Event(() => Event(() => Criteria(criteria.Select(name => Branch(name, Utility(random.NextDouble())))))));

        // At a vertex, four criteria share the weight.
        var expected = Enumerable.Range(0, 256).Where(set => int.PopCount(set) == 4)
            .Min(set => Least(root, leaf => leaf.Branches.Where((_, k) => ((set >> k) & 1) == 1).Average(score => score.Utility.Lower)));

        var context = new SolveContext();
        var frame = DecisionFrame.Of(model, new StatementSystem(model), context)!;
        var sum = frame.Nest(ExtremeFinder.Lead(0));
        sum.Gather(frame.Region);
        var tree = new LinkedTree(sum.Forks, frame.Region, _ => 0);
        var start = new Minimum<double[]>(1, 0, tree.Region.StartingPoint());
        var found = SharedBlockSweep.Run(tree, SharedBlockSweep.BlockOf(tree)!.Value, start, SearchSettings.For(context, 1))!;

        found.Value.Should().BeApproximately(expected, 1e-9);
        found.Bound.Should().BeApproximately(expected, 1e-9);
    }

    [Fact]
    public void The_conflict_is_the_shortest_cycle_of_strict_comparisons()
    {
        const int Count = 7;
        for (var seed = 0; seed < 30; seed++)
        {
            var (random, model) = (new Random(seed), new DecisionModel());
            var u = Enumerable.Range(0, Count).Select(k => model.AddAlternative($"A{k}", Utility(0, 100)).Utility).ToList();
            var arcs = Enumerable.Range(0, Count).Select(k => (From: k, To: (k + 1) % Count))
                .Concat(Enumerable.Range(0, 4).Select(_ => (From: random.Next(Count), To: random.Next(Count))))
                .Where(arc => arc.From != arc.To).Distinct().ToList();
            arcs.ForEach(arc => model.Require(u[arc.From] >= u[arc.To] + 1));

            var (walks, shortest) = (arcs, 1);
            for (; !walks.Exists(walk => walk.From == walk.To); shortest++)
            {
                walks = [.. walks.Join(arcs, walk => walk.To, arc => arc.From, (walk, arc) => (walk.From, arc.To)).Distinct()];
            }

            var result = model.Solve();
            result.Conflict!.Constraints.Should().HaveCount(shortest, $"seed {seed}");
            result.Notes.Should().BeEmpty();
        }
    }

    private static Tree Event(Func<Tree> next) => Chance(Enumerable.Range(0, 4).Select(e => Branch($"e{e}", (0.1, 0.4), next())));

    /// <summary>Rolls back events of four outcomes, of which the two worst get 0.4 and the others 0.1.</summary>
    private static double Least(DecisionNode node, Func<DecisionNode, double> valueOf) => node.Kind == NodeKind.Chance
        ? BruteForce.Dot([0.4, 0.4, 0.1, 0.1], [.. node.Branches.Select(branch => Least(branch, valueOf)).Order()])
        : valueOf(node);
}
