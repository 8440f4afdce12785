using System.Collections.Concurrent;
using System.Diagnostics;
using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>One question to a private unit's agent, and the clock of its time-out.</summary>
/// <remarks>
/// Agents are called on threads of the round's own, so they neither wait for the thread pool nor use it up, and one
/// that blocks can be left behind. The solve's thread count limits how many compute at a time, but not how many are
/// awaited. An agent that awaits needs the pool to resume, so its clock runs only while the pool is taking work.
/// </remarks>
internal sealed class AgentCall(PrivateUnit unit, double[] amounts)
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(20);

    /// <summary>The most that a stalled pool adds to a time-out, so that a dead pool cannot hang the solve.</summary>
    private static readonly TimeSpan LongestStall = TimeSpan.FromMinutes(1);

    private readonly TaskCompletionSource _ended = new();
    private Task<UnitAnswer>? _answer;
    private long _askedAt;
    private TimeSpan _ownTime;

    /// <summary>The answer; null if there is a <see cref="Failure"/>, or if the call was abandoned.</summary>
    public UnitAnswer? Answer { get; private set; }

    /// <summary>Why there is no answer, if the agent is to blame.</summary>
    public UnitFailure? Failure { get; private set; }

    private bool IsSettled => Answer is not null || Failure is not null;

    /// <summary>Makes the calls, and waits until all are settled, one is fatal, or the solve must stop.</summary>
    public static void MakeAll(AgentCall[] calls, Predicate<UnitFailure> isFatal, SolveContext context)
    {
        // Not disposed, since an abandoned agent may outlive this round. It holds no timer or handle.
        var abandon = new CancellationTokenSource();
        var waiting = new ConcurrentQueue<AgentCall>(calls);
        for (int k = 0; k < Math.Min(context.Options.Threads, calls.Length); k++)
        {
            Task.Factory.StartNew(AskInTurn, default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }

        try
        {
            Watch(calls, isFatal, context);
            context.Token.ThrowIfCancellationRequested();
        }
        finally
        {
            if (!Array.TrueForAll(calls, call => call._ended.Task.IsCompleted))
            {
                // The agents' cancellation callbacks must not run on this thread, or hold it up.
                _ = abandon.CancelAsync();
            }
        }

        void AskInTurn()
        {
            while (!abandon.IsCancellationRequested && waiting.TryDequeue(out AgentCall? call))
            {
                call.Ask(abandon.Token);
            }
        }
    }

    private static void Watch(AgentCall[] calls, Predicate<UnitFailure> isFatal, SolveContext context)
    {
        using var compensation = PoolCompensation.Begin();
        Task allEnded = Task.WhenAll(calls.Select(call => call._ended.Task));
        Task heartbeat = Task.CompletedTask;
        do
        {
            long tickStart = Stopwatch.GetTimestamp();
            allEnded.Wait(Tick);
            bool poolIsTakingWork = heartbeat.IsCompleted;
            foreach (AgentCall call in calls.Where(call => !call.IsSettled))
            {
                call.Check(tickStart, poolIsTakingWork);
            }

            if (poolIsTakingWork && !allEnded.IsCompleted)
            {
                const TaskCreationOptions BackOfQueue = TaskCreationOptions.PreferFairness;
                heartbeat = Task.Factory.StartNew(() => { }, default, BackOfQueue, TaskScheduler.Default);
            }
        }
        while (Array.Exists(calls, call => !call.IsSettled)
            && !Array.Exists(calls, call => call.Failure is { } failure && isFatal(failure))
            && !context.ShouldStop);
    }

    private void Ask(CancellationToken token)
    {
        var allocation = unit.Resources.Select(resource => resource.Name).Zip(amounts).ToDictionary();
        Volatile.Write(ref _askedAt, Stopwatch.GetTimestamp());
        Task<UnitAnswer> answer;
        try
        {
            answer = unit.Agent.RespondAsync(allocation, token) ?? Task.FromResult<UnitAnswer>(null!);
        }
        catch (Exception error)
        {
            answer = Task.FromException<UnitAnswer>(error);
        }

        Volatile.Write(ref _answer, answer);
        answer.ContinueWith(End, default, TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default);
    }

    private void End(Task answer)
    {
        // Reading the exception keeps an abandoned agent's from being reported to the host as unobserved.
        _ = answer.Exception;
        _ended.SetResult();
    }

    private void Check(long tickStart, bool poolIsTakingWork)
    {
        if (Volatile.Read(ref _answer) is { IsCompleted: true } answer)
        {
            Read(answer);
            return;
        }

        long askedAt = Volatile.Read(ref _askedAt);
        if (askedAt == 0 || unit.Timeout is not { } timeout)
        {
            return;
        }

        if (poolIsTakingWork)
        {
            // A tick that overran shows that the whole process was held up, as by a collection or a busy machine.
            TimeSpan passed = Stopwatch.GetElapsedTime(Math.Max(tickStart, askedAt));
            _ownTime += passed < 2 * Tick ? passed : 2 * Tick;
        }

        if (_ownTime > timeout || Stopwatch.GetElapsedTime(askedAt) > timeout + LongestStall)
        {
            string what = $"did not answer within {Wording.Number(timeout.TotalSeconds)} s.";
            Failure = new UnitFailure(unit, what, new TimeoutException($"Unit '{unit.Name}' {what}"));
        }
    }

    private void Read(Task<UnitAnswer> answer)
    {
        try
        {
            Answer = answer.GetAwaiter().GetResult();
            Failure = Answer is null ? new UnitFailure(unit, "answered with null.") : null;
        }
        catch (Exception error)
        {
            Failure = new UnitFailure(unit, $"threw {error.GetType().Name}: {error.Message}", error);
        }
    }
}

/// <summary>Why a private unit cannot be relied on.</summary>
/// <param name="Unit">The unit.</param>
/// <param name="What">What it did, as the rest of a sentence that opens with its name.</param>
/// <param name="Cause">What it threw, or a <see cref="TimeoutException"/>.</param>
internal sealed record UnitFailure(PrivateUnit Unit, string What, Exception? Cause = null)
{
    /// <summary>Whether it still answers, and only its prices or needs are wrong.</summary>
    public bool IsContradiction { get; init; }

    public string Message => $"Unit '{Unit.Name}' {What}";
}
