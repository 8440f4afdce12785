using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Solves one expected-cost problem for each combination of extreme distributions, once.</summary>
/// <remarks>
/// It asks nothing of the model. Before a long list, or in place of one that is too long to make, it takes the
/// wait-and-see bound, so that a limit still has a gap to report.
/// </remarks>
internal sealed class EnumeratingAdversary(
    TwoStageProgram program, List<double[]>[]? extremes, Rivals rivals, SolveContext context) : IAdversary
{
    public const int MaxCombinations = 100_000;

    /// <summary>The wait-and-see bound may take this many solves, and this share of those of the list.</summary>
    private const double MaxForesightSolves = 2000, ForesightShare = 0.1;

    private readonly int[] _sources = [.. program.Pieces.SelectMany(piece => piece.ImpreciseSources).Distinct()];

    public string Name => "enumeration of extreme distributions";

    /// <summary>The extreme distributions of each source that matters; null if they combine in too many ways.</summary>
    public static List<double[]>[]? ExtremesOf(TwoStageProgram program, double limit)
    {
        var used = program.Pieces.SelectMany(piece => piece.SourceIndices).ToHashSet();
        var sets =
            program.Sources.Select((own, k) => used.Contains(k) ? own.Set : new PreciseSet(program.EqualSplit[k]));
        return Combinations.ExtremesOf(sets, (int)Math.Clamp(limit, 1, MaxCombinations));
    }

    public void Search(SeparationProblem problem)
    {
        double listed =
            extremes?.Aggregate(1.0, (count, vertices) => count * vertices.Count) ?? double.PositiveInfinity;
        double outcomes = _sources.Aggregate(1.0, (count, source) => count * program.Sources[source].Count);
        if (outcomes <= Math.Min(MaxForesightSolves, ForesightShare * listed))
        {
            problem.Cap(WaitAndSeeBound(problem));
        }

        if (problem.HasViolatedCut || problem.IsFinished)
        {
            return;
        }

        var distributions = Combinations.Of(extremes ?? throw new SolveStoppedException(LimitReason.Iterations));
        problem.Cap(distributions.TakeWhile(_ => problem.Verdict is null)
            .Max(distribution => RegretBound(problem, distribution, rivals.BestUnder(distribution, problem))));
    }

    /// <summary>A regret bound in which the rival may wait to see the outcomes of all imprecise sources.</summary>
    /// <remarks>
    /// z*(f) is concave in f, so it is at least Σ f(ω)·z*(ω), where z*(ω) is the least cost if the outcomes are ω.
    /// The expectation of z(ω, x̄) − z*(ω) is then maximised one source at a time, which can only overstate it.
    /// Foresight may be worth any amount although no allowed distribution is, and then the bound is +∞.
    /// </remarks>
    public double WaitAndSeeBound(SeparationProblem problem)
    {
        double[][] known = [.. program.EqualSplit];
        return Largest(0);

        double Largest(int depth)
        {
            if (depth == _sources.Length)
            {
                return RegretBound(problem, known, rivals.BestUnder(known));
            }

            var source = program.Sources[_sources[depth]];
            var regrets = new double[source.Count];
            for (int outcome = 0; outcome < regrets.Length; outcome++)
            {
                known[_sources[depth]] = new double[source.Count];
                known[_sources[depth]][outcome] = 1;
                regrets[outcome] = Largest(depth + 1);
            }

            return regrets.All(double.IsFinite) ? source.Set.Maximize(regrets, []) : double.PositiveInfinity;
        }
    }

    private double RegretBound(SeparationProblem problem, double[][] distribution, Rivals.Optimum optimum)
    {
        context.Checkpoint();
        if (optimum.Plan is null)
        {
            return double.PositiveInfinity;
        }

        problem.Offer(optimum.Plan);
        return problem.Target.Expected(program.CellWeights(distribution)) - optimum.Bound;
    }
}
