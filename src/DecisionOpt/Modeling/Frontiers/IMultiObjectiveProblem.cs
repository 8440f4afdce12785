using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>Several objectives f₁, …, fₖ to be minimised over one feasible set.</summary>
/// <typeparam name="TPlan">Whatever the method calls a solution.</typeparam>
internal interface IMultiObjectiveProblem<TPlan>
    where TPlan : class
{
    int ObjectiveCount { get; }

    /// <summary>A size, at most 1, below which an objective's value is measured absolutely.</summary>
    double UnitOf(int objective) => 1;

    /// <summary>Solves one single-objective problem. Several threads may call it at once.</summary>
    /// <param name="scalarization">The problem.</param>
    /// <param name="start">A plan that meets the caps, if one is known. A local method should start there.</param>
    /// <param name="context">The running solve.</param>
    TradeOff<TPlan> Minimize(Scalarization scalarization, TPlan? start, SolveContext context);
}

/// <summary>
/// Minimise Σ weightₖ·fₖ + t subject to fₖ ≤ capₖ + t·directionₖ, with no t if there is no direction.
/// </summary>
/// <param name="Weights">None is negative.</param>
/// <param name="Caps">The ε of each objective, or +∞.</param>
/// <param name="Direction">Null, or a positive number for each objective; t is then a free variable.</param>
internal sealed record Scalarization(double[] Weights, double[] Caps, double[]? Direction = null)
{
    /// <summary>One objective alone.</summary>
    public static Scalarization Only(int objective, int count) =>
        new(
            [.. Enumerable.Range(0, count).Select(k => k == objective ? 1.0 : 0)],
            [.. Enumerable.Repeat(double.PositiveInfinity, count)]);
}

/// <summary>The answer to a <see cref="Scalarization"/>.</summary>
/// <param name="Status">What the solve established.</param>
/// <param name="Limit">Why it ended early, if it did.</param>
/// <param name="Plan">The best feasible plan. With none, null or whatever the method needs in order to say why.</param>
/// <param name="Values">Every objective's true value at the plan; empty with no feasible plan.</param>
internal sealed record TradeOff<TPlan>(SolveStatus Status, LimitReason Limit, TPlan? Plan, double[] Values)
    where TPlan : class
{
    public bool IsSolved => Status is SolveStatus.Optimal or SolveStatus.LocallyOptimal;
}
