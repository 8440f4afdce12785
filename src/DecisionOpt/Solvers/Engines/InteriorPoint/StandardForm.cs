using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>A scaled copy of a problem, in the form that the iteration works on.</summary>
/// <remarks>
///   minimise ½·xᵀPx + qᵀx   subject to   A·x + s = b,   s ∈ {0}ᵉ × ℝ₊ⁱ × second-order cones.
/// Each finite side of a row or a column becomes one row of A. The right sides and the objective are scaled to about 1,
/// because the starting point and the regularisation both assume that x and its multipliers are of that size.
/// </remarks>
internal sealed class StandardForm
{
    /// <summary>A larger right side is scaled down to this, so that a bound of 1e9 cannot drag the start.</summary>
    private const double MaxRightSide = 1e3;

    /// <summary>However small the right sides, a point is taken to be at least this large.</summary>
    private const double SmallestPoint = 1e-6;

    private readonly ConicProblem _problem;
    private readonly BoundRow[] _sides;
    private readonly double[] _columnFactors;
    private readonly double[] _rowFactors;

    /// <summary>Scales a problem.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="scaling">Its equilibration.</param>
    /// <param name="units">The sizes that count as 1, or null to estimate them from the data.</param>
    public StandardForm(ConicProblem problem, Equilibration scaling, ProblemScale? units)
    {
        _problem = problem;
        _sides = ListSides(problem.Linear, out int equalities);
        Equalities = equalities;
        Inequalities = _sides.Length - equalities;
        B = new double[_sides.Length + problem.ConeOffsets.Length];
        _rowFactors = new double[B.Length];
        ScaleRightSides(scaling);

        double point = units?.Point ?? TypicalRightSide();
        _columnFactors = [.. scaling.Columns];
        Dense.Scale(_columnFactors, point);
        for (int i = 0; i < B.Length; i++)
        {
            bool far = i >= Equalities && i < _sides.Length && B[i] > MaxRightSide * point;
            double factor = far ? MaxRightSide / B[i] : 1 / point;
            B[i] *= factor;
            _rowFactors[i] *= factor;
        }

        A = ScaleRows();
        (P, Q) = ScaleObjective();
        double size = Math.Max(Dense.MaxNorm(Q), Dense.MaxNorm(P.Values));
        HasObjective = size > 0;
        Units = units ?? new ProblemScale(point, Magnitude.OrOne(size));
        Dense.Scale(Q, 1 / Units.Objective);
        Dense.Scale(P.Values, 1 / Units.Objective);
    }

    /// <summary>Both triangles of P.</summary>
    public SparseMatrix P { get; }

    public double[] Q { get; }

    public SparseMatrix A { get; }

    public double[] B { get; }

    /// <summary>The number of equality rows, which come first.</summary>
    public int Equalities { get; }

    /// <summary>The number of linear inequality rows, which come before the cones.</summary>
    public int Inequalities { get; }

    public int[] ConeSizes => _problem.ConeSizes;

    public bool HasObjective { get; }

    public ProblemScale Units { get; }

    /// <summary>The point of the original problem that stands for weight · x.</summary>
    public double[] RestorePoint(ReadOnlySpan<double> x, double weight)
    {
        var point = new double[Q.Length];
        for (int j = 0; j < point.Length; j++)
        {
            point[j] = weight * x[j] * _columnFactors[j];
        }

        return point;
    }

    /// <summary>The multipliers of the original rows and cones that stand for weight · z.</summary>
    /// <remarks>Entries below <paramref name="trace"/> are zero, as is what the sides of a range leave.</remarks>
    public (double[] Rows, double[] Cones) RestoreDuals(ReadOnlySpan<double> z, double weight, double trace = 0)
    {
        var rows = new double[_problem.Linear.RowCount];
        var cones = new double[_problem.ConeOffsets.Length];
        for (int i = 0; i < B.Length; i++)
        {
            double factor = -weight * Units.Objective * _rowFactors[i];
            double dual = Math.Abs(z[i]) < trace ? 0 : factor * z[i];
            if (i >= _sides.Length)
            {
                cones[i - _sides.Length] = dual;
            }
            else if (!_sides[i].IsColumn)
            {
                double net = rows[_sides[i].Index] + dual;
                rows[_sides[i].Index] = Math.Abs(net) < trace * Math.Abs(factor) ? 0 : net;
            }
        }

        return (rows, cones);
    }

    /// <summary>The size of a column's cost that counts as 1 in this form.</summary>
    public double CostUnit(int column) => Units.Objective / _columnFactors[column];

