using DecisionOpt.Solvers;

namespace DecisionOpt.Tests.Modeling;

public sealed class FrontierTests
{
    [Fact]
    public void Two_objectives_in_different_units_get_even_steps_from_end_to_end()
    {
        var arc = Enumerable.Range(0, 1001).Select(i => Math.SinCos(i * Math.PI / 2000)).Select(p => new[] { -1e4 * p.Sin, -p.Cos });

        var points = Trace(arc, 11).Points.Select(point => (X: point.Values[0] / 1e4, Y: point.Values[1])).ToList();

        double[] steps = [.. points.Zip(points.Skip(1), (a, b) => double.Hypot(a.X - b.X, a.Y - b.Y))];
        points.Should().HaveCount(11);
        (points[0].X, points[^1].Y).Should().Be((-1, -1));
        (steps.Max() / steps.Min()).Should().BeLessThan(Math.Sqrt(2));
    }

    [Fact]
    public void Ties_are_broken_and_plans_that_no_weights_reach_are_found()
    {
        double[][] plans = [[0, 20], [0, 10], [8, 8], [7, 8], [20, 0], [10, 0]];

        Trace(plans, 20).Points.Select(point => point.Plan).Should().Equal(plans[1], plans[3], plans[5]);
    }

    [Fact]
    public void Objectives_that_coincide_give_one_point() =>
        Trace([[3, 6, 3], [1, 2, 1], [2, 4, 2]], 1000).Points.Should().ContainSingle().Which.Values.Should().Equal(1, 2, 1);

    [Fact]
    public void Three_objectives_get_efficient_points_that_keep_their_distance()
    {
        var random = new Random(1);
        double[][] plans = [.. Enumerable.Range(0, 1500).Select(i => OnSphere(random, radius: i % 2 == 0 ? 1 : 0.8))];

        double[][] points = [.. Trace(plans, 15).Points.Select(point => point.Values)];

        points.Should().HaveCount(15).And.OnlyContain(point => !plans.Any(plan => plan.Zip(point).All(p => p.First < p.Second)));
        points.SelectMany((a, i) => points.Take(i).Select(b => Math.Sqrt(a.Zip(b, (x, y) => (x - y) * (x - y)).Sum()))).Min()
            .Should().BeGreaterThan(0.2);
    }

    [Fact]
    public void An_infeasible_problem_has_no_points()
    {
        var frontier = new Frontier<double[]>(new Listed([], 2), 5, new SolveContext());

        frontier.Status.Should().Be(SolveStatus.Infeasible);
        frontier.Points.Should().BeEmpty();
    }

    private static double[] OnSphere(Random random, double radius)
    {
        double[] direction = [random.NextDouble(), random.NextDouble(), random.NextDouble()];
        return [.. direction.Select(x => -radius * x / Math.Sqrt(direction.Sum(y => y * y)))];
    }

    private static Frontier<double[]> Trace(IEnumerable<double[]> plans, int count) =>
        new(new Listed([.. plans], plans.First().Length), count, new SolveContext());

    /// <summary>A finite list of plans, each being its own objective values, solved by looking at all of them.</summary>
    private sealed class Listed(double[][] plans, int objectiveCount) : IMultiObjectiveProblem<double[]>
    {
        public int ObjectiveCount => objectiveCount;

        public TradeOff<double[]> Minimize(Scalarization scalarization, double[]? start, SolveContext context)
        {
            var (weights, caps, direction) = scalarization;
            double[]? best = direction is null
                ? plans.Where(plan => plan.Zip(caps).All(p => p.First <= p.Second)).MinBy(plan => plan.Zip(weights, (f, w) => f * w).Sum())
                : plans.MinBy(plan => plan.Select((f, k) => (f - caps[k]) / direction[k]).Max());
            return new(best is null ? SolveStatus.Infeasible : SolveStatus.Optimal, LimitReason.None, best, best ?? []);
        }
    }
}
