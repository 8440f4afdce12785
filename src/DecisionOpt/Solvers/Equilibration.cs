using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Factors for a problem's columns, rows and cones that bring the largest entry of each near 1.</summary>
/// <remarks>
/// Each pass divides every row by its largest entry, so that the units of a row cannot matter, and then every column of
/// [√Q; A; G] by the square root of its largest entry, after Ruiz (2001). The rows of a cone share one factor, since
/// only that keeps it a cone. Bounds, and rows of one entry, take no part: they can be scaled exactly afterwards.
/// </remarks>
internal sealed class Equilibration
{
    private const int MaxPasses = 10;
    private const double MaxColumnFactor = 1e8;

    /// <summary>Passes end once no factor moves by more than this ratio.</summary>
    private const double SettledRatio = 1.2;

    private readonly ConicProblem _problem;
    private readonly double[] _columnSizes;

    public Equilibration(ConicProblem problem)
    {
        _problem = problem;
        _columnSizes = new double[problem.Linear.ColumnCount];
        Columns = new double[_columnSizes.Length];
        Rows = new double[problem.Linear.RowCount];
        Cones = new double[problem.ConeSizes.Length];
        Array.Fill(Columns, 1);
        double objectiveSize = Math.Max(Dense.MaxNorm(problem.Linear.Cost), Dense.MaxNorm(problem.Quadratic?.Values));
        for (int pass = 0; pass < MaxPasses; pass++)
        {
            NormalizeRows();
            MeasureQuadratic(1 / Magnitude.OrOne(objectiveSize));
            if (pass == MaxPasses - 1 || !RescaleColumns())
            {
                break;
            }
        }
    }

    public double[] Columns { get; }

    public double[] Rows { get; }

    public double[] Cones { get; }

    private void NormalizeRows()
    {
        Array.Clear(_columnSizes);
        for (int i = 0; i < Rows.Length; i++)
        {
            bool binds = Math.Min(-_problem.Linear.RowLower[i], _problem.Linear.RowUpper[i]) < Tolerance.Infinity;
            Rows[i] = binds ? Normalize(_problem.Linear.Matrix, i, 1) : 1;
        }

        for (int cone = 0, row = 0; cone < Cones.Length; row += _problem.ConeSizes[cone++])
        {
            Cones[cone] = Normalize(_problem.ConeMatrix!, row, _problem.ConeSizes[cone]);
        }
    }

    /// <summary>
    /// Returns the factor that gives some rows a largest entry of 1, and enters their scaled entries in the column
    /// sizes.
    /// </summary>
    private double Normalize(SparseMatrix matrix, int firstRow, int rowCount)
    {
        Range entries = matrix.RowStarts[firstRow]..matrix.RowStarts[firstRow + rowCount];
        ReadOnlySpan<int> columns = matrix.Columns.AsSpan(entries);
        ReadOnlySpan<double> values = matrix.Values.AsSpan(entries);
        double largest = 0;
        for (int k = 0; k < columns.Length; k++)
        {
            largest = double.MaxNative(largest, Math.Abs(values[k]) * Columns[columns[k]]);
        }

        double factor = 1 / Magnitude.OrOne(largest);
        for (int k = 0; k < columns.Length && columns.Length > 1; k++)
        {
            _columnSizes[columns[k]] = double.MaxNative(_columnSizes[columns[k]], Math.Abs(values[k]) * factor);
        }

        return factor;
    }

    /// <summary>
    /// The largest entry of a semidefinite matrix is on its diagonal, so the diagonal alone measures it.
    /// </summary>
    private void MeasureQuadratic(double objectiveFactor)
    {
        for (int j = 0; j < _problem.Quadratic?.RowCount; j++)
        {
            double diagonal = Math.Abs(_problem.Quadratic.At(j, j));
            _columnSizes[j] = Math.Max(_columnSizes[j], Math.Sqrt(diagonal * objectiveFactor));
        }
    }

    private bool RescaleColumns()
    {
        bool settled = true;
        for (int j = 0; j < Columns.Length; j++)
        {
            double factor = _columnSizes[j] == 0 ? 1 : Math.Sqrt(Columns[j] / _columnSizes[j]);
            _columnSizes[j] = Math.Clamp(factor, 1 / MaxColumnFactor, MaxColumnFactor);
            settled &= _columnSizes[j] < SettledRatio * Columns[j] && Columns[j] < SettledRatio * _columnSizes[j];
        }

        if (!settled)
        {
            _columnSizes.CopyTo(Columns, 0);
        }

        return !settled;
    }
}
