namespace DecisionOpt.Solvers;

/// <summary>Brings <see cref="SolveContext.Checkpoint"/> into a long query.</summary>
internal static class Checkpoints
{
    private const int ItemsPerCheckpoint = 1024;

    /// <summary>The same items, with a checkpoint now and then. A short sequence is left to finish.</summary>
    public static IEnumerable<T> WithCheckpoints<T>(this IEnumerable<T> items, SolveContext context) =>
        items.Select((item, index) =>
        {
            if ((index + 1) % ItemsPerCheckpoint == 0)
            {
                context.Checkpoint();
            }

            return item;
        });
}
