using System.Runtime.CompilerServices;
using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>The matrix behind every step, K = [P Aᵀ; A −W²], and the sparse LDLᵀ of a regularised copy.</summary>
/// <remarks>
/// The W² of a second-order cone is dense, but only two of its eigenvalues differ from η². So a large one is written
/// η²·(I + u·uᵀ − v·vᵀ), and enters as two more rows that keep the matrix sparse and quasidefinite:
///   [−η²I  ηv  ηu;   ηvᵀ  −1  0;   ηuᵀ  0  1].
/// Domahidi, Chu and Boyd (2013) use another split, with one tiny entry on the diagonal. Taking u and v along the
/// eigenvectors leaves all the cone's own pivots alike, so that eliminating them early loses no digits.
/// </remarks>
internal sealed class KktSystem
{
    private const int LargestDenseCone = 4;

    private readonly ProductCone _cone;
    private readonly Action _checkpoint;
    private readonly int _columnCount;
    private readonly int _firstExtraRow;

    // The lower triangle by rows. Each row ends with its diagonal entry.
    private readonly int[] _starts;
    private readonly int[] _columns;
    private readonly double[] _values;

    private readonly SupernodalLdl _factors;

    public KktSystem(StandardForm form, ProductCone cone, double regularization, Action checkpoint)
    {
        _cone = cone;
        Regularization = regularization;
        _checkpoint = checkpoint;
        _columnCount = form.Q.Length;
        _firstExtraRow = form.Q.Length + form.B.Length;
        int size = _firstExtraRow + 2 * cone.Cones.Count(c => c.Size > LargestDenseCone);
        int capacity = size + form.P.Values.Length / 2 + form.A.Values.Length + 2 * form.ConeSizes.Sum();
        _starts = new int[size + 1];
        _columns = new int[capacity];
        _values = new double[capacity];
        var positive = new bool[size];
        Assemble(form, positive);
        _factors = new SupernodalLdl(new SupernodalStructure(_starts, _columns, checkpoint), positive);
    }

    /// <summary>How far each pivot is moved away from zero.</summary>
    public double Regularization { get; }

    /// <summary>The length of its vectors: x, z, and the extra rows of large cones.</summary>
    public int Size => _starts.Length - 1;

    public int ExtraRows => Size - _firstExtraRow;

    /// <summary>Factors the system for the cone's current scaling.</summary>
    public void Factor()
    {
        ReadOnlySpan<double> ratios = _cone.Ratios;
        for (int i = 0; i < ratios.Length; i++)
        {
            Diagonal(_columnCount + i) = -ratios[i];
        }

        int extraRow = _firstExtraRow;
        foreach (var cone in _cone.Cones)
        {
            if (cone.Size <= LargestDenseCone)
            {
                WriteDense(cone);
            }
            else
            {
                WriteExpanded(cone, extraRow);
                extraRow += 2;
            }
        }

        _factors.Factor(_values, Regularization, _checkpoint);
    }

    /// <summary>Solves with the regularised factors.</summary>
    public void Solve(double[] rightSide, double[] solution) => _factors.Solve(rightSide, solution);

    /// <summary>target ← target − K·x, with no regularisation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SubtractProduct(double[] target, double[] x)
    {
        for (int row = 0; row < x.Length; row++)
        {
            int start = _starts[row];
            int diagonal = _starts[row + 1] - 1;
            var columns = _columns.AsSpan(start..diagonal);
            double product = Sparse.DotAndScatter(columns, _values.AsSpan(start..diagonal), x, -x[row], target);
            target[row] -= product + _values[diagonal] * x[row];
        }
    }

    private void Assemble(StandardForm form, Span<bool> positive)
    {
        int row = 0, next = 0;
        for (int j = 0; j < _columnCount; j++)
        {
            Copy(form.P, j, form.P.ColumnsOf(j).BinarySearch(j) is var found && found < 0 ? ~found : found);
            positive[row] = true;
            EndRow(form.P.At(j, j));
        }

        for (int i = 0; i < _cone.Ratios.Length; i++)
        {
            Copy(form.A, i, form.A.ColumnsOf(i).Length);
            EndRow(0);
        }

        foreach (var cone in _cone.Cones)
        {
            for (int first = row, k = 0; k < cone.Size; k++)
            {
                Copy(form.A, row - _columnCount, form.A.ColumnsOf(row - _columnCount).Length);
                Reserve(first, cone.Size <= LargestDenseCone ? k : 0);
                EndRow(0);
            }
        }

        foreach (var cone in _cone.Cones.Where(c => c.Size > LargestDenseCone))
        {
            Reserve(FirstRow(cone), cone.Size);
            EndRow(-1);
            Reserve(FirstRow(cone), cone.Size);
            positive[row] = true;
            EndRow(1);
        }

        void Copy(SparseMatrix matrix, int source, int count)
        {
            matrix.ColumnsOf(source)[..count].CopyTo(_columns.AsSpan(next));
            matrix.ValuesOf(source)[..count].CopyTo(_values.AsSpan(next));
            next += count;
        }

        void Reserve(int firstColumn, int count)
        {
            for (int k = 0; k < count; k++)
            {
                _columns[next++] = firstColumn + k;
            }
        }

        void EndRow(double diagonal)
        {
            (_columns[next], _values[next]) = (row, diagonal);
            _starts[++row] = ++next;
        }
    }

    private void WriteDense(SecondOrderCone cone)
    {
        ReadOnlySpan<double> w = cone.W;
        double square = cone.Eta * cone.Eta;
        for (int i = 0; i < w.Length; i++)
        {
            Span<double> entries = _values.AsSpan(_starts[FirstRow(cone) + i + 1] - i - 1, i + 1);
            for (int j = 0; j <= i; j++)
            {
                entries[j] = -2 * square * w[i] * w[j];
            }

            entries[i] += i == 0 ? square : -square;
        }
    }

    private void WriteExpanded(SecondOrderCone cone, int extraRow)
    {
        // With r = ‖w₁‖, the eigenvalues are (w₀ ± r)², along (1, ±w₁/r).
        ReadOnlySpan<double> w = cone.W;
        double r = Dense.Norm(w[1..]);
        double reciprocal = r > 0 ? 1 / r : 0;
        Span<double> v = _values.AsSpan(_starts[extraRow]), u = _values.AsSpan(_starts[extraRow + 1]);
        (u[0], v[0]) = (cone.Eta * Math.Sqrt(r * (w[0] + r)), cone.Eta * Math.Sqrt(r / (w[0] + r)));
        for (int i = 1; i < w.Length; i++)
        {
            (u[i], v[i]) = (u[0] * reciprocal * w[i], -v[0] * reciprocal * w[i]);
        }

        for (int first = FirstRow(cone), i = 0; i < w.Length; i++)
        {
            Diagonal(first + i) = -cone.Eta * cone.Eta;
        }
    }

    private int FirstRow(SecondOrderCone cone) => _columnCount + cone.Rows.Start.Value;

    private ref double Diagonal(int row) => ref _values[_starts[row + 1] - 1];
}
