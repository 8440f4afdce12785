namespace DecisionOpt.Hierarchical;

/// <summary>Lets the thread pool run one more thread for as long as a solve blocks one of its own.</summary>
/// <remarks>
/// By itself the pool adds about two threads a second, so forty solves that wait for their agents would hold up those
/// agents, and the rest of the host, for 20 s. The pool's minimum is raised for each wait, and put back after it.
/// </remarks>
internal sealed class PoolCompensation : IDisposable
{
    private static readonly Lock Gate = new();
    private static int _added;
    private static int _lastSet;

    private PoolCompensation() => Change(+1);

    /// <summary>Begins a wait; null if this thread is not the pool's.</summary>
    public static PoolCompensation? Begin() => Thread.CurrentThread.IsThreadPoolThread ? new() : null;

    public void Dispose() => Change(-1);

    private static void Change(int step)
    {
        lock (Gate)
        {
            // A minimum that the host has set in the meantime is its own, and nothing is taken off it.
            ThreadPool.GetMinThreads(out int workers, out int completionPorts);
            _added = workers == _lastSet ? _added : 0;
            if (_added + step >= 0 && ThreadPool.SetMinThreads(workers + step, completionPorts))
            {
                _added += step;
                _lastSet = workers + step;
            }
        }
    }
}
