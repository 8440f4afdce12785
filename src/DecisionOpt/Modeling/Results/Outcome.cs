using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>What a method claims, in the model's own sense and after its recheck. <see cref="SolveResult"/> judges the claim.</summary>
internal sealed record Outcome
{
    public required SolveStatus Status { get; init; }

    public LimitReason Limit { get; init; }

    /// <summary>The objective of the point, computed on the user's model. Null or not finite for none.</summary>
    public double? Objective { get; init; }

    /// <summary>The proven bound. Null or not finite for none.</summary>
    public double? Bound { get; init; }

    /// <summary>
    /// True for a result with no objective of its own, such as a frontier, whose parts were each judged against their bounds.
    /// </summary>
    public bool IsProvenInParts { get; init; }

    /// <summary>The value of each variable of the model, by index, with NaN where one has none. Null if there is no point.</summary>
    public double[]? Point { get; init; }

    public Conflict? Conflict { get; init; }

    public IReadOnlyList<string> UnboundedVariables { get; init; } = [];

    /// <summary>Whole sentences that the user should read with the answer.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>An engine's verdict on the minimisation of sign · objective, whose first columns are the model's variables.</summary>
    public static Outcome From(SolverResult result, double sign, IReadOnlyList<Variable> variables) => new()
    {
        Status = result.Status,
        Limit = result.Limit,
        Objective = result.Point is null ? null : sign * result.Objective,
        Bound = sign * result.Bound,
        Point = result.Point?[..variables.Count],
        UnboundedVariables = RunawayNames(result.Ray, variables),
    };

    /// <summary>The names of the variables that move along a ray, the fastest first.</summary>
    public static string[] RunawayNames(double[] ray, IReadOnlyList<Variable> variables)
    {
        var speeds = variables.Zip(ray, (variable, step) => (variable.Name, Speed: Math.Abs(step))).ToList();
        double fastest = speeds.Select(entry => entry.Speed).DefaultIfEmpty().Max();
        return [.. speeds.Where(entry => entry.Speed > 1e-7 * fastest).OrderByDescending(entry => entry.Speed).Select(entry => entry.Name)];
    }
}
