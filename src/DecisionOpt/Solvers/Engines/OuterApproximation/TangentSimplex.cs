using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>A dense dual simplex method that keeps only the n planes through its vertex, so a cone can supply new ones for ever.</summary>
/// <remarks>
/// The vertex lies on planes aₖ·x ≥ bₖ with c = Σ yₖ·aₖ and y ≥ 0, and edge eₖ leaves plane k alone: aᵢ·eₖ = δᵢₖ. A pivot brings in
/// a plane that the vertex misses, in place of the one whose multiplier reaches zero first. The objective never falls.
/// Nothing relies on the pivots' accuracy. For any y ≥ 0 on the planes that are not bounds, with d = c − Σ yₖ·aₖ,
///   c·x ≥ Σ yₖ·bₖ + Σⱼ min(dⱼ·lowerⱼ, dⱼ·upperⱼ)   for every feasible x   (Neumaier and Shcherbina, 2004).
/// </remarks>
internal sealed class TangentSimplex
{
    /// <summary>A bound of more than this size would magnify the rounding error of a reduced cost too much.</summary>
    public const double FarBound = 1e6;

    private const int NoColumn = -1;

    private readonly LinearProblem _linear;
    private readonly int _size;
    private readonly double[] _normals, _edges, _sides, _multipliers;

    /// <summary>For each plane, the column that it bounds, if it is a bound.</summary>
    private readonly int[] _columns;
    private readonly double[] _entering, _rates, _termSizes;

    public TangentSimplex(LinearProblem linear)
    {
        int n = linear.ColumnCount;
        (_linear, _size) = (linear, n);
        (Lower, Upper) = (Array.ConvertAll(linear.Lower, Tolerance.AsLower), Array.ConvertAll(linear.Upper, Tolerance.AsUpper));
        (_normals, _edges, _sides, _multipliers) = (new double[n * n], new double[n * n], new double[n], new double[n]);
        (_columns, _entering, _rates, _termSizes) = (new int[n], new double[n], new double[n], new double[n]);
        (Point, ReducedCosts) = (new double[n], new double[n]);
    }

    /// <summary>The lower bounds, which may be raised between solves.</summary>
    public double[] Lower { get; }

    /// <summary>The upper bounds, which may be lowered between solves.</summary>
    public double[] Upper { get; }

    public double[] Point { get; }

    /// <summary>The d of the last bound.</summary>
    public double[] ReducedCosts { get; }

    /// <summary>The pivots of the last solve.</summary>
    public int Pivots { get; private set; }

    /// <summary>Starts afresh at the cheapest corner. A missing bound gets a stand-in far from a centre, which no proof uses.</summary>
    public void Restart(double[] center)
    {
        Array.Clear(_normals);
        Array.Clear(_edges);
        double reach = 100 * Math.Max(1, Dense.MaxNorm(center));
        for (int j = 0; j < _size; j++)
        {
            double sign = _linear.Cost[j] < 0 ? -1 : 1;
            Point[j] = Math.Clamp(center[j] - sign * reach, Lower[j], Upper[j]);
            Normal(j)[j] = Edge(j)[j] = sign;
            (_sides[j], _multipliers[j], _columns[j]) = (sign * Point[j], Math.Abs(_linear.Cost[j]), j);
        }
    }

    public void CopyFrom(TangentSimplex other)
    {
        other._normals.CopyTo(_normals, 0);
        other._edges.CopyTo(_edges, 0);
        other._sides.CopyTo(_sides, 0);
        other._multipliers.CopyTo(_multipliers, 0);
        other._columns.CopyTo(_columns, 0);
        other.Lower.CopyTo(Lower, 0);
        other.Upper.CopyTo(Upper, 0);
        other.Point.CopyTo(Point, 0);
    }

