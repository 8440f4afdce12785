using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>The global optimum of a <see cref="MultilinearModel"/>, or the best point and a bound at a limit.</summary>
[ResultJson]
public sealed class MultilinearResult : SolveResult
{
    internal MultilinearResult(MultilinearModel model, Outcome outcome, SolveContext context)
        : base(model, outcome, context)
    {
    }

    /// <summary>The groups of variables that constraints join. Empty if the solve ended before finding them.</summary>
    public IReadOnlyList<IReadOnlyList<Variable>> Blocks { get; internal init; } = [];

    /// <summary>The nodes of branch and bound that the proof took.</summary>
    public long Nodes => Statistics.Nodes;

    /// <summary>The polar cuts that <see cref="MultilinearModel.SolveCuttingPlane"/> made.</summary>
    public int Cuts { get; internal init; }
}
