using DecisionOpt.Solvers;
using DecisionOpt.Solvers.Simplex;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>The places where a search can stop.</summary>
internal static class SearchStops
{
    private const int ItemsPerCheckpoint = 4096;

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
        _ => throw new SolveStoppedException(LimitReason.Numerical),
    };

    /// <summary>The minimum of a linear function that is known to have one.</summary>
    public static double Minimum(this DenseSimplex simplex, ReadOnlySpan<double> cost) =>
        simplex.Minimize(cost) == SimplexStatus.Optimal ? simplex.Objective : throw new SolveStoppedException(LimitReason.Numerical);
}
