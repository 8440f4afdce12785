namespace DecisionOpt.Solvers;

/// <summary>The best solution of a minimisation so far, and the best proven lower bound. It outlives a stop.</summary>
/// <typeparam name="T">A solution, which must not change once it is offered.</typeparam>
/// <param name="gap">When the bound proves the value.</param>
internal sealed class Incumbent<T>(GapRule gap)
    where T : class
{
    public GapRule Gap => gap;

    /// <summary>Called after each better solution or bound.</summary>
    public Action<Incumbent<T>>? Improved { get; init; }

    public T? Solution { get; private set; }

    /// <summary>The objective of <see cref="Solution"/>; +∞ while there is none.</summary>
    public double Value { get; private set; } = double.PositiveInfinity;

    /// <summary>No solution is below this. It is +∞ once the problem is proven infeasible.</summary>
    public double Bound { get; private set; } = double.NegativeInfinity;

    /// <summary>The least bound of the parts of a search that were closed without a better solution.</summary>
    public double PrunedBound { get; private set; } = double.PositiveInfinity;

    /// <summary>A part of the search with this bound or more need not be searched.</summary>
    public double Cutoff => double.IsFinite(Value) ? Value - gap.ToleranceAt(Value) : Value;

    public bool IsProven => Solution is not null && Bound >= Cutoff;

    /// <summary>Keeps a feasible solution if it is the best so far, and says whether it was.</summary>
    public bool Offer(double value, T solution)
    {
        bool isBetter = value < Value;
        if (isBetter)
        {
            Replace(value, solution);
        }

        return isBetter;
    }

    /// <summary>Takes a solution even if it is no better, as when its value was measured again.</summary>
    public void Replace(double value, T solution)
    {
        Value = value;
        Solution = solution;
        Improved?.Invoke(this);
    }

    public void RaiseBound(double bound)
    {
        if (bound > Bound)
        {
            Bound = bound;
            Improved?.Invoke(this);
        }
    }

    /// <summary>Closes a part of the search if its bound reaches the cutoff.</summary>
    public bool TryPrune(double bound)
    {
        bool isPruned = bound >= Cutoff;
        if (isPruned)
        {
            Prune(bound);
        }

        return isPruned;
    }

    /// <summary>Closes a part of the search whatever its bound. Below the cutoff, that leaves the gap open.</summary>
    public void Prune(double bound) => PrunedBound = Math.Min(PrunedBound, bound);

    /// <summary>Raises the bound to what a search has shown, given the least bound of its open parts.</summary>
    public void RaiseBoundOfSearch(double openBound) => RaiseBound(Math.Min(Math.Min(openBound, PrunedBound), Value));

    /// <summary>Forgets the closed parts, once their search has ended and its bound has been taken.</summary>
    public void EndSearch() => PrunedBound = double.PositiveInfinity;

    /// <summary>A silent copy for one worker, which sees no other worker's solutions until it is merged.</summary>
    public Incumbent<T> Fork() => new(gap) { Value = Value, Solution = Solution };

    public void Merge(Incumbent<T> fork)
    {
        if (fork.Solution is { } solution)
        {
            Offer(fork.Value, solution);
        }

        Prune(fork.PrunedBound);
    }
}
