using System.Runtime.InteropServices;
using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>The Cholesky factor of a symmetric matrix that may be singular, or proof that it is indefinite.</summary>
/// <remarks>
///   A = Σₖ rₖ·rₖᵀ,   with as many rₖ as A has rank, and each zero at the pivots of those before it.
///
/// 1. A is scaled to a unit diagonal, so that the units of one row cannot hide another.
/// 2. Short rows are eliminated sparsely, in minimum-degree order, if their pivots pass a threshold test.
/// 3. The rest is factored as a dense matrix with diagonal pivoting (Higham, 1990), until no pivot is left.
/// 4. A is semidefinite if all that remains of it is within the tolerance.
/// </remarks>
internal sealed class SemidefiniteFactor
{
    /// <summary>An entry of the scaled matrix that is this small is the round-off of the elimination itself.</summary>
    public const double RoundOff = 1e-13;

    /// <summary>What may remain of a matrix whose entries were given, or computed, to fewer digits.</summary>
    public const double DataTolerance = 1e-9;

    /// <summary>A pivot must be this share of the largest alternative. Below 1, rows mostly keep their order.</summary>
    private const double PivotThreshold = 0.1;

    /// <summary>A row this short is always eliminated sparsely.</summary>
    private const int ShortRow = 32;

    /// <summary>A sparse pivot on k entries costs about as much as a dense one on this many times k.</summary>
    private const int DenseAdvantage = 12;

    private readonly SparseMatrixBuilder _rows = new();
    private readonly double[] _scales;
    private readonly double _tolerance;

    private SemidefiniteFactor(IEnumerable<double> diagonal, double tolerance)
    {
        _scales = [.. diagonal.Select(Math.Sqrt)];
        _tolerance = tolerance;
    }

    /// <summary>The rₖ, a row each.</summary>
    public SparseMatrix Rows => field ??= _rows.Build(_scales.Length);

    /// <summary>The index of each row's pivot.</summary>
    public List<int> Pivots { get; } = [];

    /// <summary>Indices whose own submatrix is indefinite; empty if the matrix is semidefinite.</summary>
    public int[] Obstacle { get; private set; } = [];

    /// <summary>Factors a dense matrix with no negative diagonal entry, in which a zero one has a zero row.</summary>
    public static SemidefiniteFactor Of(double[][] matrix)
    {
        var factor = new SemidefiniteFactor(matrix.Select((row, i) => row[i]), DataTolerance);
        double[] scales = factor._scales;
        int[] indices = [.. Enumerable.Range(0, matrix.Length).Where(i => scales[i] > 0)];
        factor.EliminateDense(indices, (i, j) => matrix[i][j] / scales[i] / scales[j], () => false);
        return factor;
    }

    /// <summary>Factors a sparse matrix with both triangles. Null if it is told to stop, or is too large.</summary>
    /// <param name="matrix">The matrix.</param>
    /// <param name="tolerance">What may remain of the scaled matrix.</param>
    /// <param name="shouldStop">Asked before each pivot.</param>
    /// <param name="largestDensePart">The most rows that may be left for the dense step.</param>
    public static SemidefiniteFactor? Of(
        SparseMatrix matrix, double tolerance, Func<bool> shouldStop, int largestDensePart = int.MaxValue)
    {
        var factor = new SemidefiniteFactor(matrix.Diagonal(), tolerance);
        var rest = new Dictionary<int, Dictionary<int, double>>();
        for (int i = 0; i < matrix.RowCount; i++)
        {
            rest[i] = new(matrix.ColumnsOf(i).Length);
            for (int k = matrix.RowStarts[i]; k < matrix.RowStarts[i + 1]; k++)
            {
                int j = matrix.Columns[k];
                rest[i][j] = matrix.Values[k] == 0 ? 0 : matrix.Values[k] / factor._scales[i] / factor._scales[j];
                if (!double.IsFinite(rest[i][j]))
                {
                    // The diagonal is negative, or is zero in a row that is not.
                    factor.Obstacle = [i, j];
                    return factor;
                }
            }
        }

        bool finished = factor.EliminateSparse(rest, MinimumDegreeOrder(matrix), shouldStop)
            && rest.Count <= largestDensePart
            && factor.EliminateDense([.. rest.Keys], (i, j) => rest[i].GetValueOrDefault(j), shouldStop);
        return finished ? factor : null;
    }

