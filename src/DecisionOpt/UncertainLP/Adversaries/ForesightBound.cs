namespace DecisionOpt.UncertainLP;

/// <summary>A rough bound on regret that needs no structure: the rival may wait to see the outcomes of all imprecise sources.</summary>
/// <remarks>
/// z*(f) is concave in f, so it is at least Σ f(ω)·z*(ω), where z*(ω) is the least cost when those outcomes are known to be ω.
/// The expectation of z(ω, x̄) − z*(ω) is then maximised one source at a time, which can only overstate it.
/// </remarks>
internal sealed class ForesightBound(TwoStageProgram program, Rivals rivals)
{
    private readonly int[] _sources = [.. program.Pieces.SelectMany(piece => piece.SourceIndices[..piece.ImpreciseLevels]).Distinct()];

    /// <summary>The number of problems that the first bound has to solve.</summary>
    public double Work => _sources.Aggregate(1.0, (count, source) => count * program.Sources[source].Count);

    public void Apply(Challenge challenge)
    {
        try
        {
            challenge.Limit(Largest(challenge, [.. program.EqualSplit], 0));
        }
        catch (EarlyEnd end) when (end.Status == SolveStatus.Unbounded)
        {
            // Foresight may be worth any amount although no allowed distribution is. Then there is no bound.
        }
    }

    private double Largest(Challenge challenge, double[][] known, int depth)
    {
        if (depth == _sources.Length)
        {
            var (rival, least) = rivals.BestUnder(known);
            challenge.Offer(rival);
            return challenge.Target.Expected(program.CellWeights(known)) - least;
        }

        var source = program.Sources[_sources[depth]];
        var regrets = new double[source.Count];
        for (int outcome = 0; outcome < regrets.Length; outcome++)
        {
            known[_sources[depth]] = new double[source.Count];
            known[_sources[depth]][outcome] = 1;
            regrets[outcome] = Largest(challenge, known, depth + 1);
        }

        return source.Set.Maximize(regrets, []);
    }
}
