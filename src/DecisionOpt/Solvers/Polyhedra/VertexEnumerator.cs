namespace DecisionOpt.Solvers.Simplex;

/// <summary>Lists the vertices of a polytope by walking its graph of bases. The walk can be paused and taken up again.</summary>
/// <remarks>
/// At a degenerate vertex a ratio test has ties, and following them all visits far too many bases. So every bound that is not active at the
/// start is moved outward by its own tiny amount, which makes the polytope simple: each edge then has one end. Each basis found is read at
/// the true bounds. None is lost, because the basis that is optimal for a cost on the moved bounds is dual feasible on the true ones.
/// Far from the origin, rounding swamps those tiny amounts, so every end that it leaves possible is followed. Unbounded edges are not.
/// </remarks>
internal sealed class VertexEnumerator
{
    private const double Perturbation = 2e-10;
    private const double Resolution = 1e-10;

    private readonly Tableau _tableau;
    private readonly double[] _looseLower;
    private readonly double[] _looseUpper;
    private readonly bool[] _isBasic;
    private readonly Stack<(Side[] Sides, ulong Key)> _pending = new();
    private readonly HashSet<ulong> _seenBases = [];
    private readonly HashSet<ulong> _seenPoints = [];
    private readonly List<double[]> _vertices = [];

    /// <summary>Starts from the feasible point that <paramref name="simplex"/> holds, and takes over its tableau.</summary>
    public VertexEnumerator(DenseSimplex simplex)
    {
        simplex.MoveToVertex();
        var t = _tableau = simplex.Tableau;
        (_looseLower, _looseUpper, _isBasic) = (new double[t.Size], new double[t.Size], new bool[t.Size]);
        var sides = new Side[t.Size];
        foreach (var v in t.Nonbasic)
        {
            sides[v] = t.Lower[v] == t.Upper[v] ? Side.Still
                : t.Value[v] <= t.Lower[v] ? Side.Lower
                : t.Value[v] >= t.Upper[v] ? Side.Upper
                : Side.Still;
        }

        for (var v = 0; v < t.Size; v++)
        {
            // An equality that is still basic repeats the others, and must not block.
            var slack = t.Lower[v] == t.Upper[v] ? double.PositiveInfinity : Perturbation;
            _looseLower[v] = sides[v] == Side.Lower ? t.Lower[v] : Math.Min(t.Lower[v], t.Value[v]) - (slack * Jitter(v, Side.Lower));
            _looseUpper[v] = sides[v] == Side.Upper ? t.Upper[v] : Math.Max(t.Upper[v], t.Value[v]) + (slack * Jitter(v, Side.Upper));
        }

        _seenBases.Add(0);
        _pending.Push((sides, 0));
    }

    private enum Side : byte
    {
        Basic,
        Lower,
        Upper,

        /// <summary>Nonbasic for good: an equality, or a line that the polyhedron contains.</summary>
        Still,
    }

    public IReadOnlyList<double[]> Vertices => _vertices;

    /// <summary>The bases found so far, of which a degenerate vertex has several.</summary>
    public int BasisCount => _seenBases.Count;

    /// <summary>Whether rounding led the walk off the polytope, so that the list can never be trusted.</summary>
    public bool HasFailed { get; private set; }

    /// <summary>Walks on until every vertex is listed (true) or more than <paramref name="basisLimit"/> bases are known.</summary>
    public bool TryFinish(int basisLimit, Action? checkpoint = null)
    {
        while (!HasFailed && BasisCount <= basisLimit && _pending.Count > 0)
        {
            if (_pending.Count % 64 == 63)
            {
                checkpoint?.Invoke();
            }

            var (sides, key) = _pending.Pop();
            HasFailed = !Load(sides) || !Record(sides);
            SetValues(sides, _looseLower, _looseUpper);
            for (var column = 0; column < _tableau.Columns; column++)
            {
                FollowEdge(sides, key, column);
            }
        }

        return !HasFailed && BasisCount <= basisLimit;
    }

