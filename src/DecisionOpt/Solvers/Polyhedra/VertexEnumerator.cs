namespace DecisionOpt.Solvers;

/// <summary>Lists the vertices of a polytope by walking its graph of bases. The walk can pause and go on.</summary>
/// <remarks>
/// At a degenerate vertex a ratio test has ties, and following them all visits far too many bases. So every bound that
/// is not active at the start is perturbed outward by its own tiny amount, which makes the polytope simple: each edge
/// then has one end. Each basis found is read at the true bounds. No vertex is lost, because the basis that is optimal
/// for a cost on the perturbed bounds is dual feasible on the true ones. Far from the origin rounding swamps the
/// perturbation, so every end that it leaves possible is followed. Unbounded edges are not.
/// </remarks>
internal sealed class VertexEnumerator
{
    /// <summary>Vertices nearer than this many units are one. Bounds are perturbed by two to four times this.</summary>
    private const double Resolution = 1e-10;

    /// <summary>A basis that passes a true bound by more units than this shows that rounding has misled the walk.</summary>
    private const double StrayLimit = 1000 * Resolution;

    private const int BasesPerCheckpoint = 64;

    /// <summary>The increment of SplitMix64, whose finaliser is the hash function here.</summary>
    private const ulong Golden = 0x9E3779B97F4A7C15;

    private readonly Tableau _tableau;
    private readonly double[] _perturbedLower, _perturbedUpper;
    private readonly bool[] _isBasic;
    private readonly Stack<(VertexStatus[] Basis, ulong Key)> _pending = new();
    private readonly HashSet<ulong> _seenBases = [0], _seenPoints = [];
    private readonly List<double[]> _vertices = [];
    private bool _hasFailed;

    /// <summary>Starts from a tableau's vertex, and takes the tableau over.</summary>
    public VertexEnumerator(Tableau tableau)
    {
        var t = _tableau = tableau;
        _perturbedLower = new double[t.Size];
        _perturbedUpper = new double[t.Size];
        _isBasic = new bool[t.Size];

        var basis = new VertexStatus[t.Size];
        foreach (int v in t.Nonbasic)
        {
            bool isAtLower = t.Value[v] <= t.Lower[v];
            bool moves = isAtLower != t.Value[v] >= t.Upper[v];
            basis[v] = !moves ? VertexStatus.Fixed : isAtLower ? VertexStatus.AtLower : VertexStatus.AtUpper;
        }

        for (int v = 0; v < t.Size; v++)
        {
            // An equality that is still basic repeats the others, and must not block.
            double shift = t.Lower[v] == t.Upper[v] ? double.PositiveInfinity : 2 * Resolution;
            double below = Math.Min(t.Lower[v], t.Value[v]) - shift * Jitter(v, VertexStatus.AtLower);
            double above = Math.Max(t.Upper[v], t.Value[v]) + shift * Jitter(v, VertexStatus.AtUpper);
            _perturbedLower[v] = basis[v] == VertexStatus.AtLower ? t.Lower[v] : below;
            _perturbedUpper[v] = basis[v] == VertexStatus.AtUpper ? t.Upper[v] : above;
        }

        _pending.Push((basis, 0));
    }

    /// <summary>One byte, since very many bases wait. Fixed is for an equality, or a line of the polyhedron.</summary>
    private enum VertexStatus : byte
    {
        Basic,
        AtLower,
        AtUpper,
        Fixed,
    }

    /// <summary>Walks on to the end and returns the vertices; null if there are more bases, or the walk fails.</summary>
    public IReadOnlyList<double[]>? VerticesWithin(int basisLimit, SolveContext context)
    {
        for (int step = 1; !_hasFailed && _seenBases.Count <= basisLimit && _pending.Count > 0; step++)
        {
            if (step % BasesPerCheckpoint == 0)
            {
                context.Checkpoint();
            }

            var (basis, key) = _pending.Pop();
            _hasFailed = !TryRecord(basis);
            SetValues(basis, _perturbedLower, _perturbedUpper);
            for (int column = 0; column < _tableau.Columns; column++)
            {
                FollowEdge(basis, key, column);
            }
        }

        return !_hasFailed && _seenBases.Count <= basisLimit ? _vertices : null;
    }

    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    private static ulong KeyOf(int variable, VertexStatus status) => Mix(Golden * ((ulong)variable * 4 + (ulong)status));

