using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>What a method claims, in the model's own sense. <see cref="SolveResult"/> judges the claim.</summary>
internal sealed record Outcome
{
    /// <summary>An entry of a ray below this share of the largest is an interior point's residue.</summary>
    private const double LeastSpeed = 1e-7;

    public required SolveStatus Status { get; init; }

    public LimitReason Limit { get; init; }

    /// <summary>The objective of the point, computed on the user's model. Null or not finite for none.</summary>
    public double? Objective { get; init; }

    /// <summary>The proven bound. Null or not finite for none.</summary>
    public double? Bound { get; init; }

    /// <summary>
    /// True for a result with no objective of its own, such as a frontier, whose parts were each judged against their
    /// bounds.
    /// </summary>
    public bool IsProvenInParts { get; init; }

    /// <summary>Each variable's value, by index, with NaN where one has none. Null if there is no point.</summary>
    public double[]? Point { get; init; }

    /// <summary>The recheck of the point on the user's model. A point that fails it is withheld.</summary>
    public Recheck? Recheck { get; init; }

    /// <summary>The algorithm that the method chose, in the words of the field.</summary>
    public string Route { get; init; } = "";

    public Conflict? Conflict { get; init; }

    public IReadOnlyList<string> UnboundedVariables { get; init; } = [];

    /// <summary>Whole sentences that the user should read with the answer.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>An engine's verdict on minimising sign · objective, with the model's variables first.</summary>
    public static Outcome From(SolverResult result, double sign, IReadOnlyList<Variable> variables) => new()
    {
        Status = result.Status,
        Limit = result.Limit,
        Objective = result.Point is null ? null : sign * result.Objective,
        Bound = sign * result.Bound,
        Point = result.Point?[..variables.Count],
        UnboundedVariables = RunawayNames(result.Ray, variables),
    };

    /// <summary>What is left of the claim once its recheck and its gap have been held against it.</summary>
    public Outcome Judged(SolveContext context)
    {
        if (Status is SolveStatus.Infeasible or SolveStatus.Unbounded)
        {
            return this with { Limit = LimitReason.None, Objective = null, Bound = null, Point = null, Recheck = null };
        }

        // Adding zero turns −0 into 0.
        static double? Finite(double? value) => value is { } number && double.IsFinite(number) ? number + 0.0 : null;
        var claim = this with { Objective = Finite(Objective), Bound = Finite(Bound) };
        if (Recheck is { Passes: false } || (Recheck is not null && Objective is not null && claim.Objective is null))
        {
            string fault = Recheck.Passes ? "The objective has no value at the best point found." : Recheck.Fault;
            claim = claim with { Status = SolveStatus.Limit, Objective = null, Point = null, Recheck = null };
            claim = claim with { Notes = [.. Notes, fault] };
        }

        bool isProven = IsProvenInParts
            || (claim is { Objective: { } value, Bound: { } bound }
                && Tolerance.Gap(value, bound) <= context.Options.Gap);
        var reason = Limit == LimitReason.None ? context.ReasonOr(LimitReason.Numerical) : Limit;
        return claim.Status == SolveStatus.Limit || (claim.Status == SolveStatus.Optimal && !isProven)
            ? claim with { Status = SolveStatus.Limit, Limit = reason }
            : claim with { Limit = LimitReason.None };
    }

    /// <summary>The names of the variables that move along a ray, the fastest first.</summary>
    public static string[] RunawayNames(double[] ray, IReadOnlyList<Variable> variables)
    {
        var speeds = variables.Zip(ray, (variable, step) => (variable.Name, Speed: Math.Abs(step))).ToList();
        double fastest = speeds.Select(entry => entry.Speed).DefaultIfEmpty().Max();
        var moving = speeds.Where(entry => entry.Speed > LeastSpeed * fastest);
        return [.. moving.OrderByDescending(entry => entry.Speed).Select(entry => entry.Name)];
    }
}
