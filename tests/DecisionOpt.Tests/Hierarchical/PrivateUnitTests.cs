using System.Text.Json;
using DecisionOpt.Hierarchical;
using static DecisionOpt.Tests.Hierarchical.Agent;

namespace DecisionOpt.Tests.Hierarchical;

public sealed class PrivateUnitTests
{
    private readonly HierarchicalModel _model = new();
    private readonly Resource _water;

    public PrivateUnitTests() => _water = _model.AddResource("water", 10);

    [Fact]
    public void Answers_that_pass_through_JSON_are_coordinated_to_a_proven_optimum()
    {
        static UnitAnswer OverTheWire(UnitAnswer answer) => JsonSerializer.Deserialize<UnitAnswer>(JsonSerializer.Serialize(answer))!;
        var (small, large) = (Add("small", a => OverTheWire(Farm(1, a, needs: 6))), Add("large", a => OverTheWire(Farm(3, a))));
        _model.Maximize(small.Value + large.Value);

        var result = _model.Solve();

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(Math.Log(7) + 3 * Math.Log(5), 1e-5);
        result.Price(_water).Should().BeApproximately(0.6, 1e-2);
    }

    [Fact]
    public void All_units_are_waited_for_at_once_even_on_one_thread()
    {
        const int Count = 30;
        var (everyoneAsked, asked) = (new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously), 0);
        async Task<UnitAnswer> Respond(double amount, CancellationToken token)
        {
            _ = Interlocked.Increment(ref asked) == Count && everyoneAsked.TrySetResult();
            await everyoneAsked.Task.WaitAsync(token);
            return Farm(1, amount);
        }

        _model.Maximize(Enumerable.Range(0, Count).Sum(n => Add($"u{n}", Respond, TimeSpan.FromSeconds(30)).Value));

        _model.Solve(new SolveOptions { Threads = 1 }).Objective.Should().BeApproximately(Count * Math.Log(1 + 10.0 / Count), 1e-4);
    }

    [Fact]
    public void A_unit_that_throws_is_named_and_the_best_allocation_so_far_is_kept()
    {
        int calls = 0;
        var flaky = Add("flaky", a => ++calls < 3 ? Farm(3, a) : throw new IOException("The line is down."));
        _model.Maximize(Add("steady", a => Farm(1, a)).Value + flaky.Value);

        var result = _model.Solve();

        (result.Limit, result.FailedUnit).Should().Be((LimitReason.CallbackFailed, flaky));
        result.Failure.Should().BeOfType<IOException>();
        result.Notes.Should().ContainMatch("*'flaky'*The line is down.*");
        result.Objective.Should().BeGreaterThan(4 * Math.Log(6)).And.Be(result.Iterates.Max(iterate => iterate.Objective));
    }

    [Fact]
    public void A_unit_that_blocks_its_thread_is_timed_out_or_left_behind()
    {
        var never = new TaskCompletionSource<UnitAnswer>();
        var stuck = Add("stuck", (_, _) => Task.FromResult(never.Task.Result), TimeSpan.FromMilliseconds(400));
        _model.Maximize(stuck.Value);

        var (late, timedOut) = (_model.Solve(new SolveOptions { TimeLimit = TimeSpan.FromMilliseconds(30) }), _model.Solve());
        never.SetResult(Farm(1, 1));

        late.Limit.Should().Be(LimitReason.Time);
        (timedOut.FailedUnit, timedOut.HasSolution).Should().Be((stuck, false));
        timedOut.Failure.Should().BeOfType<TimeoutException>();
    }

    [Theory]
    [InlineData("NaN", "*NaN*value*")]
    [InlineData("null", "*null*")]
    [InlineData("misspelt", "*'watter'*'water'*")]
    [InlineData("no real need", "*too little*meets*")]
    [InlineData("increasing returns", "*contradict*")]
    [InlineData("wrong sign", "*contradict*")]
    public void An_impossible_answer_never_gives_an_optimum(string fault, string note)
    {
        var odd = Add("odd", a => fault switch
        {
            "NaN" => UnitAnswer.Enough(double.NaN, Price(1)),
            "null" => null!,
            "misspelt" => UnitAnswer.Enough(1, new Dictionary<string, double> { ["watter"] = 1 }),
            "no real need" => UnitAnswer.TooLittle("water", a - 1),
            "increasing returns" => UnitAnswer.Enough(a * a, Price(2 * a)),
            _ => UnitAnswer.Enough(Math.Log(1 + a), Price(-1 / (1 + a))),
        });
        _model.Maximize(odd.Value + Add("steady", a => Farm(1, a)).Value);

        var result = _model.Solve();

        (result.Limit, result.FailedUnit, result.Bound).Should().Be((LimitReason.CallbackFailed, odd, null));
        result.Notes.Should().ContainMatch(note);
    }

    [Fact]
    public void A_shortage_counts_needs_that_only_further_questions_bring_out()
    {
        var greedy = Add("greedy", a => a < 7 ? UnitAnswer.TooLittle("water", 7) : Farm(1, a, needs: 9));
        _model.Maximize(greedy.Value + Add("other", a => Farm(1, a, needs: 6)).Value);

        var result = _model.Solve();

        result.Status.Should().Be(SolveStatus.Infeasible);
        result.Shortages[_water].Should().BeApproximately(5, 1e-5);
    }

    [Fact]
    public void A_shortage_covers_the_value_that_the_centre_guarantees()
    {
        var farm = Add("farm", a => Farm(1, a));
        _model.Maximize(farm.Value);
        _model.Require(farm.Value >= 3);

        _model.Solve().Shortages[_water].Should().BeApproximately(Math.Exp(3) - 11, 1e-4);
    }

    [Fact]
    public void A_centre_that_works_against_a_private_unit_gets_its_real_answer()
    {
        var farm = Add("farm", a => Farm(1, a));
        _model.Minimize((farm.Value - 1).Squared() - 1e-3 * farm.Allocation(_water));

        var result = _model.Solve();

        // The slope 2·(log(1 + a) − 1)/(1 + a) − 0.001 vanishes at a = 1.72198.
        result.Status.Should().Be(SolveStatus.LocallyOptimal);
        result.Allocation(farm, _water).Should().BeApproximately(1.72198, 1e-3);
    }

    private PrivateUnit Add(string name, Func<double, UnitAnswer> answer) =>
        Add(name, (amount, _) => Task.FromResult(answer(amount)), null);

    private PrivateUnit Add(string name, Func<double, CancellationToken, Task<UnitAnswer>> answer, TimeSpan? timeout) =>
        _model.AddPrivateUnit(name, new Agent(answer), [_water], ObjectiveSense.Maximize, timeout);
}
