using DecisionOpt.Solvers;
using DecisionOpt.Solvers.Simplex;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Unwinds a search from deep inside to the nearest place that holds a valid point and bound. It never reaches a caller.</summary>
internal sealed class SearchStoppedException(LimitReason reason) : Exception($"The search stopped: {reason}.")
{
    public LimitReason Reason { get; } = reason;
}

/// <summary>The places where a search can stop.</summary>
internal static class SearchStops
{
    private const int ItemsPerCheckpoint = 4096;

    public static void Checkpoint(this SolveContext context)
    {
        if (context.StopReason is var reason and not LimitReason.None)
        {
            throw new SearchStoppedException(reason);
        }
    }

    /// <summary>The same items, with a checkpoint now and then. A short sequence is left to finish.</summary>
    public static IEnumerable<T> WithCheckpoints<T>(this IEnumerable<T> items, SolveContext context)
    {
        var count = 0;
        foreach (var item in items)
        {
            if (++count % ItemsPerCheckpoint == 0)
            {
                context.Checkpoint();
            }

            yield return item;
        }
    }

    /// <summary>The minimum of a linear function: +∞ over an empty set, and −∞ if there is none.</summary>
    public static double LeastValue(this DenseSimplex simplex, ReadOnlySpan<double> cost) => simplex.Minimize(cost) switch
    {
        SimplexStatus.Optimal => simplex.Objective,
        SimplexStatus.Infeasible => double.PositiveInfinity,
        SimplexStatus.Unbounded => double.NegativeInfinity,
        _ => throw new SearchStoppedException(LimitReason.Numerical),
    };

    /// <summary>The minimum of a linear function that is known to have one.</summary>
    public static double Minimum(this DenseSimplex simplex, ReadOnlySpan<double> cost) =>
        simplex.Minimize(cost) == SimplexStatus.Optimal ? simplex.Objective : throw new SearchStoppedException(LimitReason.Numerical);
}
