using DecisionOpt.DisjointMultilinear;
using DecisionOpt.Solvers;

namespace DecisionOpt.Tests.DisjointMultilinear;

public class OptimizerPropertyTests
{
    [Theory]
    [InlineData(2, 4)]
    [InlineData(3, 3)]
    [InlineData(4, 2)]
    public void Both_methods_agree_with_full_enumeration(int blocks, int largestBlock)
    {
        for (var seed = 0; seed < 100; seed++)
        {
            var program = new RandomProgram(seed, blocks, largestBlock);
            var sign = seed % 2 == 0 ? 1 : -1;
            var (model, expected) = (program.Build(costScale: sign), sign * program.Minimum());
            foreach (var result in new[] { model.Solve(), model.SolveCuttingPlane() })
            {
                result.Status.Should().Be(SolveStatus.Optimal, $"seed {seed}");
                result.Objective.Should().BeApproximately(expected, 1e-6 * Math.Max(1, Math.Abs(expected)), $"seed {seed}");
                (sign * result.Bound).Should().BeLessThanOrEqualTo((sign * expected) + 1e-8, $"seed {seed}");
            }
        }
    }

    [Theory]
    [InlineData("RLT", 2, 4)]
    [InlineData("tree", 2, 4)]
    [InlineData("tree", 3, 3)]
    public void The_routes_for_large_problems_agree_with_full_enumeration(string route, int blocks, int largestBlock)
    {
        var context = new SolveContext();
        for (var seed = 0; seed < 50; seed++)
        {
            var program = new RandomProgram(seed, blocks, largestBlock);
            var found = GlobalSearch.Minimize(ProblemOf(program.Build(), context), SearchSettings.For(context, 1), (part, settings) =>
            {
                // From a poor start, so that a wrong bound cannot hide behind a lucky climb.
                var start = part.Region.StartingPoint();
                return route == "RLT" && BilinearForm.Of(part) is { } form
                    ? RltSearch.Run(form, new(part.ValueAt(start), part.TermwiseBound, start), settings)
                    : TreeSolver.Minimize(part, settings);
            });
            var expected = program.Minimum();
            found.Value.Should().BeApproximately(expected, 1e-4, $"seed {seed}");
            found.Bound.Should().BeInRange(expected - 2e-4, expected + 1e-8, $"seed {seed}");
        }
    }

    [Theory]
    [InlineData(1e-6, 1, 1)]
    [InlineData(1e6, 1, 1)]
    [InlineData(1, 1e-6, 1)]
    [InlineData(1, 1e6, 1)]
    [InlineData(1, 1, 1e-6)]
    [InlineData(1, 1, 1e6)]
    public void Units_and_order_do_not_change_the_optimum(double costScale, double rowScale, double variableScale)
    {
        for (var seed = 0; seed < 15; seed++)
        {
            var program = new RandomProgram(seed, 2 + (seed % 2), 3);
            var (model, expected) = (program.Build(costScale, rowScale, variableScale, shuffle: seed), program.Minimum());
            foreach (var result in new[] { model.Solve(), model.SolveCuttingPlane() })
            {
                (result.Objective / costScale).Should().BeApproximately(expected, 1e-5 * Math.Max(1, Math.Abs(expected)), $"seed {seed}");
                (result.Bound / costScale).Should().BeLessThanOrEqualTo(expected + 1e-7, $"seed {seed}");
            }
        }
    }

    [Fact]
    public void The_walk_finds_exactly_the_vertices_of_degenerate_polytopes()
    {
        for (var seed = 0; seed < 100; seed++)
        {
            var rows = new RandomProgram(seed, 1, 4).FirstBlock;
            var size = rows[0].A.Length;
            var context = new SolveContext();
            var polytope = new Polytope(
                [.. rows.Take(size).Select(row => row.Lower)],
                [.. rows.Take(size).Select(row => row.Upper)],
                [.. rows.Skip(size).Select(row => RangedRow.FromDense(row.A, row.Lower, row.Upper))]);
            var expected = BruteForce.Vertices(size, rows);

            // The walk can start from a vertex or from inside, as different engines leave it.
            double[] inside = [.. Enumerable.Range(0, size).Select(j => expected.Average(vertex => vertex[j]))];
            foreach (var start in new[] { expected[0], inside })
            {
                var tableau = new Tableau(polytope, [.. start.Select(_ => 1.0)], start, context);
                var found = new VertexEnumerator(tableau).VerticesWithin(10_000, context)!;

                found.Should().HaveSameCount(expected, $"seed {seed}");
                expected.Should().OnlyContain(vertex => found.Any(own => BruteForce.AreClose(own, vertex)), $"seed {seed}");
            }
        }
    }

    private static BlockProblem ProblemOf(MultilinearModel model, SolveContext context)
    {
        var constraints = new Lowering(model.Variables).AddLinearConstraints(model.Constraints).Linear.Build();
        var partition = Partition.Of(constraints, column => $"{column}", context)!;
        return new BlockProblem(partition.Region, Polynomial.TryFrom(model.Objective!.Expression)!.Monomials
            .Select(term => new BlockTerm(term.Coefficient, [.. term.Symbols.Select(column => partition.PositionOf[column]).Order()])));
    }
}
