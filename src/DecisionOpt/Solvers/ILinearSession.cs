namespace DecisionOpt.Solvers;

/// <summary>A linear problem held by an engine, so that each solve after a change starts from the last basis.</summary>
public interface ILinearSession : IDisposable
{
    /// <summary>The number of variables.</summary>
    int ColumnCount { get; }

    /// <summary>The number of constraints.</summary>
    int RowCount { get; }

    /// <summary>Changes a column's objective coefficient.</summary>
    void SetCost(int column, double cost);

    /// <summary>Changes a column's bounds.</summary>
    void SetBounds(int column, double lower, double upper);

    /// <summary>Changes a row's bounds. Two infinities switch the row off.</summary>
    void SetRowBounds(int row, double lower, double upper);

    /// <summary>Changes one entry of the matrix.</summary>
    void SetCoefficient(int row, int column, double value);

    /// <summary>Adds a continuous column that is in no row yet, and returns its index.</summary>
    int AddColumn(double lower, double upper, double cost);

    /// <summary>Adds a row and returns its index. Columns may come in any order, and repeats add up.</summary>
    int AddRow(ReadOnlySpan<int> columns, ReadOnlySpan<double> coefficients, double lower, double upper);

    /// <summary>Solves the problem as it now stands.</summary>
    SolverResult Solve(SolveOptions? options = null, CancellationToken cancellationToken = default);

    /// <summary>The basis of the last solve; null unless that was an optimal LP and nothing has changed.</summary>
    LinearBasis? GetBasis();
}

/// <summary>Where each column and each row stands in a simplex basis.</summary>
/// <param name="Columns">The status of each column.</param>
/// <param name="Rows">The status of each row's activity.</param>
public sealed record LinearBasis(BasisStatus[] Columns, BasisStatus[] Rows);

/// <summary>Where a column or a row stands in a simplex basis.</summary>
public enum BasisStatus
{
    /// <summary>In the basis.</summary>
    Basic,

    /// <summary>At its lower bound, or fixed.</summary>
    AtLower,

    /// <summary>At its upper bound.</summary>
    AtUpper,

    /// <summary>Out of the basis with no bounds, at zero.</summary>
    Free,
}