    /// <summary>Pivots until the vertex meets all bounds and rows and is near every cone, or its objective reaches a cutoff.</summary>
    /// <param name="planes">The rows and cones.</param>
    /// <param name="cutoff">The objective at which to stop.</param>
    /// <param name="share">The share by which a cone may be missed.</param>
    /// <param name="tangents">The most tangents to bring in.</param>
    /// <returns>A proven lower bound: +∞ if nothing is feasible, and −∞ if the pivots lead to no proof.</returns>
    public double Solve(PlaneSource planes, double cutoff, double share, int tangents)
    {
        int limit = 100 + 20 * _size + 5 * tangents;
        for (Pivots = 0; Pivots < limit; Pivots++)
        {
            if (_linear.Offset + Dense.Dot(_linear.Cost, Point) > cutoff && ProveBound() is var bound && bound >= cutoff)
            {
                return bound;
            }

            int column = FindBound(out double side);
            if (column == NoColumn && !planes.FindRow(Point, _entering, out side)
                && !(tangents-- > 0 && planes.FindTangent(Point, share, _entering, out side)))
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

    private Span<double> Normal(int plane) => _normals.AsSpan(plane * _size, _size);

    private Span<double> Edge(int plane) => _edges.AsSpan(plane * _size, _size);

    /// <summary>Makes the most missed bound the entering plane, and returns its column.</summary>
    private int FindBound(out double side)
    {
        var (chosen, farthest) = (NoColumn, 0.0);
        for (int j = 0; j < _size; j++)
        {
            double miss = double.MaxNative(Lower[j] - Point[j], Point[j] - Upper[j]);
            if (miss > farthest && miss > PlaneSource.Noise * (1 + Math.Abs(Point[j])))
            {
                (chosen, farthest) = (j, miss);
            }
        }

        side = 0;
        if (chosen != NoColumn)
        {
            Array.Clear(_entering);
            (_entering[chosen], side) = Point[chosen] < Lower[chosen] ? (1, Lower[chosen]) : (-1, -Upper[chosen]);
        }

        return chosen;
    }

    private bool TryPivot(int column, double side)
    {
        for (int k = 0; k < _size; k++)
        {
            _rates[k] = column == NoColumn ? Dense.Dot(_entering, Edge(k)) : _entering[column] * _edges[k * _size + column];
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

        // Planes are kept with normals of length 1, which makes their rates and multipliers comparable.
        _entering.CopyTo(Normal(leaving));
        Dense.Scale(Normal(leaving), 1 / length);
        Dense.Scale(edge, length);
        (_sides[leaving], _multipliers[leaving], _columns[leaving]) = (side / length, step * length, column);
        return true;
    }

    /// <summary>The largest rate among the multipliers that reach zero first, give or take rounding (Harris, 1973).</summary>
    private int ChooseLeaving()
    {
        double least = 1e-9 * Dense.MaxNorm(_rates), slack = 1e-13 * Dense.MaxNorm(_multipliers), longest = double.PositiveInfinity;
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
                (chosen, least) = (k, _rates[k]);
            }
        }

        return chosen;
    }

    /// <summary>Whether a plane holds a fixed column at its value. Its multiplier may have either sign, so it need never leave.</summary>
    private bool IsPinned(int plane) =>
        _columns[plane] is var j and not NoColumn && Lower[j] == Upper[j] && _normals[plane * _size + j] * Lower[j] == _sides[plane];

    private double ProveBound()
    {
        _linear.Cost.CopyTo(ReducedCosts, 0);
        return _linear.Offset + LeastValue(_multipliers, out _);
    }

    /// <summary>Whether the other planes keep the entering plane's activity below its side.</summary>
    private bool ProvesInfeasible(double side)
    {
        _entering.CopyTo(ReducedCosts, 0);
        Dense.Scale(ReducedCosts, -1);
        Dense.Scale(_rates, -1);
        return side + LeastValue(_rates, out double size) > 1e-9 * (size + Math.Abs(side));
    }

    /// <summary>A lower bound on the costs in <see cref="ReducedCosts"/> times x, and the sum of the sizes of its terms.</summary>
    private double LeastValue(double[] weights, out double size)
    {
        double sum = size = 0, trace = 1e-13 * Dense.MaxNorm(weights);
        for (int j = 0; j < _size; j++)
        {
            _termSizes[j] = Math.Abs(ReducedCosts[j]);
        }

        for (int k = 0; k < _size; k++)
        {
            if (_columns[k] == NoColumn && weights[k] > trace)
            {
                (sum, size) = (sum + weights[k] * _sides[k], size + Math.Abs(weights[k] * _sides[k]));
                Charge(Normal(k), weights[k]);
            }
        }

        for (int j = 0; j < _size; j++)
        {
            // As for any linear program, a reduced cost that is only the rounding error of its own terms needs no bound.
            double d = ReducedCosts[j], bound = d > 0 ? Lower[j] : Upper[j];
            double term = d * (Math.Abs(d) <= 1e-10 * _termSizes[j] && Math.Abs(bound) > FarBound ? Point[j] : bound);
            (sum, size) = (sum + term, size + Math.Abs(term));
        }

        return double.IsFinite(sum) ? sum - 1e-14 * size : double.NegativeInfinity;
    }

    private void Charge(ReadOnlySpan<double> normal, double weight)
    {
        var (costs, sizes) = (ReducedCosts, _termSizes);
        for (int j = 0; j < normal.Length; j++)
        {
            costs[j] -= weight * normal[j];
            sizes[j] += Math.Abs(weight * normal[j]);
        }
    }
}
