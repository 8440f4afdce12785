using DecisionOpt.Solvers;

namespace DecisionOpt.Tests.Solvers;

public class BranchAndBoundTests
{
    [Theory]
    [InlineData(1, 1, 20_000)]
    [InlineData(16, 5, 20_000)]
    [InlineData(4, 3, 2)]
    public void The_least_leaf_is_found_by_the_same_search_on_any_number_of_threads(int workers, int diveLength, int openLimit)
    {
        for (int seed = 0; seed < 20; seed++)
        {
            var leaves = new Leaves(seed);
            (double Value, double Bound, long Nodes, LimitReason Limit) Run(int threads)
            {
                var best = new Incumbent<string>(new GapRule(0, 0));
                var tree = new BranchAndBound<Range, string>(() => leaves, new SolveContext())
                {
                    Workers = workers,
                    DiveLength = diveLength,
                    OpenLimit = openLimit,
                    Threads = threads,
                };
                var limit = tree.Run(..Leaves.Count, double.NegativeInfinity, best);
                return (best.Value, best.Bound, tree.Nodes, limit);
            }

            var serial = Run(threads: 1);

            (serial.Value, serial.Bound, serial.Limit).Should().Be((leaves.Values.Min(), leaves.Values.Min(), LimitReason.None));
            Run(threads: 4).Should().Be(serial);
        }
    }

    [Fact]
    public void A_search_that_is_cut_short_keeps_a_valid_bound()
    {
        for (int nodes = 1; nodes < 30; nodes++)
        {
            var leaves = new Leaves(nodes);
            var best = new Incumbent<string>(new GapRule(0, 0));
            var tree = new BranchAndBound<Range, string>(() => leaves, new SolveContext()) { NodeLimit = nodes, OpenLimit = 3 };

            tree.Run(..Leaves.Count, double.NegativeInfinity, best).Should().Be(LimitReason.Iterations);

            best.Bound.Should().BeLessThanOrEqualTo(leaves.Values.Min());
        }
    }

    /// <summary>Numbers with many ties, whose ranges have a bound that is loose in proportion to their length.</summary>
    private sealed class Leaves(int seed) : INodeSolver<Range, string>
    {
        public const int Count = 256;

        public double[] Values { get; } = new Random(seed).GetItems([.. Enumerable.Range(0, 60).Select(k => (double)k)], Count);

        public void Expand(Range node, double bound, Incumbent<string> best, Stack<(Range, double)> children)
        {
            var (first, length) = node.GetOffsetAndLength(Count);
            best.Offer(Values[first], $"leaf {first}");
            foreach (Range half in length == 1 ? [] : new[] { first..(first + length / 2), (first + length / 2)..(first + length) })
            {
                children.Push((half, Values[half].Min() - length));
            }
        }
    }
}
