namespace DecisionOpt.Solvers;

/// <summary>
/// A <see cref="LinearProblem"/> with a smooth function added to its objective, and with ranges on other smooth
/// functions.
/// </summary>
public sealed record NonlinearProblem
{
    /// <summary>The linear objective, rows, bounds and integer columns.</summary>
    public required LinearProblem Linear { get; init; }

    /// <summary>The nonlinear part of the objective, or null for none.</summary>
    public ISmoothFunction? Objective { get; init; }

    /// <summary>The nonlinear constraints.</summary>
    public IReadOnlyList<SmoothConstraint> Constraints { get; init; } = [];

    /// <summary>
    /// Whether, within the column bounds, the objective and every function with an upper bound are known to be convex
    /// and every function with a lower bound concave. Only then can an engine prove a bound.
    /// </summary>
    public bool IsConvex { get; init; }

    /// <summary>Where to start, or null to let the engine choose. It need not be feasible.</summary>
    public double[]? Start { get; init; }

    internal double ObjectiveAt(ReadOnlySpan<double> x) => Linear.ObjectiveAt(x) + (Objective?.Evaluate(x) ?? 0);

    /// <summary>Throws unless the sizes agree and a solver can take every number. Every engine calls this.</summary>
    internal void Validate()
    {
        Linear.Validate();
        int n = Linear.ColumnCount;
        if (Start is not null && (Start.Length != n || !Start.All(double.IsFinite)))
        {
            throw ModelException.Of(
                $"The start has {Start.Length} values, but it needs a finite one for each of the {n} columns.");
        }

        foreach (var constraint in Constraints)
        {
            LinearProblem.CheckBounds(constraint.Lower, constraint.Upper);
        }

        if (Constraints.Select(c => c.Function).Append(Objective).Any(f => f?.Columns.Any(j => (uint)j >= n) == true))
        {
            throw ModelException.Of($"A function reads a column outside the {n} that the problem has.");
        }
    }
}

/// <summary>The constraint lower ≤ function(x) ≤ upper. A missing bound is an infinity.</summary>
/// <param name="Function">The function that is held in the range.</param>
/// <param name="Lower">Its least value.</param>
/// <param name="Upper">Its greatest value.</param>
public sealed record SmoothConstraint(ISmoothFunction Function, double Lower, double Upper);
