namespace DecisionOpt.Solvers;

/// <summary>A twice differentiable function of a few of a problem's columns, with sparse derivatives.</summary>
/// <remarks>
/// Every method takes the whole point x. Outside its domain the function gives NaN or an infinity, and the engine steps
/// back. One thread uses an instance at a time.
/// </remarks>
public interface ISmoothFunction
{
    /// <summary>The columns that the function reads, ascending. The gradient has one entry for each.</summary>
    int[] Columns { get; }

    /// <summary>
    /// The entries of the Hessian's lower triangle (row ≥ column, both columns of the problem) that can be nonzero,
    /// each once.
    /// </summary>
    (int Row, int Column)[] HessianPattern { get; }

    /// <summary>The value at x.</summary>
    double Evaluate(ReadOnlySpan<double> x);

    /// <summary>Writes the derivative in each of <see cref="Columns"/>, and returns the value at x.</summary>
    double Gradient(ReadOnlySpan<double> x, Span<double> gradient);

    /// <summary>Writes the second derivative for each entry of <see cref="HessianPattern"/>.</summary>
    void Hessian(ReadOnlySpan<double> x, Span<double> hessian);
}
