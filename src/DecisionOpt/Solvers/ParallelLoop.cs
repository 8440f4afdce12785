using System.Runtime.ExceptionServices;

namespace DecisionOpt.Solvers;

/// <summary>A parallel loop that fails as a serial one would: with the body's own exception, not one wrapped around it.</summary>
internal static class ParallelLoop
{
    public static void For(int count, int threads, Action<int> body)
    {
        if (threads == 1 || count <= 1)
        {
            for (var index = 0; index < count; index++)
            {
                body(index);
            }

            return;
        }

        try
        {
            // Each thread takes the next index when it is free, since the iterations can differ greatly in length.
            var next = -1;
            Parallel.For(0, Math.Min(threads, count), (_, loop) =>
            {
                while (!loop.IsExceptional && Interlocked.Increment(ref next) is var index && index < count)
                {
                    body(index);
                }
            });
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
    }
}
