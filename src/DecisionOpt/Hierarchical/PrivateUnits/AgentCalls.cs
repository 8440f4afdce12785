using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>Puts one question to each of several agents at once, and keeps the solve safe from whatever they do.</summary>
/// <remarks>
/// An agent runs on the thread pool, so one that blocks can be left behind. The solve's thread count limits how many compute at a
/// time, but not how many are waited for: a hundred remote units take as long as the slowest.
/// </remarks>
internal static class AgentCalls
{
    private const int PollMilliseconds = 20;

    /// <summary>The answers in order, or null if the solve must stop first.</summary>
    /// <exception cref="UnitFailedException">An agent threw or took too long. The others are then told to stop.</exception>
    public static UnitAnswer?[]? AskAll(
        IReadOnlyList<(PrivateUnit Unit, Dictionary<string, double> Allocation)> questions, SolveContext context)
    {
        // Neither is disposed, as an abandoned agent may outlive this call; neither holds a timer or a handle.
        var (abandon, turns) = (new CancellationTokenSource(), new SemaphoreSlim(context.Options.Threads));
        var failure = new TaskCompletionSource<UnitFailedException>();
        Task<UnitAnswer?[]> all = Task.WhenAll(questions.Select(question => Ask(question.Unit, question.Allocation)));
        try
        {
            while (Task.WaitAny([all, failure.Task], PollMilliseconds) < 0)
            {
                if (context.ShouldStop)
                {
                    return null;
                }
            }

            context.Token.ThrowIfCancellationRequested();
            return failure.Task.IsCompleted ? throw failure.Task.Result : all.Result;
        }
        finally
        {
            // The agents' own cancellation callbacks must not run on, or hold up, this thread.
            _ = all.IsCompleted && !failure.Task.IsCompleted ? null : abandon.CancelAsync();
        }

        async Task<UnitAnswer?> Ask(PrivateUnit unit, Dictionary<string, double> allocation)
        {
            try
            {
                return await Call(unit, allocation, turns, abandon.Token).ConfigureAwait(false);
            }
            catch (Exception error)
            {
                failure.TrySetResult(
                    error as UnitFailedException ?? new UnitFailedException(unit, $"threw {error.GetType().Name}: {error.Message}", error));
                return null;
            }
        }
    }

    private static async Task<UnitAnswer?> Call(
        PrivateUnit unit, Dictionary<string, double> allocation, SemaphoreSlim turns, CancellationToken token)
    {
        await turns.WaitAsync(token).ConfigureAwait(false);
        Task<UnitAnswer> answer = Task.Run(
            () =>
            {
                try
                {
                    return unit.Agent.RespondAsync(allocation, token) ?? Task.FromResult<UnitAnswer>(null!);
                }
                finally
                {
                    turns.Release();
                }
            },
            CancellationToken.None);
        try
        {
            return await answer.WaitAsync(unit.Timeout ?? Timeout.InfiniteTimeSpan, token).ConfigureAwait(false);
        }
        catch (TimeoutException error) when (!answer.IsFaulted)
        {
            throw new UnitFailedException(unit, $"did not answer within {Wording.Number(unit.Timeout!.Value.TotalSeconds)} s.", error);
        }
    }
}

/// <summary>Unwinds a solve to its best answer so far, because a private unit cannot be relied on.</summary>
internal sealed class UnitFailedException(PrivateUnit unit, string what, Exception? cause = null)
    : Exception($"Unit '{unit.Name}' {what}", cause)
{
    public PrivateUnit Unit { get; } = unit;

    /// <summary>Whether the unit's earlier answers are in doubt too, and with them the bound.</summary>
    public bool VoidsBound { get; init; }
}
