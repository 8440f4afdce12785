using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Plans by the L-shaped method, which never holds more than one scenario of each batch.</summary>
/// <remarks>
/// Under a fixed distribution each run of a few batches is a term with cuts of its own. Under a maximum over distributions, a cut
/// holds only for a sum that is taken under one of them, so the batches that share imprecise sources are added up into one term.
/// </remarks>
internal sealed class DecompositionPlanner(TwoStageProgram program, Pricer pricer, SolveContext context, double[]? start = null) : IPlanner
{
    /// <summary>More terms mean more cuts a round, and so fewer rounds but a slower master.</summary>
    private const int TargetTerms = 64;

    private readonly FeasibleRegion _region = new(program, context) { Start = start };

    public void MinimizeExpectation(double[][] distribution, Incumbent best)
    {
        var fixedOdds = new Exposure(distribution, program.CellWeights(distribution), 0);
        Minimize(fixedOdds, _ => fixedOdds, groupOf: _ => -1, best);
    }

    public void MinimizeWorstExpectation(UpperExpectation upper, Incumbent best)
    {
        Exposure Under(double[][] distribution) => new(distribution, program.CellWeights(distribution), 0);
        Minimize(Under(program.EqualSplit), costs => Under(upper.Maximize(costs.Cells).Distribution), upper.GroupOf, best);
    }

    public void MinimizeExcess(IReadOnlyList<Exposure> exposures, Incumbent best) => Minimize(
        exposures[^1], costs => exposures.MaxBy(exposure => exposure.ExcessOf(costs))!, piece => piece.ImpreciseLevels > 0 ? 0 : -1, best);

    public void Dispose()
    {
    }

    /// <summary>Minimises a maximum of excesses.</summary>
    /// <param name="guess">The exposure to evaluate under first. Only when another is worse is a second pass needed for its cuts.</param>
    /// <param name="worstFor">The exposure that attains the maximum at a plan.</param>
    /// <param name="groupOf">The group whose term a piece's batches are added to, or −1 if they need share none.</param>
    /// <param name="best">Receives the answer.</param>
    private void Minimize(Exposure guess, Func<PlanCosts, Exposure> worstFor, Func<Piece, int> groupOf, Incumbent best)
    {
        int[][] terms =
        [
            .. from batch in pricer.Batches.Index()
               let shared = groupOf(program.Pieces[batch.Item.Piece])
               let run = batch.Index * TargetTerms / pricer.Batches.Count
               group batch.Index by shared >= 0 ? (-1, shared) : (batch.Item.Piece, run) into term
               orderby term.Key
               select term.ToArray(),
        ];
        new LShaped(program, _region, Probe, OfferWhole, context).Minimize(best);

        double OfferWhole(double[] plan)
        {
            if (pricer.Evaluate(new BatchRequest(plan)).Costs is not { } costs)
            {
                return double.PositiveInfinity;
            }

            var worst = worstFor(costs);
            best.Offer(costs, worst.ExcessOf(costs), worst.Distribution);
            return worst.ExcessOf(costs);
        }

        Probe? Probe(double[] plan)
        {
            var (costs, answers) = pricer.Evaluate(new BatchRequest(plan, guess.CellWeights, Relax: true));
            if (costs is null)
            {
                _region.Refuse(plan, pricer.FeasibilityCuts(answers, plan));
                return null;
            }

            var worst = worstFor(costs);
            if (!worst.CellWeights.AsSpan().SequenceEqual(guess.CellWeights))
            {
                var again = pricer.Evaluate(new BatchRequest(plan, worst.CellWeights, Relax: true));
                answers = again.Costs is null ? throw EarlyEnd.GaveUp(context) : again.Answers;
            }

            guess = worst;
            AffineForm[] cuts =
                [.. terms.Select(term => term.Select(batch => pricer.Cut(batch, answers[batch], plan)).Aggregate((a, b) => a + b))];
            if (worst.RivalCost != 0)
            {
                // The rival's cost belongs with the cut that was taken under its distribution, which is the first.
                cuts[0] = cuts[0] with { Constant = cuts[0].Constant - worst.RivalCost };
            }

            return new Probe(costs, worst.ExcessOf(costs), cuts, worst.Distribution);
        }
    }
}
