using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Solves the minimisations over the plan that all criteria reduce to.</summary>
internal interface IPlanner
{
    /// <summary>Improves an incumbent until it is proven or can improve no more. Null if there is an optimum.</summary>
    /// <exception cref="SolveStoppedException">A limit was met first.</exception>
    PlanVerdict? Minimize(PlanObjective objective, Incumbent<Candidate> best);
}

/// <summary>Why a minimisation has no optimum.</summary>
/// <param name="Status">Infeasible or unbounded; or a limit, if plans ran away but nothing is proven.</param>
internal sealed record PlanVerdict(SolveStatus Status)
{
    /// <summary>How fast each of the model's variables runs away.</summary>
    public double[] Ray { get; init; } = [];

    /// <summary>Scenarios that no plan meets together; null for all of them.</summary>
    public IReadOnlyList<Batch>? Witnesses { get; init; }
}
