namespace DecisionOpt.UncertainLP;

/// <summary>Solves the three convex problems in the plan that all criteria reduce to. Each leaves its answer in an incumbent.</summary>
/// <remarks>A method returns when the incumbent is proven or can improve no more, and throws <see cref="EarlyEnd"/> otherwise.</remarks>
internal interface IPlanner : IDisposable
{
    /// <summary>min over x of z(f, x).</summary>
    void MinimizeExpectation(double[][] distribution, Incumbent best);

    /// <summary>min over x of max over f of z(f, x).</summary>
    void MinimizeWorstExpectation(UpperExpectation upper, Incumbent best);

    /// <summary>min over x of the largest excess in a list of exposures, which only ever grows from one call to the next.</summary>
    void MinimizeExcess(IReadOnlyList<Exposure> exposures, Incumbent best);
}
