using DecisionOpt.DisjointMultilinear;

namespace DecisionOpt.Tests.DisjointMultilinear;

public class MultilinearModelTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Leaves_the_origin_that_the_papers_cuts_take_for_the_minimum(bool cuts)
    {
        var model = new MultilinearModel();
        var x = model.AddVariables("x", 3, 0, 1);
        model.Minimize(x.Sum() - (4 * x[0] * x[1] * x[2]));

        var result = Solve(model, cuts);

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().Be(-1);
        result[x].Should().Equal(1, 1, 1);
        (result.Cuts > 0).Should().Be(cuts);
    }

    [Fact]
    public void A_time_limit_ends_the_expansion_of_a_huge_objective()
    {
        var model = new MultilinearModel();
        var (x, y) = (model.AddVariables("x", 3000, 0, 1), model.AddVariables("y", 3000, 0, 1));
        model.Maximize(x.Sum() * y.Sum());

        var result = model.SolveCuttingPlane(new SolveOptions { TimeLimit = TimeSpan.Zero });

        result.Limit.Should().Be(LimitReason.Time);
        result.Blocks.Should().BeEmpty();
    }

    [Fact]
    public void Finds_the_blocks_and_lets_no_fixed_variable_or_idle_constraint_join_them()
    {
        var model = new MultilinearModel();
        var (x, y, two) = (model.AddVariables("x", 2, lower: 0), model.AddVariable("y", -1, 1), model.AddVariable("two", 2, 2));
        var z = model.AddVariable("z", 0, 1);
        model.Require(x.Sum() <= two);
        model.Require(y + two <= 2.5);
        model.Require(y + z <= 7);
        model.Maximize((two * x[0] * y) - (x[1] * y * z) + (two * two));

        var result = model.Solve();

        result.Objective.Should().Be(6);
        result.Blocks.Select(block => string.Join(' ', block.Select(variable => variable.Name))).Should().Equal("x.0 x.1", "y", "two", "z");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_variable_outside_the_products_may_be_unbounded(bool cuts)
    {
        var model = new MultilinearModel();
        var (x, y) = (model.AddVariable("x", -1, 2), model.AddVariable("y", -3, 1));
        var (size, free, twin) = (model.AddVariable("size"), model.AddVariable("free"), model.AddVariable("twin"));
        model.Require(size >= x);
        model.Require(size >= -x);
        model.Require(free + twin == y);
        model.Minimize((x * y) + (2 * size));

        Solve(model, cuts).Should().Match<MultilinearResult>(result => result.Status == SolveStatus.Optimal && result.Objective == -2);
    }

    [Fact]
    public void A_linear_term_that_runs_away_is_named()
    {
        var model = new MultilinearModel();
        var (x, y, loose) = (model.AddVariable("x", 0, 1), model.AddVariable("y", 0, 1), model.AddVariable("loose", lower: 0));
        model.Maximize((x * y) + loose);

        var result = model.Solve();

        result.Status.Should().Be(SolveStatus.Unbounded);
        result.UnboundedVariables.Should().Equal("loose");
    }

    [Fact]
    public void Contradictory_constraints_are_named()
    {
        var model = new MultilinearModel();
        var (x, y) = (model.AddVariables("x", 2, 0, 9), model.AddVariable("y", 0, 1));
        model.Require(x.Sum() >= 5, "floor");
        model.Require(x[0] <= x[1], "order");
        model.Require(x.Sum() <= 4, "ceiling");
        model.Minimize(x[0] * y);

        model.Solve().Conflict!.Constraints.Should().BeEquivalentTo("floor", "ceiling");
    }

    [Theory]
    [InlineData("one block", "*'left'*'right'*one block*")]
    [InlineData("square", "*'left' by itself*")]
    [InlineData("unbounded", "*'loose'*above*")]
    [InlineData("quotient", "*not a sum of products*")]
    [InlineData("curved", "*'curve'*not linear*")]
    [InlineData("integer", "*'count'*integer*")]
    [InlineData("aimless", "*no objective*")]
    public void A_model_of_another_class_is_refused_by_name(string mistake, string message)
    {
        var model = new MultilinearModel();
        var (left, right, loose) =
            (model.AddVariable("left", 0, 1), model.AddVariable("right", 0, 1), model.AddVariable("loose", lower: 0));
        model.AddVariable("count", 0, 1, integer: mistake == "integer");
        model.Require(mistake == "curved" ? left * right <= 1 : left + right <= 1, "curve");
        if (mistake != "aimless")
        {
            model.Minimize(
                left * mistake switch { "one block" => right, "square" => left, "unbounded" => loose, "quotient" => 1 / loose, _ => 1 });
        }

        model.Invoking(own => own.Solve()).Should().Throw<ModelException>().WithMessage(message);
    }

    [Fact]
    public void Parts_that_nearly_cancel_are_still_proven_to_the_gap_of_their_total()
    {
        var (model, objective) = Dense(2, 13, 1e4);
        var optimum = model.Solve().Objective;
        model.Minimize(objective - optimum);

        var result = model.Solve();

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(0, 1e-6);
    }

    [Fact]
    public void A_long_ring_of_products_is_solved_without_trying_its_vertices()
    {
        // In a ring of odd length not every pair of neighbors can differ in sign, so one of the 41 products stays positive.
        var model = new MultilinearModel();
        var x = model.AddVariables("x", 41, -1, 1);
        model.Minimize(Enumerable.Range(0, 41).Sum(k => x[k] * x[(k + 1) % 41]));

        model.Solve().Should().Match<MultilinearResult>(result => result.Status == SolveStatus.Optimal && result.Objective == -39);
    }

    [Theory]
    [InlineData(2, 13)]
    [InlineData(3, 6)]
    public void Threads_change_nothing(int blocks, int size)
    {
        var model = Dense(blocks, size).Model;

        var (serial, parallel) = (model.Solve(new() { Threads = 1 }), model.Solve(new() { Threads = 4 }));

        serial.Nodes.Should().BeGreaterThan(1);
        (parallel.Objective, parallel.Bound, parallel.Nodes).Should().Be((serial.Objective, serial.Bound, serial.Nodes));
        parallel.Values.Should().Equal(serial.Values);
    }

    [Theory]
    [InlineData(2, 13, false)]
    [InlineData(3, 6, false)]
    [InlineData(3, 6, true)]
    public void A_stop_keeps_a_feasible_point_and_a_valid_bound(int blocks, int size, bool cuts)
    {
        var model = Dense(blocks, size).Model;
        using var stop = new CancellationTokenSource();

        var stopped = Solve(model, cuts, new() { StopToken = stop.Token, Progress = new OnProgress(stop.Cancel) });

        (stopped.Status, stopped.Limit).Should().Be((SolveStatus.Limit, LimitReason.Stopped));
        model.Solve().Objective.Should().BeInRange(stopped.Bound!.Value, stopped.Objective + 1e-9);
    }

    [Theory]
    [InlineData(2, 40, false)]
    [InlineData(2, 40, true)]
    [InlineData(3, 16, false)]
    [InlineData(3, 16, true)]
    public void A_time_limit_or_a_cancellation_ends_a_hopeless_search(int blocks, int size, bool cuts)
    {
        var model = Dense(blocks, size).Model;
        Solve(model, cuts, new() { TimeLimit = TimeSpan.FromMilliseconds(150) }).Limit.Should().Be(LimitReason.Time);

        using var cancel = new CancellationTokenSource(TimeSpan.FromMilliseconds(100));
        model.Invoking(own => Solve(own, cuts, null, cancel.Token)).Should().Throw<OperationCanceledException>();
    }

    private static MultilinearResult Solve(
        MultilinearModel model, bool cuts, SolveOptions? options = null, CancellationToken token = default) =>
        cuts ? model.SolveCuttingPlane(options, token) : model.Solve(options, token);

    private static (MultilinearModel Model, Expression Objective) Dense(int blocks, int size, double unit = 1)
    {
        var (random, model) = (new Random(3), new MultilinearModel());
        IEnumerable<Expression> products = [unit];
        for (var block = 0; block < blocks; block++)
        {
            var x = model.AddVariables($"x{block}", size, 0, 1);
            products = products.SelectMany(product => x.Select(factor => product * factor));
            for (var row = 0; row < size / 2; row++)
            {
                model.Require(x.Sum(variable => random.Next(-4, 10) * variable) <= size);
            }
        }

        model.Minimize(products.Sum(product => random.Next(-9, 10) * product));
        return (model, model.Objective!.Expression);
    }

    internal sealed class OnProgress(Action act) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => act();
    }
}
