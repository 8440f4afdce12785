using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Solves one expected-cost problem for each combination of extreme distributions, once for all challenges.</summary>
/// <remarks>
/// It asks nothing of the model, so it serves where the extremes are few and where no other method applies. Before a long list,
/// or in place of one that is too long to make, it takes the <see cref="ForesightBound"/>, so that a limit still has a gap to report.
/// </remarks>
internal sealed class EnumeratingAdversary(TwoStageProgram program, List<double[]>[]? extremes, Rivals rivals, SolveContext context)
    : IAdversary
{
    private const int MaxForesightWork = 2000;

    /// <summary>The extreme distributions of each source that matters, or null if they have more than a number of combinations.</summary>
    public static List<double[]>[]? ExtremesOf(TwoStageProgram program, int limit)
    {
        var used = program.Pieces.SelectMany(piece => piece.SourceIndices).ToHashSet();
        return Combinations.ExtremesOf(
            program.Sources.Select((source, k) => used.Contains(k) ? source.Set : new PreciseSet(program.EqualSplit[k])), limit);
    }

    public void Search(Challenge challenge)
    {
        var foresight = new ForesightBound(program, rivals);
        double listed = extremes?.Aggregate(1.0, (count, vertices) => count * vertices.Count) ?? double.PositiveInfinity;
        if (foresight.Work <= Math.Min(MaxForesightWork, listed / 10))
        {
            foresight.Apply(challenge);
        }

        if (challenge.ExceedsFloor || challenge.Bound <= challenge.Threshold)
        {
            return;
        }

        double bound = double.NegativeInfinity;
        foreach (double[][] distribution in Combinations.Of(extremes ?? throw EarlyEnd.TooLarge()))
        {
            EarlyEnd.ThrowIfStopped(context);
            var (rival, least) = rivals.BestUnder(distribution);
            challenge.Offer(rival);
            bound = Math.Max(bound, challenge.Target.Expected(program.CellWeights(distribution)) - least);
        }

        challenge.Limit(bound);
    }

    public void Dispose()
    {
    }
}
