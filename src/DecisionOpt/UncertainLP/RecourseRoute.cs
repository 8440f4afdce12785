namespace DecisionOpt.UncertainLP;

/// <summary>How the scenarios of a <see cref="RecourseModel"/> are solved. The answer is the same either way.</summary>
public enum RecourseRoute
{
    /// <summary>Whichever is likely to be faster.</summary>
    Automatic,

    /// <summary>One large program with a copy of the recourse for every scenario.</summary>
    ExtensiveForm,

    /// <summary>
    /// The L-shaped method (Benders decomposition). Integer recourse needs decisions that are 0 or 1.
    /// </summary>
    Decomposition,
}
