using DecisionOpt.Hierarchical;
using DecisionOpt.Solvers;

namespace DecisionOpt.Tests.Hierarchical;

/// <summary>Solves in a host whose thread pool is busy. These fill the pool, so nothing runs beside them.</summary>
[CollectionDefinition(nameof(ThreadPoolTests), DisableParallelization = true)]
[Collection(nameof(ThreadPoolTests))]
public sealed class ThreadPoolTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Forty_solves_at_once_on_the_pool_blame_no_healthy_unit(bool awaits)
    {
        async Task<UnitAnswer> Respond(double water, CancellationToken token)
        {
            await Task.Delay(awaits ? 1 : 0, token).ConfigureAwait(false);
            return Agent.Farm(1, water);
        }

        ThreadPool.GetMinThreads(out int before, out _);
        var results = await Task.WhenAll(Enumerable.Range(0, 40).Select(_ => Task.Run(() => Basin(Respond).Solve())));
        ThreadPool.GetMinThreads(out int after, out _);

        results.Should().OnlyContain(result => result.Status == SolveStatus.Optimal);
        after.Should().Be(before, "the pool is left as it was found");
    }

    [Fact]
    public void Agents_that_do_not_await_and_parallel_loops_need_no_pool_thread()
    {
        using var stall = new Stall();
        int sum = 0;

        var result = Basin((water, _) => Task.FromResult(Agent.Farm(1, water))).Solve();
        ParallelLoop.For(100, 4, index => Interlocked.Add(ref sum, index));

        (result.Status, sum, stall.HasEnded).Should().Be((SolveStatus.Optimal, 4950, false));
    }

    [Fact]
    public void Time_for_which_the_pool_is_stalled_is_not_the_units_own()
    {
        using var stall = new Stall();
        new Thread(() =>
        {
            Thread.Sleep(1500);
            stall.Dispose();
        }).Start();

        var result = Basin((water, token) => Task.Factory.StartNew(
            () => Agent.Farm(1, water), token, TaskCreationOptions.PreferFairness, TaskScheduler.Default)).Solve();

        result.Status.Should().Be(SolveStatus.Optimal);
    }

    private static HierarchicalModel Basin(Func<double, CancellationToken, Task<UnitAnswer>> respond)
    {
        var model = new HierarchicalModel();
        var water = model.AddResource("water", 10);
        var timeout = TimeSpan.FromMilliseconds(500);
        model.Maximize(Enumerable.Range(0, 2).Sum(
            n => model.AddPrivateUnit($"u{n}", new Agent(respond), [water], ObjectiveSense.Maximize, timeout).Value));
        return model;
    }

    /// <summary>Queues more blocking work than the pool will add threads for, until it is disposed.</summary>
    private sealed class Stall : IDisposable
    {
        private readonly long _deadline = Environment.TickCount64 + 60_000;
        private volatile bool _isDisposed;

        public Stall()
        {
            for (int k = 0; k < 1000; k++)
            {
                ThreadPool.QueueUserWorkItem(_ =>
                {
                    while (!HasEnded)
                    {
                        Thread.Sleep(10);
                    }
                });
            }
        }

        public bool HasEnded => _isDisposed || Environment.TickCount64 > _deadline;

        public void Dispose() => _isDisposed = true;
    }
}
