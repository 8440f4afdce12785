using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>
/// A dual simplex method that keeps only the n cuts through its vertex, out of a cone's infinitely many.
/// </summary>
/// <remarks>
/// This is the one simplex method beside <see cref="RevisedSimplex"/>, which must store every cut as a row. The
/// benchmark <c>engines/integer cones</c> shows what is lost without it.
/// The vertex lies on cuts aₖ·x ≥ bₖ with c = Σ yₖ·aₖ and y ≥ 0, and edge eₖ leaves cut k alone: aᵢ·eₖ = δᵢₖ. A pivot
/// brings in a cut that the vertex violates, in place of the one whose multiplier reaches zero first. The objective
/// never falls. Nothing relies on the pivots' accuracy, since <see cref="DualBound"/> proves each bound from y.
/// </remarks>
internal sealed class SemiInfiniteSimplex
{
    private const int NoColumn = -1;

    /// <summary>A missing bound gets a stand-in this many times farther out than the centre, in no proof.</summary>
    private const double Reach = 100;

    private readonly LinearProblem _linear;
    private readonly DualBound _dual;
    private readonly int _size;
    private readonly int[] _allColumns;
    private readonly double[] _normals, _edges, _sides, _multipliers, _entering, _rates;

    /// <summary>For each cut, the column that it bounds, if it is a bound.</summary>
    private readonly int[] _boundedColumn;

    public SemiInfiniteSimplex(LinearProblem linear)
    {
        _linear = linear;
        _size = linear.ColumnCount;
        _dual = new DualBound(_size);
        _allColumns = [.. Enumerable.Range(0, _size)];
        _normals = new double[_size * _size];
        _edges = new double[_size * _size];
        _sides = new double[_size];
        _multipliers = new double[_size];
        _entering = new double[_size];
        _rates = new double[_size];
        _boundedColumn = new int[_size];
        Point = new double[_size];
        Node = new IntegerNode(linear.Lower, linear.Upper);
    }

    /// <summary>The bounds, which may only narrow between solves, since the vertex may lie on the old ones.</summary>
    public IntegerNode Node { get; set; }

    public double[] Point { get; }

    /// <summary>Those of the last bound.</summary>
    public double[] ReducedCosts => _dual.ReducedCosts;

    /// <summary>The pivots of the last solve.</summary>
    public int Pivots { get; private set; }

    /// <summary>Starts afresh at the cheapest corner of a box around a centre.</summary>
    public void Restart(double[] center)
    {
        Array.Clear(_normals);
        Array.Clear(_edges);
        double reach = Reach * Math.Max(1, Dense.MaxNorm(center));
        for (int j = 0; j < _size; j++)
        {
            double sign = _linear.Cost[j] < 0 ? -1 : 1;
            Point[j] = Math.Clamp(center[j] - sign * reach, Node.Lower[j], Node.Upper[j]);
            Normal(j)[j] = Edge(j)[j] = sign;
            _sides[j] = sign * Point[j];
            _multipliers[j] = Math.Abs(_linear.Cost[j]);
            _boundedColumn[j] = j;
        }
    }

    public void CopyFrom(SemiInfiniteSimplex other)
    {
        other._normals.CopyTo(_normals, 0);
        other._edges.CopyTo(_edges, 0);
        other._sides.CopyTo(_sides, 0);
        other._multipliers.CopyTo(_multipliers, 0);
        other._boundedColumn.CopyTo(_boundedColumn, 0);
        other.Point.CopyTo(Point, 0);
    }

    /// <summary>Pivots until the vertex meets all bounds and rows and is near every cone, or is cut off.</summary>
    /// <param name="separator">The rows and cones.</param>
    /// <param name="cutoff">The objective at which to stop.</param>
    /// <param name="share">The share by which a cone may be missed.</param>
    /// <param name="cuts">The most cuts of cones to bring in.</param>
    /// <returns>A proven lower bound: +∞ if nothing is feasible, and −∞ if the pivots lead to no proof.</returns>
    public double Solve(ConeSeparator separator, double cutoff, double share, int cuts)
    {
        int limit = 100 + 20 * _size + 5 * cuts;
        for (Pivots = 0; Pivots < limit; Pivots++)
        {
            if (_linear.Offset + Dense.Dot(_linear.Cost, Point) > cutoff && ProveBound() >= cutoff)
            {
                return _dual.Value;
            }

            int column = FindBound(out double side);
            if (column == NoColumn && !separator.FindRow(Point, _entering, out side)
                && !(cuts-- > 0 && separator.FindCut(Point, share, _entering, out side)))
            {
                return ProveBound();
            }

            if (!TryPivot(column, side))
            {
                return ProvesInfeasible(side) ? double.PositiveInfinity : double.NegativeInfinity;
            }
        }

        return double.NegativeInfinity;
    }

