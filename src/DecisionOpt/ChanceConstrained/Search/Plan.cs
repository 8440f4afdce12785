using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>What a search found for the minimisation of one <see cref="Criterion"/>.</summary>
internal sealed record Plan
{
    public required SolveStatus Status { get; init; }

    public LimitReason Limit { get; init; }

    /// <summary>The value of each variable, or null if no feasible point was found.</summary>
    public double[]? Point { get; init; }

    /// <summary>The safety factor with which the point meets each side, by slot.</summary>
    public double[] Factors { get; init; } = [];

    /// <summary>The criterion at the point.</summary>
    public double Value { get; init; } = double.PositiveInfinity;

    public double Bound { get; init; } = double.NegativeInfinity;

    /// <summary>A size, at most 1, below which the value is measured absolutely.</summary>
    public double Unit { get; init; } = 1;

    /// <summary>By slot, how fast the value falls as a side is eased; null if that is not known.</summary>
    public double[]? Multipliers { get; init; }

    public double[] Ray { get; init; } = [];

    public Recheck? Recheck { get; init; }

    /// <summary>The algorithm that looked for it.</summary>
    public string Route { get; init; } = "deterministic equivalent";

    /// <summary>Whether a local search ended with no feasible point, which proves nothing.</summary>
    public bool FoundNothing { get; init; }

    public bool IsSolved => Status is SolveStatus.Optimal or SolveStatus.LocallyOptimal;

    public static Plan Stopped(LimitReason reason) => new() { Status = SolveStatus.Limit, Limit = reason };

    /// <summary>The difference in the value that the requested gap allows.</summary>
    public double ToleranceIn(SolveContext context) => context.Gap.ForSize(Unit).ToleranceAt(Value);
}