    /// <summary>The SplitMix64 finalizer.</summary>
    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    private static ulong KeyOf(int variable, Side side) => Mix(0x9E3779B97F4A7C15 * (((ulong)variable * 4) + (ulong)side));

    private static double Jitter(int variable, Side side) => 1 + (KeyOf(variable, side) / (double)ulong.MaxValue);

    private bool Load(Side[] sides)
    {
        if (_tableau.IsStale)
        {
            _tableau.Refresh();
        }

        for (var v = 0; v < sides.Length; v++)
        {
            _isBasic[v] = sides[v] == Side.Basic;
        }

        return _tableau.ChangeBasis(_isBasic);
    }

    private void SetValues(Side[] sides, double[] lower, double[] upper)
    {
        foreach (var v in _tableau.Nonbasic)
        {
            _tableau.Value[v] = sides[v] switch { Side.Lower => lower[v], Side.Upper => upper[v], _ => _tableau.Value[v] };
        }

        _tableau.UpdateBasicValues();
    }

    private bool Record(Side[] sides)
    {
        var t = _tableau;
        SetValues(sides, t.Lower, t.Upper);
        foreach (var v in t.Basic)
        {
            if (!(Math.Max(t.Lower[v] - t.Value[v], t.Value[v] - t.Upper[v]) < (500 * Perturbation) + t.Rounding))
            {
                return false;
            }
        }

        var key = 0UL;
        for (var j = 0; j < t.Columns; j++)
        {
            key = Mix(key + 0x9E3779B97F4A7C15 + BitConverter.DoubleToUInt64Bits(Math.Round(t.Value[j] / Resolution) + 0.0));
        }

        if (_seenPoints.Add(key))
        {
            _vertices.Add(new double[t.Columns]);
            t.CopyPointTo(_vertices[^1]);
        }

        return true;
    }

    private void FollowEdge(Side[] sides, ulong key, int column)
    {
        var (t, entering) = (_tableau, _tableau.Nonbasic[column]);
        if (sides[entering] is not (Side.Lower or Side.Upper))
        {
            return;
        }

        var direction = sides[entering] == Side.Lower ? 1 : -1;
        var width = _looseUpper[entering] - _looseLower[entering];
        var reach = width;
        for (var i = 0; i < t.Rows; i++)
        {
            reach = Math.Min(reach, StepTo(i, direction * t[i, column], doubt: 1));
        }

        for (var i = 0; i < t.Rows && double.IsFinite(reach); i++)
        {
            if (StepTo(i, direction * t[i, column], doubt: -1) <= reach)
            {
                Visit(sides, key, entering, t.Basic[i], direction * t[i, column] > 0 ? Side.Upper : Side.Lower);
            }
        }

        if (double.IsFinite(width) && width <= reach)
        {
            Visit(sides, key, entering, entering, direction > 0 ? Side.Upper : Side.Lower);
        }
    }

    /// <summary>The step at which a row blocks: the longest that rounding allows for a doubt of 1, and the shortest for −1.</summary>
    private double StepTo(int row, double rate, int doubt)
    {
        var (t, v) = (_tableau, _tableau.Basic[row]);
        var room = rate > 0 ? _looseUpper[v] - t.Value[v] : t.Value[v] - _looseLower[v];
        return Math.Abs(rate) > Tableau.Negligible
            ? ((room * (1 + (doubt * Math.CopySign(1e-14, room)))) + (doubt * t.Rounding)) / Math.Abs(rate)
            : double.PositiveInfinity;
    }

    private void Visit(Side[] sides, ulong key, int entering, int leaving, Side side)
    {
        key ^= KeyOf(entering, sides[entering]) ^ KeyOf(leaving, side);
        if (_seenBases.Add(key))
        {
            Side[] next = [.. sides];
            next[entering] = Side.Basic;
            next[leaving] = side;
            _pending.Push((next, key));
        }
    }
}
