namespace DecisionOpt.Solvers;

/// <summary>The nonlinear part of a convex problem, which adds gradient cuts to an <see cref="OuterMaster"/>.</summary>
internal interface IConvexCuts
{
    double ObjectiveAt(double[] point);

    /// <summary>The nonlinear constraints at a point of the problem's own columns.</summary>
    IEnumerable<Tangent> TangentsAt(double[] point);

    /// <summary>Solves the problem with another linear part, which has no integers, on a continuous engine.</summary>
    SolverResult SolveContinuous(LinearProblem linear, double[]? start, SolveContext context);

    /// <summary>Adds the cuts that touch at a continuous optimum. They alone lift the master's minimum to it.</summary>
    void Support(SolverResult optimum);

    /// <summary>Adds cuts that a master's point misses by more than a share of their terms. False if none.</summary>
    bool Separate(double[] point, double share);

    /// <summary>Adds the nonlinear constraints' multipliers to a result, from those of the master's rows.</summary>
    SolverResult WithDuals(SolverResult result, double[] masterDuals);
}