    private static double Jitter(int variable, VertexStatus side) => 1 + KeyOf(variable, side) / (double)ulong.MaxValue;

    private void SetValues(VertexStatus[] basis, double[] lower, double[] upper)
    {
        foreach (int v in _tableau.Nonbasic)
        {
            if (basis[v] != VertexStatus.Fixed)
            {
                _tableau.Value[v] = basis[v] == VertexStatus.AtLower ? lower[v] : upper[v];
            }
        }

        _tableau.UpdateBasicValues();
    }

    /// <summary>Pivots to a basis and lists its vertex. False if the basis is singular or infeasible.</summary>
    private bool TryRecord(VertexStatus[] basis)
    {
        var t = _tableau;
        for (int v = 0; v < basis.Length; v++)
        {
            _isBasic[v] = basis[v] == VertexStatus.Basic;
        }

        bool isValid = t.ChangeBasis(_isBasic);
        SetValues(basis, t.Lower, t.Upper);
        foreach (int v in t.Basic)
        {
            isValid &= double.MaxNative(t.Lower[v] - t.Value[v], t.Value[v] - t.Upper[v]) < StrayLimit + t.Rounding;
        }

        ulong key = 0;
        for (int j = 0; j < t.Columns; j++)
        {
            // Adding zero turns −0 into 0.
            key = Mix(key + Golden + BitConverter.DoubleToUInt64Bits(Math.Round(t.Value[j] / Resolution) + 0.0));
        }

        if (_seenPoints.Add(key))
        {
            _vertices.Add(t.Point());
        }

        return isValid;
    }

    private void FollowEdge(VertexStatus[] basis, ulong key, int column)
    {
        var t = _tableau;
        int entering = t.Nonbasic[column];
        if (basis[entering] is not (VertexStatus.AtLower or VertexStatus.AtUpper))
        {
            return;
        }

        int direction = basis[entering] == VertexStatus.AtLower ? 1 : -1;
        double width = _perturbedUpper[entering] - _perturbedLower[entering];
        double longest = width;
        for (int i = 0; i < t.Rows; i++)
        {
            longest = double.MinNative(longest, BlockingStep(i, direction * t[i, column], errorSign: 1));
        }

        for (int i = 0; i < t.Rows && double.IsFinite(longest); i++)
        {
            if (BlockingStep(i, direction * t[i, column], errorSign: -1) <= longest)
            {
                Visit(basis, key, entering, t.Basic[i], rises: direction * t[i, column] > 0);
            }
        }

        if (double.IsFinite(width) && width <= longest)
        {
            Visit(basis, key, entering, entering, rises: direction > 0);
        }
    }

    /// <summary>The step at which a row blocks, plus or minus the most that rounding can have changed it.</summary>
    private double BlockingStep(int row, double rate, int errorSign)
    {
        int v = _tableau.Basic[row];
        double room = rate > 0 ? _perturbedUpper[v] - _tableau.Value[v] : _tableau.Value[v] - _perturbedLower[v];
        return Math.Abs(rate) > Tableau.PivotTolerance && room < double.PositiveInfinity
            ? (room + errorSign * (Tableau.RelativeError * Math.Abs(room) + _tableau.Rounding)) / Math.Abs(rate)
            : double.PositiveInfinity;
    }

    private void Visit(VertexStatus[] basis, ulong key, int entering, int leaving, bool rises)
    {
        var side = rises ? VertexStatus.AtUpper : VertexStatus.AtLower;
        key ^= KeyOf(entering, basis[entering]) ^ KeyOf(leaving, side);
        if (_seenBases.Add(key))
        {
            VertexStatus[] next = [.. basis];
            next[entering] = VertexStatus.Basic;
            next[leaving] = side;
            _pending.Push((next, key));
        }
    }
}