    private static int[] MinimumDegreeOrder(SparseMatrix matrix)
    {
        SparseMatrix lower = matrix.LowerTriangle();
        return MinimumDegreeOrdering.Find(new SymmetricGraph(lower.RowStarts, lower.Columns));
    }

    private bool EliminateSparse(Dictionary<int, Dictionary<int, double>> rest, int[] order, Func<bool> shouldStop)
    {
        foreach (int pivot in order)
        {
            if (shouldStop())
            {
                return false;
            }

            Dictionary<int, double> row = rest[pivot];
            double diagonal = row.GetValueOrDefault(pivot);
            double largest = row.Values.Select(Math.Abs).DefaultIfEmpty().Max();
            bool isZero = largest <= RoundOff;
            bool isStable = diagonal > DataTolerance && diagonal >= PivotThreshold * largest;
            if (!isZero && !(isStable && row.Count <= Math.Max(ShortRow, rest.Count / DenseAdvantage)))
            {
                continue;
            }

            rest.Remove(pivot);
            row.Remove(pivot);
            foreach (var (i, left) in row)
            {
                Dictionary<int, double> other = rest[i];
                other.Remove(pivot);
                foreach (var (j, right) in isZero ? [] : row)
                {
                    CollectionsMarshal.GetValueRefOrAddDefault(other, j, out _) -= left * right / diagonal;
                }
            }

            if (!isZero)
            {
                double root = Math.Sqrt(diagonal);
                Record(pivot, root, row.Select(entry => (entry.Key, entry.Value / root)));
            }
        }

        return true;
    }

    /// <summary>Left-looking, so that the work is in proportion to the rank.</summary>
    private bool EliminateDense(int[] indices, Func<int, int, double> entry, Func<bool> shouldStop)
    {
        List<int> open = [.. Enumerable.Range(0, indices.Length)];
        double[][] factor = [.. indices.Select(_ => new double[indices.Length])];
        double[] diagonal = [.. indices.Select(i => entry(i, i))];
        int rank = 0;
        double Remainder(int a, int b) =>
            entry(indices[a], indices[b]) - Dense.Dot(factor[a].AsSpan(0, rank), factor[b]);

        for (; open.Count > 0; rank++)
        {
            // A negative diagonal entry shows the level of the noise, and no pivot may be taken from below that.
            double largest = open.Max(a => diagonal[a]);
            double deficit = -open.Min(a => diagonal[a]);
            if (largest <= Math.Max(RoundOff, deficit) || deficit > _tolerance)
            {
                break;
            }

            if (shouldStop())
            {
                return false;
            }

            int pivot = open.First(a => diagonal[a] >= PivotThreshold * largest);
            double root = Math.Sqrt(diagonal[pivot]);
            open.Remove(pivot);
            foreach (int a in open)
            {
                factor[a][rank] = Remainder(pivot, a) / root;
                diagonal[a] -= factor[a][rank] * factor[a][rank];
            }

            Record(indices[pivot], root, open.Select(a => (indices[a], factor[a][rank])));
        }

        var negative = open.Where(a => diagonal[a] < -_tolerance).Select(a => new[] { a });
        var unbalanced = open.SelectMany((a, k) => open.Take(k)
            .Where(b => Math.Abs(Remainder(a, b)) > _tolerance)
            .Select(b => new[] { a, b }));
        if (negative.Concat(unbalanced).FirstOrDefault() is { } culprits)
        {
            Obstacle = [.. culprits.Select(a => indices[a]), .. Pivots];
        }

        return true;
    }

    private void Record(int pivot, double root, IEnumerable<(int Index, double Value)> others)
    {
        Pivots.Add(pivot);
        foreach (var (index, value) in others.Append((pivot, root)))
        {
            _rows.Add(index, value * _scales[index]);
        }

        _rows.EndRow();
    }
}