    private Span<double> Normal(int cut) => _normals.AsSpan(cut * _size, _size);

    private Span<double> Edge(int cut) => _edges.AsSpan(cut * _size, _size);

    /// <summary>Makes the most violated bound the entering cut, and returns its column.</summary>
    private int FindBound(out double side)
    {
        var (lower, upper) = Node;
        int chosen = NoColumn;
        double farthest = 0;
        for (int j = 0; j < _size; j++)
        {
            double miss = double.MaxNative(lower[j] - Point[j], Point[j] - upper[j]);
            if (miss > farthest && miss > ConeSeparator.Negligible * (1 + Math.Abs(Point[j])))
            {
                chosen = j;
                farthest = miss;
            }
        }

        side = 0;
        if (chosen != NoColumn)
        {
            Array.Clear(_entering);
            _entering[chosen] = Point[chosen] < lower[chosen] ? 1 : -1;
            side = _entering[chosen] > 0 ? lower[chosen] : -upper[chosen];
        }

        return chosen;
    }

    private bool TryPivot(int column, double side)
    {
        for (int k = 0; k < _size; k++)
        {
            _rates[k] = column == NoColumn ? Dense.Dot(_entering, Edge(k)) : _entering[column] * Edge(k)[column];
        }

        int leaving = ChooseLeaving();
        if (leaving < 0)
        {
            return false;
        }

        Span<double> edge = Edge(leaving);
        double step = _multipliers[leaving] / _rates[leaving], length = Dense.Norm(_entering);
        Dense.Scale(edge, 1 / _rates[leaving]);
        Dense.AddScaled(Point, side - Dense.Dot(_entering, Point), edge);
        for (int k = 0; k < _size; k++)
        {
            if (k != leaving && _rates[k] != 0)
            {
                Dense.AddScaled(Edge(k), -_rates[k], edge);
                _multipliers[k] = double.MaxNative(0, _multipliers[k] - step * _rates[k]);
            }
        }

        // Cuts are kept with normals of length 1, which makes their rates and multipliers comparable.
        _entering.CopyTo(Normal(leaving));
        Dense.Scale(Normal(leaving), 1 / length);
        Dense.Scale(edge, length);
        _sides[leaving] = side / length;
        _multipliers[leaving] = step * length;
        _boundedColumn[leaving] = column;
        return true;
    }

    /// <summary>The largest rate among the multipliers that reach zero first, within rounding (Harris, 1973).</summary>
    private int ChooseLeaving()
    {
        double least = Tolerance.Noise * Dense.MaxNorm(_rates), longest = double.PositiveInfinity;
        double slack = Tolerance.Residue / 10 * Dense.MaxNorm(_multipliers);
        for (int k = 0; k < _size; k++)
        {
            if (_rates[k] > least && !IsPinned(k))
            {
                longest = double.MinNative(longest, (_multipliers[k] + slack) / _rates[k]);
            }
        }

        int chosen = -1;
        for (int k = 0; k < _size; k++)
        {
            if (_rates[k] > least && _multipliers[k] / _rates[k] <= longest && !IsPinned(k))
            {
                chosen = k;
                least = _rates[k];
            }
        }

        return chosen;
    }

    /// <summary>Whether a cut holds a fixed column. Its multiplier may have either sign, so it never leaves.</summary>
    private bool IsPinned(int cut) => _boundedColumn[cut] is var j and not NoColumn
        && Node.Lower[j] == Node.Upper[j] && Normal(cut)[j] * Node.Lower[j] == _sides[cut];

    private double ProveBound()
    {
        _dual.Start(_linear.Cost, _linear.Offset);
        return AddCuts(_multipliers);
    }

    /// <summary>Whether the other cuts keep the entering one's activity below its side, by more than noise.</summary>
    private bool ProvesInfeasible(double side)
    {
        _dual.Start([]);
        _dual.Add(side);
        _dual.Subtract(1, _allColumns, _entering);
        Dense.Scale(_rates, -1);
        return AddCuts(_rates) > Tolerance.Noise * _dual.Size;
    }

    private double AddCuts(double[] multipliers)
    {
        double residue = Tolerance.Residue / 10 * Dense.MaxNorm(multipliers);
        for (int k = 0; k < _size; k++)
        {
            if (_boundedColumn[k] == NoColumn && multipliers[k] > residue)
            {
                _dual.Add(multipliers[k] * _sides[k]);
                _dual.Subtract(multipliers[k], _allColumns, Normal(k));
            }
        }

        return _dual.AddColumns(Node.Lower, Node.Upper, Point);
    }
}
