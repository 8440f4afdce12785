namespace DecisionOpt.Cli;

/// <summary>One model to solve.</summary>
/// <param name="Model">The model.</param>
/// <param name="Method">One of its kind's methods, as the format spells it; or null for the default.</param>
/// <param name="Options">The options of the solve.</param>
/// <param name="Settings">The rest of the command line.</param>
internal sealed record Request(Model Model, string? Method, SolveOptions Options, Settings Settings);

/// <summary>Hands each kind of model to its own runner.</summary>
internal static class Runners
{
    /// <summary>The options for what follows a solve, once some of their time limit is spent.</summary>
    public static SolveOptions After(this SolveOptions options, TimeSpan spent) =>
        options with { TimeLimit = options.TimeLimit < spent ? TimeSpan.Zero : options.TimeLimit - spent };

    public static Answer Solve(Request request) => request.Model switch
    {
        ProgramModel model => ProgramAnswer.Solve(model, request),

        Hierarchical.HierarchicalModel model => HierarchicalAnswer.Solve(model, request),

        ChanceConstrained.ChanceModel model => ChanceAnswer.Solve(model, request),

        DisjointMultilinear.MultilinearModel model => MultilinearAnswer.Solve(model, request),
        DisjointMultilinear.DecisionModel model => DecisionAnswer.Solve(model, request),

        UncertainLP.RecourseModel model => RecourseAnswer.Solve(model, request),

        _ => throw new NotSupportedException($"No runner takes a {request.Model.GetType().Name}."),
    };
}
