namespace DecisionOpt.Solvers;

/// <summary>What an engine found for a minimisation problem.</summary>
/// <remarks>
/// Every multiplier is the change of the minimum per unit of the bound that binds: at least 0 at a lower bound, and at
/// most 0 at an upper one. So at an optimum, ∇objective = Aᵀ·RowDuals + Jᵀ·ConstraintDuals + Gᵀ·ConeDuals +
/// ReducedCosts, with J the Jacobian of the smooth constraints. An array that the engine has no values for is empty.
/// </remarks>
public sealed record SolverResult
{
    /// <summary>What the engine established.</summary>
    public required SolveStatus Status { get; init; }

    /// <summary>Why the engine stopped, when <see cref="Status"/> is <see cref="SolveStatus.Limit"/>.</summary>
    public LimitReason Limit { get; init; }

    /// <summary>The best feasible point, or null if none was found.</summary>
    public double[]? Point { get; init; }

    /// <summary>The objective at <see cref="Point"/>, or +∞ if there is none.</summary>
    public double Objective { get; init; } = double.PositiveInfinity;

    /// <summary>A proven lower bound on the minimum, or −∞ if there is none.</summary>
    public double Bound { get; init; } = double.NegativeInfinity;

    /// <summary>
    /// The multiplier of each linear row. For an infeasible LP, a Farkas certificate if there is one.
    /// </summary>
    public double[] RowDuals { get; init; } = [];

    /// <summary>The multiplier of each column's bounds.</summary>
    public double[] ReducedCosts { get; init; } = [];

    /// <summary>The multiplier of each smooth constraint.</summary>
    public double[] ConstraintDuals { get; init; } = [];

    /// <summary>The multiplier of each cone row. Each cone's multipliers lie in that cone.</summary>
    public double[] ConeDuals { get; init; } = [];

    /// <summary>For an unbounded problem, a direction in which the objective falls without end.</summary>
    public double[] Ray { get; init; } = [];

    /// <summary>The iterations or nodes that the engine used.</summary>
    public long Iterations { get; init; }

    internal static SolverResult Infeasible { get; } = new() { Status = SolveStatus.Infeasible };

    internal static SolverResult Stopped(LimitReason reason) => new() { Status = SolveStatus.Limit, Limit = reason };

    /// <summary>What a finished search shows. The reason is the one to give if that is no verdict.</summary>
    internal static SolverResult Of(Incumbent<double[]> best, LimitReason reason, SolveContext context)
    {
        if (double.IsPositiveInfinity(best.Bound) && best.Solution is null)
        {
            return Infeasible;
        }

        bool isProven = context.IsProven(best.Value, best.Bound);
        return new SolverResult
        {
            Status = isProven ? SolveStatus.Optimal : SolveStatus.Limit,
            Limit = isProven ? LimitReason.None : context.ReasonOr(reason),
            Point = best.Solution,
            Objective = best.Value,
            Bound = Math.Min(best.Bound, best.Value),
        };
    }
}
