using System.Collections;

namespace DecisionOpt.Solvers;

/// <summary>The cuts of a master problem, in row order, each with the last solve in which it bound.</summary>
/// <remarks>Dropping idle cuts keeps the master small, and a bound from fewer cuts is still valid.</remarks>
internal sealed class CutPool<TCut> : IReadOnlyList<TCut>
{
    /// <summary>A cut is idle once it has had no multiplier for this many solves.</summary>
    private const int IdleAge = 20;

    /// <summary>Dropping fewer cuts than this would not repay the rebuilding of the master.</summary>
    private const int LeastPurge = 200;

    private readonly List<(TCut Cut, long LastActive)> _entries = [];
    private long _solves;

    public int Count => _entries.Count;

    public TCut this[int index] => _entries[index].Cut;

    /// <summary>Adds a cut. A permanent one, such as a no-good cut that a proof depends on, is never dropped.</summary>
    public void Add(TCut cut, bool isPermanent = false) => _entries.Add((cut, isPermanent ? long.MaxValue : _solves));

    /// <summary>Records a solve of the master, given the multiplier of each cut.</summary>
    public void Age(ReadOnlySpan<double> multipliers)
    {
        _solves++;
        for (int k = 0; k < multipliers.Length; k++)
        {
            if (multipliers[k] != 0 && _entries[k].LastActive < _solves)
            {
                _entries[k] = (_entries[k].Cut, _solves);
            }
        }
    }

    /// <summary>Drops the idle cuts if they are the majority, and says which they were; null if it keeps all.</summary>
    /// <remarks>To keep a method finite, call it only after the objective has improved.</remarks>
    public bool[]? Purge()
    {
        if (_entries.Count(IsIdle) <= Math.Max(LeastPurge, Count / 2))
        {
            return null;
        }

        bool[] isDropped = [.. _entries.Select(IsIdle)];
        _entries.RemoveAll(IsIdle);
        return isDropped;
    }

    public IEnumerator<TCut> GetEnumerator() => _entries.Select(entry => entry.Cut).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private bool IsIdle((TCut Cut, long LastActive) entry) => entry.LastActive < _solves - IdleAge;
}
