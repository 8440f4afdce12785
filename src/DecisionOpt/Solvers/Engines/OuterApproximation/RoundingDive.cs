namespace DecisionOpt.Solvers;

/// <summary>Looks for good whole numbers by fixing a few columns at a time and solving the continuous problem again.</summary>
/// <remarks>
/// The master's points lie outside the curved constraints until late in the search, so without this a time limit could leave no
/// point at all. Each step rounds the columns that are nearest to whole. If that is infeasible it rounds just one, either way.
/// </remarks>
internal static class RoundingDive
{
    /// <summary>The share of the open columns that a step fixes, which keeps the number of solves logarithmic.</summary>
    private const double Share = 0.15;

    /// <summary>A point whose integer columns are whole and leave the rest feasible, or null if the dive met a dead end.</summary>
    public static double[]? Find(IConvexShape shape, SolveContext context)
    {
        LinearProblem bounds = shape.Linear with { IntegerColumns = [] };
        double[]? point = Solve(bounds, null);
        for (int[] open = shape.Linear.IntegerColumns; point is { } current && open.Length > 0;)
        {
            open = [.. open.OrderBy(j => Math.Abs(current[j] - Math.Round(current[j])))];
            double[] nearest = [.. open.Take(1 + (int)(Share * open.Length)).Select(j => Math.Round(current[j]))];
            double[][] single = [nearest[..1], [nearest[0] + (current[open[0]] < nearest[0] ? -1 : 1)]];
            point = null;
            foreach (double[] values in nearest.Length > 1 ? [nearest, .. single] : single)
            {
                if (Fix(bounds, open, values) is { } trial && (point = Solve(trial, current)) is not null)
                {
                    (bounds, open) = (trial, open[values.Length..]);
                    break;
                }
            }
        }

        return point;

        double[]? Solve(LinearProblem linear, double[]? start) =>
            !context.ShouldStop && shape.SolveContinuous(linear, start, context) is { Status: SolveStatus.Optimal } result
                ? result.Point
                : null;
    }

    /// <summary>The problem with its first open columns fixed at some values, or null if one is outside its bounds.</summary>
    private static LinearProblem? Fix(LinearProblem bounds, int[] open, double[] values)
    {
        double[] lower = [.. bounds.Lower], upper = [.. bounds.Upper];
        foreach (var (j, value) in open.Zip(values))
        {
            (lower[j], upper[j]) = (Math.Max(lower[j], value), Math.Min(upper[j], value));
        }

        LinearProblem narrowed = bounds with { Lower = lower, Upper = upper };
        return narrowed.HasCrossedBounds ? null : narrowed;
    }
}
