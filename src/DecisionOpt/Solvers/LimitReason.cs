namespace DecisionOpt;

/// <summary>Why a solve ended as <see cref="SolveStatus.Limit"/>.</summary>
public enum LimitReason
{
    /// <summary>The solve did not end at a limit.</summary>
    None,

    /// <summary><see cref="SolveOptions.TimeLimit"/> ran out.</summary>
    Time,

    /// <summary>The method used up its iterations, or the problem is past the size that it can prove.</summary>
    Iterations,

    /// <summary>Rounding errors or a stall kept the method from a proof.</summary>
    Numerical,

    /// <summary><see cref="SolveOptions.StopToken"/> asked for the best answer so far.</summary>
    Stopped,

    /// <summary>The answer is an estimate from a sample.</summary>
    Sampling,

    /// <summary>Code that the caller supplied, such as a private unit, threw or did not answer in time.</summary>
    CallbackFailed,
}
