namespace DecisionOpt.Solvers;

/// <summary>A diving heuristic: fixes a few integer columns at a time, and solves the relaxation again.</summary>
/// <remarks>
/// The master's points lie outside the nonlinear constraints until late in the search, so without this a time limit
/// could leave no point at all. Each step rounds the most integral columns. If that fails it rounds just one, either
/// way.
/// </remarks>
internal static class RoundingDive
{
    /// <summary>The share of the open columns that a step fixes, so the number of solves is logarithmic.</summary>
    private const double Share = 0.15;

    /// <summary>A point whose integers leave the rest feasible, or null if the dive met a dead end.</summary>
    public static double[]? Find(LinearProblem linear, IConvexCuts cuts, SolveContext context)
    {
        double[]? Solve(LinearProblem trial, double[]? start) => !trial.HasCrossedBounds && !context.ShouldStop
            && cuts.SolveContinuous(trial, start, context) is { Status: SolveStatus.Optimal } result
                ? result.Point
                : null;

        LinearProblem bounds = linear with { IntegerColumns = [] };
        double[]? point = Solve(bounds, null);
        for (int[] open = linear.IntegerColumns; point is { } current && open.Length > 0;)
        {
            open = [.. open.OrderBy(j => Math.Abs(current[j] - Math.Round(current[j])))];
            double[] nearest = [.. open.Take(1 + (int)(Share * open.Length)).Select(j => Math.Round(current[j]))];
            double[][] single = [nearest[..1], [nearest[0] + (current[open[0]] < nearest[0] ? -1 : 1)]];
            foreach (double[] values in nearest.Length > 1 ? [nearest, .. single] : single)
            {
                LinearProblem trial = Fix(bounds, open, values);
                if ((point = Solve(trial, current)) is not null)
                {
                    bounds = trial;
                    open = open[values.Length..];
                    break;
                }
            }
        }

        return point;
    }

    /// <summary>The problem with its first open columns fixed. A value outside the bounds crosses them.</summary>
    private static LinearProblem Fix(LinearProblem bounds, int[] open, double[] values)
    {
        LinearProblem narrowed = bounds.Normalized();
        foreach (var (j, value) in open.Zip(values))
        {
            narrowed.Lower[j] = Math.Max(bounds.Lower[j], value);
            narrowed.Upper[j] = Math.Min(bounds.Upper[j], value);
        }

        return narrowed;
    }
}
