namespace DecisionOpt.Solvers;

/// <summary>Runs native work that may be slow to stop on a thread of its own, which the caller can abandon.</summary>
/// <remarks>The work owns all that it touches, and frees it when it does end.</remarks>
internal static class NativeThread
{
    private const int PollMilliseconds = 50;

    /// <summary>How long work that was told to stop may take to hand over its best point.</summary>
    private const int GraceMilliseconds = 600;

    /// <summary>The work's result, or null if a limit came and the work did not end soon after.</summary>
    public static T? Run<T>(Func<T?> work, SolveContext context)
        where T : class
    {
        var task = Task.Factory.StartNew(
            work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        while (Task.WaitAny([task], PollMilliseconds) < 0)
        {
            if (context.ShouldStop && Task.WaitAny([task], GraceMilliseconds) < 0)
            {
                return null;
            }
        }

        context.Token.ThrowIfCancellationRequested();
        return task.GetAwaiter().GetResult();
    }
}
