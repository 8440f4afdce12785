using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>A change of variables x = T·z that makes nearly dependent columns orthonormal.</summary>
/// <remarks>
/// In a trend fitted to years, the columns 1, t and t² are parallel to six digits, and no diagonal scaling mends that.
/// A point far from the optimum then has a dual residual that passes for noise. T is triangular, from the Gram-Schmidt
/// process, and A·T is computed in compensated arithmetic, so the new problem is the same one. Bounds on x become rows.
/// </remarks>
internal sealed class ColumnOrthogonalization
{
    /// <summary>A column that keeps less than this share of its length is nearly dependent on the others.</summary>
    private const double NearlyDependent = 1e-3;

    private const double MaxWork = 2e8;

    private readonly ConicProblem _original;
    private readonly int[] _columns, _bounded;

    /// <summary>The columns of T, each over <see cref="_columns"/>.</summary>
    private readonly double[][] _transform;

    private ColumnOrthogonalization(ConicProblem problem, int[] columns, double[][] transform)
    {
        _original = problem;
        _columns = columns;
        _transform = transform;
        LinearProblem linear = problem.Linear;
        _bounded = [.. columns.Where(j => Math.Min(-linear.Lower[j], linear.Upper[j]) < Tolerance.Infinity)];
        var result = new LinearProblemBuilder(linear with { Matrix = Apply(linear.Matrix) });
        foreach (var (k, j) in columns.Index())
        {
            result.Cost[j] = Combine(place => linear.Cost[columns[place]], transform[k]);
            result.Lower[j] = double.NegativeInfinity;
            result.Upper[j] = double.PositiveInfinity;
        }

        foreach (int j in _bounded)
        {
            result.AddRow(columns, RowOfTransform(j), linear.Lower[j], linear.Upper[j]);
        }

        SparseMatrix? cones = problem.ConeMatrix is null ? null : Apply(problem.ConeMatrix);
        Problem = problem with { Linear = result.Build(), ConeMatrix = cones };
    }

    public ConicProblem Problem { get; }

    /// <summary>The change for a problem with nearly dependent columns that bounds do not hold; or null.</summary>
    public static ColumnOrthogonalization? TryFor(ConicProblem problem)
    {
        LinearProblem linear = problem.Linear;
        bool IsLoose(int j) => Math.Min(-linear.Lower[j], linear.Upper[j]) >= 1 / NearlyDependent;
        SparseMatrix[] matrices = problem.ConeMatrix is { } cones ? [linear.Matrix, cones] : [linear.Matrix];
        var counts = new int[linear.ColumnCount];
        Array.ForEach(matrices, matrix => Array.ForEach(matrix.Columns, j => counts[j]++));
        bool IsLinear(int j) => problem.Quadratic?.ColumnsOf(j).Length is null or 0;
        int[] dense = [.. Enumerable.Range(0, counts.Length).Where(j => counts[j] > 2 && IsLinear(j))];
        int height = matrices.Sum(matrix => matrix.RowCount);
        int[] columns = Math.Pow(dense.Length, 2) * height <= MaxWork ? dense : Array.FindAll(dense, IsLoose);
        if (columns.Count(IsLoose) < 2 || Math.Pow(columns.Length, 2) * height > MaxWork)
        {
            return null;
        }

        var basis = new OrthonormalBasis();
        var transform = new double[columns.Length][];
        bool isNeeded = false;
        foreach (var (k, j) in columns.Index())
        {
            double[] vector = [.. matrices.SelectMany(m => Enumerable.Range(0, m.RowCount), (m, i) => m.At(i, j))];
            double[] combination = [.. columns.Select(other => other == j ? 1.0 : 0)];
            transform[k] = [.. combination];
            double length = Dense.Norm(vector), kept = basis.Orthogonalize(vector, combination);
            if (kept > Tolerance.Residue / 100 * length)
            {
                basis.Add(vector, transform[k] = combination);
                isNeeded |= kept < NearlyDependent * length;
            }
        }

        return isNeeded ? new ColumnOrthogonalization(problem, columns, transform) : null;
    }

    /// <summary>The answer to <see cref="Problem"/> as one to the original.</summary>
    public SolverResult Restore(SolverResult result)
    {
        int rows = _original.Linear.RowCount;
        double[] reducedCosts = [.. result.ReducedCosts];
        for (int k = 0; k < _bounded.Length && reducedCosts.Length > 0; k++)
        {
            reducedCosts[_bounded[k]] = result.RowDuals[rows + k];
        }

        double[]? point = result.Point is null ? null : Restore(result.Point);
        if (point is not null)
        {
            _original.Linear.Snap(point);
        }

        return result with
        {
            Point = point,
            Ray = result.Ray is [] ? [] : Restore(result.Ray),
            RowDuals = [.. result.RowDuals.Take(rows)],
            ReducedCosts = reducedCosts,
        };
    }

    private static double Combine(Func<int, double> valueAt, double[] weights)
    {
        var sum = new CompensatedSum();
        for (int place = 0; place < weights.Length; place++)
        {
            sum.AddProduct(valueAt(place), weights[place]);
        }

        return sum.Value;
    }

    private int PlaceOf(int column) => Array.BinarySearch(_columns, column);

    private double[] RowOfTransform(int column) => [.. _transform.Select(weights => weights[PlaceOf(column)])];

    private double[] Restore(double[] z) =>
        [.. z.Select((value, j) => PlaceOf(j) < 0 ? value : Combine(k => z[_columns[k]], RowOfTransform(j)))];

    private SparseMatrix Apply(SparseMatrix matrix)
    {
        var result = new SparseMatrixBuilder();
        for (int i = 0; i < matrix.RowCount; i++)
        {
            for (int k = matrix.RowStarts[i]; k < matrix.RowStarts[i + 1]; k++)
            {
                result.Add(matrix.Columns[k], PlaceOf(matrix.Columns[k]) < 0 ? matrix.Values[k] : 0);
            }

            double[] entries = Array.ConvertAll(_columns, j => matrix.At(i, j));
            result.AddRow(_columns, Array.ConvertAll(_transform, weights => Combine(place => entries[place], weights)));
        }

        return result.Build(matrix.ColumnCount);
    }
}
