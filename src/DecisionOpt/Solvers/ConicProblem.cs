namespace DecisionOpt.Solvers;

/// <summary>
/// A <see cref="LinearProblem"/> with ½·xᵀQx added to its objective, and with s = G·x + h in a product of second-order
/// cones.
/// </summary>
/// <remarks>The cones take consecutive rows of s. A cone of rows (t, u₁, …, uₖ) requires ‖u‖ ≤ t.</remarks>
public sealed record ConicProblem
{
    /// <summary>The linear objective, rows, bounds and integer columns.</summary>
    public required LinearProblem Linear { get; init; }

    /// <summary>The symmetric, positive semidefinite Q, with both triangles stored; or null for none.</summary>
    public SparseMatrix? Quadratic { get; init; }

    /// <summary>G, the rows of all the cones; or null if there are no cones.</summary>
    public SparseMatrix? ConeMatrix { get; init; }

    /// <summary>h, the constant of each cone row.</summary>
    public double[] ConeOffsets { get; init; } = [];

    /// <summary>The number of rows in each cone.</summary>
    public int[] ConeSizes { get; init; } = [];

    internal double ObjectiveAt(ReadOnlySpan<double> x)
    {
        double sum = Linear.ObjectiveAt(x);
        for (int j = 0; j < Quadratic?.RowCount; j++)
        {
            sum += 0.5 * x[j] * Quadratic.Dot(j, x);
        }

        return sum;
    }

    /// <summary>Throws unless the sizes agree and a solver can take every number. Every engine calls this.</summary>
    internal void Validate()
    {
        Linear.Validate();
        int n = Linear.ColumnCount;
        if (Quadratic is not null && (Quadratic.RowCount != n || Quadratic.ColumnCount != n))
        {
            throw ModelException.Of(
                $"The quadratic term is {Quadratic.RowCount} × {Quadratic.ColumnCount}, but there are {n} columns.");
        }

        if (ConeSizes.Any(size => size < 1) || ConeSizes.Sum(size => (long)size) != ConeOffsets.Length
            || (ConeMatrix?.RowCount ?? 0) != ConeOffsets.Length || (ConeMatrix?.ColumnCount ?? n) != n)
        {
            throw ModelException.Of(
                $"The cones have {ConeOffsets.Length} offsets on {n} columns, but their sizes or matrix differ.");
        }

        LinearProblem.CheckCoefficients(ConeOffsets);
        LinearProblem.CheckCoefficients(ConeMatrix?.Values);
        LinearProblem.CheckCoefficients(Quadratic?.Values);
    }
}
