using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Estimates the share of the admissible values at which a lead is positive.</summary>
/// <remarks>
/// Successive points of a walk are alike, so the binomial formula would understate the error. Independent walks are run
/// instead, and the spread of their shares gives it. Each walk has its own seed, so threads do not change the result.
/// </remarks>
internal static class WinShare
{
    private const int Walks = 25;
    private const int WarmUp = 100;

    public static WinShareResult Run(DecisionFrame frame, string strategy, string rival, int samples)
    {
        var lead = new LeadFunction(frame, strategy, rival);
        var context = frame.Context;
        var seeds = new Random(context.Options.Seed);
        Random[] sources = [.. Enumerable.Range(0, Walks).Select(_ => new Random(seeds.Next()))];
        var wins = new int[Walks];
        int LengthOf(int walk) => (samples / Walks) + (walk < samples % Walks ? 1 : 0);
        ParallelLoop.For(
            Walks, context.Options.Threads, walk => wins[walk] = CountWins(frame, lead, LengthOf(walk), sources[walk]));

        var share = (double)wins.Sum() / samples;
        var squares = wins.Select((count, walk) => Math.Pow((double)count / LengthOf(walk) - share, 2));
        var variance = squares.Sum() / (Walks * (Walks - 1));

        // Walks that all agree show only that the share is within about one sample of their answer.
        var error = Math.Max(Math.Sqrt(variance), 1.0 / samples);
        var outcome = Verdicts.Stopped(LimitReason.Sampling, "hit-and-run sampling");
        return new WinShareResult(frame.Model, outcome, context, (share, error)) { Samples = samples };
    }

    private static int CountWins(DecisionFrame frame, LeadFunction lead, int length, Random random)
    {
        var wins = 0;
        var workspace = lead.NewWorkspace();
        double[] point = [.. lead.Center];
        for (var step = -WarmUp; step < length; step++)
        {
            frame.Context.Checkpoint();
            for (var block = 0; block < lead.Interiors.Length; block++)
            {
                lead.Interiors[block].Walk(lead.Tree.Region.Part(point, block), random);
            }

            wins += step >= 0 && lead.At(point, workspace) > Tolerance.Residue * frame.Magnitude ? 1 : 0;
        }

        return wins;
    }
}
