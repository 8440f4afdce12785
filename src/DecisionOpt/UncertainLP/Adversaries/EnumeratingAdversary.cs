using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Solves one expected-cost problem for each combination of extreme distributions, once for all challenges.</summary>
/// <remarks>It asks nothing of the model, so it serves where the extremes are few and where the recourse is not convex.</remarks>
internal sealed class EnumeratingAdversary(TwoStageProgram program, List<double[]>[] extremes, Rivals rivals, SolveContext context) : IAdversary
{
    /// <summary>The extreme distributions of each source, or null if they have more than a number of combinations.</summary>
    public static List<double[]>[]? ExtremesOf(TwoStageProgram program, int limit)
    {
        var used = program.Pieces.SelectMany(piece => piece.SourceIndices).ToHashSet();
        var extremes = new List<double[]>[program.Sources.Length];
        foreach (var (index, source) in program.Sources.Index())
        {
            if ((used.Contains(index) ? source.Set.Extremes(limit) : [program.EqualSplit[index]]) is not { } vertices)
            {
                return null;
            }

            (extremes[index], limit) = (vertices, limit / vertices.Count);
        }

        return extremes;
    }

    public void Search(Challenge challenge)
    {
        double bound = double.NegativeInfinity;
        foreach (double[][] distribution in Combinations.Of(extremes))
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
