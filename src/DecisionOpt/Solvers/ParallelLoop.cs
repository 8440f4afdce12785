using System.Runtime.ExceptionServices;

namespace DecisionOpt.Solvers;

/// <summary>A parallel loop that fails as a serial one would: with the body's own exception, unwrapped.</summary>
/// <remarks>
/// The caller works through the indices itself, and pool threads join in if they become free in time. Unlike
/// <see cref="Parallel"/>, it never waits for a thread that has yet to start, so a busy pool cannot hold it up.
/// </remarks>
internal static class ParallelLoop
{
    public static void For(int count, int threads, Action<int> body)
    {
        int next = -1;
        ExceptionDispatchInfo? failure = null;

        // Not disposed, since a pool thread may look at it after the loop has ended. It holds no handle.
        var working = new CountdownEvent(1);
        for (int extra = 1; extra < Math.Min(threads, count); extra++)
        {
            ThreadPool.QueueUserWorkItem(_ =>
            {
                if (working.TryAddCount())
                {
                    Work();
                }
            });
        }

        Work();
        working.Wait();
        failure?.Throw();

        void Work()
        {
            try
            {
                // Each thread takes the next index when it is free, since iterations can differ greatly in length.
                while (Volatile.Read(ref failure) is null && Interlocked.Increment(ref next) is var i && i < count)
                {
                    body(i);
                }
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
            }
            finally
            {
                working.Signal();
            }
        }
    }
}
