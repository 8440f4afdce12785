using System.Numerics;
using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>A vertex of a polytope as a condensed tableau, for walking along edges. It optimises nothing.</summary>
/// <remarks>
/// Each basic variable is a combination of the nonbasic ones. Variables 0..n−1 are the polytope's own, divided by their
/// units; n..n+m−1 are its rows' activities, with each row's largest entry brought near 1. Every constraint is then a
/// bound, and the tableau has no right side. Units are powers of two, so that scaling rounds nothing.
/// </remarks>
internal sealed class Tableau
{
    /// <summary>Entries this small are rounding noise, and never pivots.</summary>
    public const double PivotTolerance = 1e-10;

    /// <summary>The error of a basic value or a step, relative to the largest value that went into it.</summary>
    public const double RelativeError = 1e-14;

    private const int PivotsPerRefresh = 100;

    private readonly Polytope _polytope;
    private readonly double[] _original, _cells, _units;
    private readonly int _stride;
    private int _pivots;

    /// <summary>Starts at a feasible point if that is a vertex, and else at a vertex of its face.</summary>
    public Tableau(Polytope polytope, double[] units, ReadOnlySpan<double> point, SolveContext context)
    {
        _polytope = polytope;
        Basic = new int[polytope.Rows.Count];
        Nonbasic = new int[polytope.Dimension];
        Lower = new double[Size];
        Upper = new double[Size];
        Value = new double[Size];
        _units = new double[Size];
        for (int j = 0; j < Columns; j++)
        {
            Define(j, units[j], polytope.Lower[j], polytope.Upper[j]);
            Value[j] = point[j] / _units[j];
        }

        _stride = (Columns + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;
        _original = new double[Rows * _stride];
        _cells = new double[Rows * _stride];
        foreach (var (i, row) in polytope.Rows.Index())
        {
            Define(Columns + i, row.LargestTerm(_units), row.Lower, row.Upper);
            foreach (var (j, value) in row.Columns.Zip(row.Values))
            {
                _original[i * _stride + j] = value * _units[j] / _units[Columns + i];
            }
        }

        Reset();
        MoveToVertex(context);
    }

    public int Rows => Basic.Length;

    public int Columns => Nonbasic.Length;

    public int Size => Rows + Columns;

    public int[] Basic { get; }

    public int[] Nonbasic { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public double[] Value { get; }

    /// <summary>The error that a basic value may hold. It grows with the point.</summary>
    public double Rounding { get; private set; }

    public double this[int row, int column] => _cells[row * _stride + column];

    /// <summary>A vector of a row's entries from a column on. Rows are padded with zeros to whole vectors.</summary>
    public Vector<double> VectorAt(int row, int column) => new(_cells, row * _stride + column);

    public void UpdateBasicValues()
    {
        Span<double> values = _stride <= 256 ? stackalloc double[_stride] : new double[_stride];
        double largest = 0;
        for (int j = 0; j < Columns; j++)
        {
            values[j] = Value[Nonbasic[j]];
            largest = double.MaxNative(largest, Math.Abs(values[j]));
        }

        Rounding = RelativeError * largest;
        for (int i = 0; i < Rows; i++)
        {
            Value[Basic[i]] = Dense.Dot(Row(i), values);
        }
    }

    /// <summary>Pivots to a basis, from the original rows if rounding has built up. False if it is singular.</summary>
    public bool ChangeBasis(ReadOnlySpan<bool> isBasic)
    {
        if (_pivots > PivotsPerRefresh + 2 * Rows)
        {
            Reset();
        }

        for (int column = 0; column < Columns; column++)
        {
            if (!isBasic[Nonbasic[column]])
            {
                continue;
            }

            int best = -1;
            double largest = RelativeError;
            for (int i = 0; i < Rows; i++)
            {
                if (!isBasic[Basic[i]] && Math.Abs(this[i, column]) > largest)
                {
                    best = i;
                    largest = Math.Abs(this[i, column]);
                }
            }

            if (best < 0)
            {
                return false;
            }

            Pivot(best, column);
        }

        return true;
    }

    /// <summary>The vertex in the polytope's units, snapped to its bounds.</summary>
    public double[] Point()
    {
        var point = new double[Columns];
        for (int j = 0; j < point.Length; j++)
        {
            point[j] = _units[j] * Value[j];
        }

        _polytope.Snap(point, _units);
        return point;
    }

    /// <summary>The rays of the basis's cone. They keep the equalities; a line of the polytope is left out.</summary>
    public List<Edge> Edges()
    {
        var edges = new List<Edge>();
        foreach (var (column, v) in Nonbasic.Index())
        {
            bool isAtLower = Value[v] <= Lower[v];
            if (isAtLower != Value[v] >= Upper[v])
            {
                edges.Add(EdgeAlong(column, isAtLower ? 1 : -1));
            }
        }

        return edges;
    }

    private Edge EdgeAlong(int column, int sign)
    {
        int entering = Nonbasic[column];
        var direction = new double[Columns];
        var normal = new double[Columns];
        if (entering < Columns)
        {
            direction[entering] = sign * _units[entering];
            normal[entering] = sign / _units[entering];
        }
        else
        {
            _polytope.Rows[entering - Columns].AddTo(normal, sign / _units[entering]);
        }

        double length = Upper[entering] - Lower[entering];
        foreach (var (i, v) in Basic.Index())
        {
            double rate = sign * this[i, column];
            if (v < Columns)
            {
                direction[v] = rate * _units[v];
            }

            if (Math.Abs(rate) > PivotTolerance)
            {
                length = Math.Min(length, Math.Max(0, ((rate > 0 ? Upper[v] : Lower[v]) - Value[v]) / rate));
            }
        }

        return new Edge(direction, normal, length);
    }

    /// <summary>Purification: equalities leave the basis, and each nonbasic variable meets a bound or enters.</summary>
    private void MoveToVertex(SolveContext context)
    {
        for (int row = 0; row < Rows; row++)
        {
            if (Lower[Basic[row]] == Upper[Basic[row]])
            {
                context.Checkpoint();
                PivotOutEquality(row);
            }
        }

        UpdateBasicValues();
        for (int column = 0; column < Columns; column++)
        {
            int v = Nonbasic[column];
            if (Value[v] > Lower[v] && Value[v] < Upper[v])
            {
                context.Checkpoint();
                MoveToNearestBound(column);
            }
        }

        UpdateBasicValues();
    }

    /// <summary>An equality with no pivot repeats the others, and stays.</summary>
    private void PivotOutEquality(int row)
    {
        double SizeAt(int j) => Lower[Nonbasic[j]] < Upper[Nonbasic[j]] ? Math.Abs(this[row, j]) : 0;
        int column = Enumerable.Range(0, Columns).MaxBy(SizeAt);
        if (SizeAt(column) > Tolerance.Noise)
        {
            Value[Basic[row]] = Lower[Basic[row]];
            Pivot(row, column);
        }
    }

    /// <summary>Takes the shortest step, either way, to a bound. At a vertex that step is zero.</summary>
    private void MoveToNearestBound(int column)
    {
        int entering = Nonbasic[column], row = -1;
        double shortest = Math.Abs(DistanceToBound(entering));
        for (int i = 0; i < Rows; i++)
        {
            // The added residue breaks ties in favour of the largest pivot, as in Harris's ratio test.
            double pivot = Math.Abs(this[i, column]);
            double step = (Math.Abs(DistanceToBound(Basic[i])) + Tolerance.Residue) / pivot;
            if (pivot > PivotTolerance && step < shortest)
            {
                row = i;
                shortest = step;
            }
        }

        if (double.IsInfinity(shortest))
        {
            return;
        }

        int blocking = row < 0 ? entering : Basic[row];
        double change = DistanceToBound(blocking) / (row < 0 ? 1 : this[row, column]);
        double bound = NearestBound(blocking);
        Value[entering] += change;
        for (int i = 0; i < Rows; i++)
        {
            Value[Basic[i]] += change * this[i, column];
        }

        Value[blocking] = bound;
        if (row >= 0)
        {
            Pivot(row, column);
        }
    }

    private double NearestBound(int v) => Value[v] - Lower[v] <= Upper[v] - Value[v] ? Lower[v] : Upper[v];

    private double DistanceToBound(int v) => NearestBound(v) - Value[v];

    private Span<double> Row(int row) => _cells.AsSpan(row * _stride, _stride);

    /// <summary>Exchanges a row's basic variable with a column's nonbasic one. No value changes.</summary>
    private void Pivot(int row, int column)
    {
        var pivotRow = Row(row);
        double inverse = 1 / pivotRow[column];
        for (int i = 0; i < Rows; i++)
        {
            double factor = this[i, column] * inverse;
            if (factor != 0 && i != row)
            {
                Dense.AddScaled(Row(i), -factor, pivotRow);
                Row(i)[column] = factor;
            }
        }

        Dense.Scale(pivotRow, -inverse);
        pivotRow[column] = inverse;
        (Basic[row], Nonbasic[column]) = (Nonbasic[column], Basic[row]);
        _pivots++;
    }

    private void Define(int variable, double size, double lower, double upper)
    {
        _units[variable] = Magnitude.PowerOfTwo(size);
        Lower[variable] = lower / _units[variable];
        Upper[variable] = upper / _units[variable];
    }

    private void Reset()
    {
        _original.CopyTo(_cells, 0);
        _pivots = 0;
        for (int v = 0; v < Size; v++)
        {
            (v < Columns ? ref Nonbasic[v] : ref Basic[v - Columns]) = v;
        }
    }
}
