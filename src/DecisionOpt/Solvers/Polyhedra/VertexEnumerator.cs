using System.Numerics;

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

    /// <summary>A basis that passes a true bound by more units than this shows that the walk has strayed.</summary>
    private const double StrayLimit = 1000 * Resolution;

    private const int BasesPerCheckpoint = 64;

    /// <summary>The increment of SplitMix64, whose finaliser is the hash function here.</summary>
    private const ulong Golden = 0x9E3779B97F4A7C15;

    private readonly Tableau _tableau;
    private readonly double[] _perturbedLower, _perturbedUpper;
    private readonly Vector<double>[] _shortestSteps;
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
        _shortestSteps = new Vector<double>[t.Rows];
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

    /// <summary>Walks on and returns the vertices; null if there are more bases, or the walk fails.</summary>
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
            for (int column = 0; column < _tableau.Columns; column += Vector<double>.Count)
            {
                FollowEdges(basis, key, column);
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

    private static ulong KeyOf(int variable, VertexStatus status) =>
        Mix(Golden * ((ulong)variable * 4 + (ulong)status));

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

    /// <summary>The ratio tests of a vector of columns, with the least and most that each step may be.</summary>
    private void FollowEdges(VertexStatus[] basis, ulong key, int first)
    {
        var t = _tableau;
        var entering = t.Nonbasic.AsSpan(first, Math.Min(Vector<double>.Count, t.Columns - first));
        Span<double> directions = stackalloc double[Vector<double>.Count];
        Span<double> widths = stackalloc double[Vector<double>.Count];
        for (int k = 0; k < entering.Length; k++)
        {
            directions[k] = basis[entering[k]] switch { VertexStatus.AtLower => 1, VertexStatus.AtUpper => -1, _ => 0 };
            widths[k] = _perturbedUpper[entering[k]] - _perturbedLower[entering[k]];
        }

        Vector<double> direction = new(directions), longest = new(widths), endless = new(double.PositiveInfinity);
        for (int i = 0; i < t.Rows; i++)
        {
            int v = t.Basic[i];
            var rate = direction * t.VectorAt(i, first);
            Vector<double> above = new(_perturbedUpper[v] - t.Value[v]), below = new(t.Value[v] - _perturbedLower[v]);
            var room = Vector.ConditionalSelect(Vector.IsPositive(rate), above, below);
            var error = Tableau.RelativeError * Vector.Abs(room) + new Vector<double>(t.Rounding);
            var blocks = Vector.GreaterThan(Vector.Abs(rate), new(Tableau.PivotTolerance))
                & Vector.LessThan(room, endless);
            var inverse = Vector<double>.One / Vector.Abs(rate);
            _shortestSteps[i] = Vector.ConditionalSelect(blocks, (room - error) * inverse, new(double.NaN));
            longest = Vector.MinNative(longest, Vector.ConditionalSelect(blocks, (room + error) * inverse, endless));
        }

        for (int i = 0; i < t.Rows; i++)
        {
            var isFirst = Vector.LessThanOrEqual(_shortestSteps[i], longest);
            for (int k = 0; isFirst != Vector<long>.Zero && k < entering.Length; k++)
            {
                if (isFirst[k] != 0)
                {
                    Visit(basis, key, entering[k], t.Basic[i], rises: directions[k] * t[i, first + k] > 0);
                }
            }
        }

        for (int k = 0; k < entering.Length; k++)
        {
            if (directions[k] != 0 && double.IsFinite(widths[k]) && widths[k] <= longest[k])
            {
                Visit(basis, key, entering[k], entering[k], rises: directions[k] > 0);
            }
        }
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
