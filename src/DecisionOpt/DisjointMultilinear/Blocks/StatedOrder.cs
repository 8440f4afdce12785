using System.Collections;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Which variables of a block the comparisons among its rows put below which others. Safe to share among threads.</summary>
internal sealed class StatedOrder
{
    private readonly List<int>[] _next;
    private readonly BitArray?[] _above;

    public StatedOrder(Block block)
    {
        (_next, _above) = ([.. block.Start.Select(_ => new List<int>())], new BitArray?[block.Size]);
        foreach (var (row, support) in block.Polytope.Rows.Zip(block.Supports))
        {
            if (support is [var a, var b] && row.Coefficients[a] == -row.Coefficients[b])
            {
                var (added, subtracted) = row.Coefficients[a] > 0 ? (a, b) : (b, a);
                _next[subtracted].AddRange(row.Lower >= 0 ? [added] : []);
                _next[added].AddRange(row.Upper <= 0 ? [subtracted] : []);
            }
        }
    }

    /// <summary>Whether a chain of comparisons leads up from one variable to another, and none leads back.</summary>
    public bool Precedes(int low, int high) => Above(low)[high] && !Above(high)[low];

    private BitArray Above(int variable)
    {
        if (_above[variable] is { } known)
        {
            return known;
        }

        var (reached, pending) = (new BitArray(_next.Length), new Stack<int>([variable]));
        while (pending.TryPop(out var current))
        {
            if (!reached[current])
            {
                reached[current] = true;
                _next[current].ForEach(pending.Push);
            }
        }

        return _above[variable] = reached;
    }
}
