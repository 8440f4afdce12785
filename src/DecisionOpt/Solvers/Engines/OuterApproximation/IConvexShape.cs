namespace DecisionOpt.Solvers;

/// <summary>The curved part of a convex problem, which knows how to draw its tangent planes in an <see cref="OuterMaster"/>.</summary>
internal interface IConvexShape
{
    /// <summary>The linear part of the problem.</summary>
    LinearProblem Linear { get; }

    /// <summary>
    /// The objective at a point of the problem's own columns, or +∞ if the point misses a constraint by more than the tolerance.
    /// </summary>
    double ValueAt(double[] point, double tolerance);

    /// <summary>Solves the problem with another linear part, which has no integer columns, on a continuous engine.</summary>
    SolverResult SolveContinuous(LinearProblem linear, double[]? start, SolveContext context);

    /// <summary>Adds the planes that touch at a continuous optimum. They alone lift the master's minimum to that optimum.</summary>
    void Support(SolverResult optimum);

    /// <summary>Adds planes that cut off a point of the master's columns, and says whether there were any.</summary>
    bool Separate(double[] point);

    /// <summary>Adds the multipliers of the curved constraints to a result, from those of the master's rows.</summary>
    SolverResult WithDuals(SolverResult result, double[] masterDuals);
}
