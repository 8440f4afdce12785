namespace DecisionOpt.UncertainLP;

/// <summary>Generates the scenarios of a piece one at a time, so that each differs little from the last.</summary>
/// <remarks>
/// The imprecise levels count like an odometer, so the scenarios of a cell follow one another. The other levels follow
/// a reflected Gray code: each step moves one of them to a neighbouring outcome.
/// </remarks>
internal sealed class ScenarioWalk
{
    private readonly Piece _piece;
    private readonly int _impreciseLevels;
    private readonly int[] _counts, _outcomes, _directions;
    private readonly double[][] _probabilities;

    // Entry l is the probability, given the cell, of the outcomes of the levels before l.
    private readonly double[] _products;

    public ScenarioWalk(Piece piece)
    {
        _piece = piece;
        _impreciseLevels = piece.ImpreciseLevels;
        _counts = [.. piece.Levels.Select(source => source.Count)];
        _probabilities = [.. piece.Levels.Select(source => (source.Set as PreciseSet)?.Probabilities ?? [])];
        _outcomes = new int[_counts.Length];
        _directions = new int[_counts.Length];
        _products = [.. Enumerable.Repeat(1.0, _counts.Length + 1)];
    }

    /// <summary>The probability of the scenario, given its cell.</summary>
    public double Probability => _products[^1];

    public void MoveTo(long scenario)
    {
        for (int level = _counts.Length - 1; level >= 0; level--)
        {
            (scenario, long digit) = Math.DivRem(scenario, _counts[level]);
            _directions[level] = level >= _impreciseLevels && scenario % 2 == 1 ? -1 : 1;
            _outcomes[level] = _directions[level] > 0 ? (int)digit : _counts[level] - 1 - (int)digit;
        }

        MultiplyFrom(0);
    }

    /// <summary>
    /// Moves to the scenario with the given outcome of each source. The walk cannot go on from there.
    /// </summary>
    public void MoveTo(int[] outcomesBySource)
    {
        for (int level = 0; level < _counts.Length; level++)
        {
            _outcomes[level] = outcomesBySource[_piece.SourceIndices[level]];
        }
    }

    /// <summary>Steps to the next scenario, which must exist, and returns the range of levels that changed.</summary>
    public (int First, int Last) MoveNext()
    {
        int level = _counts.Length - 1;
        for (; (uint)(_outcomes[level] + _directions[level]) >= _counts[level]; level--)
        {
            if (level < _impreciseLevels)
            {
                _outcomes[level] = 0;
            }
            else
            {
                _directions[level] = -_directions[level];
            }
        }

        _outcomes[level] += _directions[level];
        MultiplyFrom(level);
        return (level, Math.Max(level, _impreciseLevels - 1));
    }

    /// <summary>Coefficient · parameter, in this scenario.</summary>
    public double FactorOf(in Piece.SlotTerm term) =>
        term.Coefficient * _piece.Levels[term.Level].ValueOf(_outcomes[term.Level], term.Offset);

    /// <summary>Writes the values of the piece's parameters in this scenario, by the model's indices.</summary>
    public void CopyParameters(Span<double> values)
    {
        for (int level = 0; level < _counts.Length; level++)
        {
            var source = _piece.Levels[level];
            for (int offset = 0; offset < source.Parameters.Length; offset++)
            {
                values[source.Parameters[offset]] = source.ValueOf(_outcomes[level], offset);
            }
        }
    }

    private void MultiplyFrom(int first)
    {
        for (int level = Math.Max(first, _impreciseLevels); level < _counts.Length; level++)
        {
            _products[level + 1] = _products[level] * _probabilities[level][_outcomes[level]];
        }
    }
}
