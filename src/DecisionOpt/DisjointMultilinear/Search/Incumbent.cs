namespace DecisionOpt.DisjointMultilinear;

/// <summary>The outcome of a search for a minimum: the best point, and a value that no point is below.</summary>
internal sealed record Minimum(double Value, double Bound, double[] Point, long Nodes = 0, LimitReason Limit = LimitReason.None)
{
    /// <summary>What this search and a later one of the same problem show together.</summary>
    public Minimum Then(Minimum later) => (later.Value < Value ? later : this) with
    {
        Bound = Math.Max(Bound, later.Bound),
        Nodes = Nodes + later.Nodes,
        Limit = later.Limit,
    };
}

/// <summary>The best point so far, and the least bound of everything that was dropped for being no better.</summary>
internal sealed class Incumbent(double value, double[] point, SearchSettings settings)
{
    public double Value { get; private set; } = value;

    public double[] Point { get; private set; } = point;

    public double DroppedBound { get; private set; } = double.PositiveInfinity;

    /// <summary>Whatever is bounded by this or more need not be searched.</summary>
    public double Cutoff => Value - settings.ToleranceAt(Value);

    public void Offer(double value, ReadOnlySpan<double> point)
    {
        if (value < Value)
        {
            (Value, Point) = (value, point.ToArray());
        }
    }

    /// <summary>Drops a part of the search if its bound allows it.</summary>
    public bool TryDrop(double bound)
    {
        if (bound >= Cutoff)
        {
            Drop(bound);
            return true;
        }

        return false;
    }

    public void Drop(double bound) => DroppedBound = Math.Min(DroppedBound, bound);

    /// <summary>A copy for one worker, which sees no other worker's finds until it is merged.</summary>
    public Incumbent Fork() => new(Value, Point, settings);

    public void Merge(Incumbent fork)
    {
        Offer(fork.Value, fork.Point);
        Drop(fork.DroppedBound);
    }
}
