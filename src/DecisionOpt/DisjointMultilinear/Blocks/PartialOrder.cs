using System.Collections;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Which variables the comparisons among a polytope's rows put below which. Threads may share it.</summary>
internal sealed class PartialOrder
{
    private readonly List<(int Low, int High)> _arcs = [];
    private readonly BitArray?[] _above;

    public PartialOrder(Polytope polytope)
    {
        _above = new BitArray?[polytope.Dimension];
        foreach (var row in polytope.Rows)
        {
            if (row.Values is not [var first, var second] || first != -second)
            {
                IsWholePolytope = false;
                continue;
            }

            var added = row.Columns[first > 0 ? 0 : 1];
            var subtracted = row.Columns[first > 0 ? 1 : 0];
            _arcs.AddRange(row.Lower >= 0 ? [(subtracted, added)] : []);
            _arcs.AddRange(row.Upper <= 0 ? [(added, subtracted)] : []);
            IsWholePolytope &= row is { Lower: 0 or double.NegativeInfinity, Upper: 0 or double.PositiveInfinity };
        }
    }

    /// <summary>Whether the rows say nothing but the order, so that they make an order polytope.</summary>
    public bool IsWholePolytope { get; } = true;

    /// <summary>Whether a chain of comparisons leads up from one variable to another, and none leads back.</summary>
    public bool Precedes(int low, int high) => Above(low)[high] && !Above(high)[low];

    /// <summary>Carries lower bounds up the order and upper bounds down it. False if some then cross.</summary>
    /// <remarks>It only copies numbers, so unlike general bound propagation it leaves each bound on a level.</remarks>
    public bool Close(double[] lower, double[] upper)
    {
        for (bool hasChanged = true, isForward = true; hasChanged; isForward = !isForward)
        {
            hasChanged = false;
            for (var k = 0; k < _arcs.Count; k++)
            {
                var (low, high) = _arcs[isForward ? k : _arcs.Count - 1 - k];
                hasChanged |= lower[high] < lower[low] || upper[low] > upper[high];
                lower[high] = double.MaxNative(lower[high], lower[low]);
                upper[low] = double.MinNative(upper[low], upper[high]);
            }
        }

        return _arcs.TrueForAll(arc => lower[arc.Low] <= upper[arc.Low] && lower[arc.High] <= upper[arc.High]);
    }

    private ILookup<int, int> Successors => field ??= _arcs.ToLookup(arc => arc.Low, arc => arc.High);

    private BitArray Above(int variable)
    {
        if (_above[variable] is { } known)
        {
            return known;
        }

        var reached = new BitArray(_above.Length) { [variable] = true };
        var pending = new Stack<int>([variable]);
        while (pending.TryPop(out var current))
        {
            foreach (var next in Successors[current].Where(next => !reached[next]))
            {
                reached[next] = true;
                pending.Push(next);
            }
        }

        return _above[variable] = reached;
    }
}