    private static BoundRow[] ListSides(LinearProblem linear, out int equalities)
    {
        List<BoundRow> fixedSides = [], openSides = new(linear.RowCount + 2 * linear.ColumnCount);
        Add(linear.RowLower, linear.RowUpper, isColumn: false);
        Add(linear.Lower, linear.Upper, isColumn: true);
        equalities = fixedSides.Count;
        return [.. fixedSides, .. openSides];

        void Add(double[] lower, double[] upper, bool isColumn)
        {
            for (int k = 0; k < lower.Length; k++)
            {
                if (upper[k] < Tolerance.Infinity)
                {
                    List<BoundRow> sides = lower[k] == upper[k] ? fixedSides : openSides;
                    sides.Add(new BoundRow(k, isColumn, IsUpper: true, upper[k]));
                }

                if (lower[k] > -Tolerance.Infinity && lower[k] != upper[k])
                {
                    openSides.Add(new BoundRow(k, isColumn, IsUpper: false, lower[k]));
                }
            }
        }
    }

    /// <summary>Sets each row's factor, which is negative where the row is turned round to read a·x ≤ b.</summary>
    private void ScaleRightSides(Equilibration scaling)
    {
        int i = 0;
        foreach (BoundRow side in _sides)
        {
            double factor = side.IsColumn ? 1 / scaling.Columns[side.Index] : scaling.Rows[side.Index];
            _rowFactors[i] = side.IsUpper ? factor : -factor;
            B[i] = _rowFactors[i++] * side.Bound;
        }

        for (int cone = 0; cone < ConeSizes.Length; cone++)
        {
            for (int end = i + ConeSizes[cone]; i < end; i++)
            {
                _rowFactors[i] = -scaling.Cones[cone];
                B[i] = scaling.Cones[cone] * _problem.ConeOffsets[i - _sides.Length];
            }
        }
    }

    /// <summary>The median right side. Column bounds are often placeholders, so they come last.</summary>
    private double TypicalRightSide()
    {
        bool IsColumnBound(int i) => i < _sides.Length && _sides[i].IsColumn;
        double[] ofRows = [.. B.Where((side, i) => side != 0 && !IsColumnBound(i))];
        List<double> sizes = [.. (ofRows.Length > 0 ? ofRows : B.Where(side => side != 0)).Select(Math.Abs)];

        // Tiny right sides beside ordinary ones are residuals of rows that nearly bind, and say nothing about x.
        sizes.Sort();
        double least = Math.Clamp(Dense.MaxNorm(B), SmallestPoint, 1);
        return sizes.Count == 0 ? 1 : Math.Max(sizes[(sizes.Count - 1) / 2], least);
    }

    private SparseMatrix ScaleRows()
    {
        var starts = new int[B.Length + 1];
        for (int i = 0; i < B.Length; i++)
        {
            starts[i + 1] = starts[i] + (Source(i) is ({ } matrix, int row) ? matrix.ColumnsOf(row).Length : 1);
        }

        var columns = new int[starts[^1]];
        var values = new double[starts[^1]];
        for (int i = 0; i < B.Length; i++)
        {
            var (matrix, index) = Source(i);
            if (matrix is null)
            {
                (columns[starts[i]], values[starts[i]]) = (index, _rowFactors[i] * _columnFactors[index]);
                continue;
            }

            matrix.ColumnsOf(index).CopyTo(columns.AsSpan(starts[i]));
            ScaleRow(matrix, index, _rowFactors[i], values.AsSpan(starts[i]));
        }

        return new SparseMatrix(_columnFactors.Length, starts, columns, values);
    }

    /// <summary>The original row behind a row of A, or no matrix and the column that it bounds.</summary>
    private (SparseMatrix? Matrix, int Index) Source(int i) =>
        i >= _sides.Length ? (_problem.ConeMatrix, i - _sides.Length)
        : (_sides[i].IsColumn ? null : _problem.Linear.Matrix, _sides[i].Index);

    private (SparseMatrix P, double[] Q) ScaleObjective()
    {
        int n = _columnFactors.Length;
        SparseMatrix quadratic = _problem.Quadratic ?? SparseMatrix.Empty(n, n);
        var values = new double[quadratic.Values.Length];
        var cost = new double[n];
        for (int j = 0; j < n; j++)
        {
            cost[j] = _problem.Linear.Cost[j] * _columnFactors[j];
            ScaleRow(quadratic, j, _columnFactors[j], values.AsSpan(quadratic.RowStarts[j]));
        }

        return (new SparseMatrix(n, quadratic.RowStarts, quadratic.Columns, values), cost);
    }

    private void ScaleRow(SparseMatrix matrix, int row, double factor, Span<double> scaled)
    {
        ReadOnlySpan<int> columns = matrix.ColumnsOf(row);
        ReadOnlySpan<double> values = matrix.ValuesOf(row);
        for (int k = 0; k < columns.Length; k++)
        {
            scaled[k] = factor * values[k] * _columnFactors[columns[k]];
        }
    }

    private readonly record struct BoundRow(int Index, bool IsColumn, bool IsUpper, double Bound);
}

/// <summary>The sizes of an equilibrated point and of the objective that a standard form counts as 1.</summary>
internal readonly record struct ProblemScale(double Point, double Objective);
