using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>What is learnt about a convex objective at one plan.</summary>
/// <param name="Costs">The plan's costs.</param>
/// <param name="Objective">c·x plus the sum of the objective's terms.</param>
/// <param name="Cuts">For each term, an affine function that touches it at the plan and lies below it elsewhere.</param>
/// <param name="Distribution">The distribution under which the plan has that objective.</param>
internal sealed record Probe(PlanCosts Costs, double Objective, AffineForm[] Cuts, double[][] Distribution);

/// <summary>Minimises c·x plus a sum of convex terms that are known only through probes: the L-shaped method in a trust region.</summary>
/// <remarks>
/// Each round minimises the cut model within a box around the centre, probes that plan, and adds its cuts. The centre moves if
/// the plan is better; the box grows after a step that the model foretold well, and shrinks after steps that it foretold badly
/// (Linderoth and Wright, 2003). The model's minimum is a lower bound whenever the box does not hold it back.
/// With integer decisions, that solves the relaxation, whose cuts then start an integer master with no box.
/// Integer recourse is relaxed throughout. A plan at which that relaxation is exact is priced with whole numbers and then
/// excluded, until no plan that is left could be better (after Laporte and Louveaux, 1993).
/// </remarks>
/// <param name="program">The program.</param>
/// <param name="region">The feasible plans as far as they are known, to which a failed probe adds cuts.</param>
/// <param name="probe">Probes a plan, or returns null if the plan fails in some scenario.</param>
/// <param name="offerWhole">Prices a plan with integer recourse, offers it to the incumbent, and returns its objective, or +∞.</param>
/// <param name="context">The solve.</param>
internal sealed class LShaped(
    TwoStageProgram program, FeasibleRegion region, Func<double[], Probe?> probe, Func<double[], double> offerWhole, SolveContext context)
{
    private const int RoundsPerBound = 16;

    private int _feasibilityCuts;

    public void Minimize(Incumbent best)
    {
        var first = region.FindFeasible(probe);
        using var model = new CutModel(program.FirstStage, first.Cuts.Length, context);
        Learn(model, first, first.Costs.Plan);
        if (program.FirstStage.IntegerColumns.Length == 0 && !program.HasIntegerRecourse)
        {
            Descend(model, first, best);
            region.Start = best.Costs!.Plan;
            return;
        }

        var relaxed = new Incumbent(program, Math.Max(best.Gap, 1e-4)) { Improved = progress => best.Raise(progress.Bound) };
        Descend(model, first, relaxed);
        region.Start = relaxed.Costs!.Plan;
        SearchWholePlans(model, best);
    }

    private void Descend(CutModel model, Probe center, Incumbent best)
    {
        double size = Math.Max(Dense.MaxNorm(center.Costs.Plan), 1), radius = size / 10;
        best.Offer(center.Costs, center.Objective, center.Distribution);
        for (int round = 1, setbacks = 0; !best.IsProven; round++)
        {
            var result = model.Solve(center.Costs.Plan, radius);
            double[] plan = (result.Point ?? throw EarlyEnd.GaveUp(context))[..program.PlanVariables.Length];
            double foretold = center.Objective - result.Objective;
            bool isHeldBack = Distance(plan, center.Costs.Plan) >= radius * (1 - 1e-9);
            bool isSmall = foretold <= best.ToleranceAt(best.Objective);
            best.Raise(isHeldBack ? double.NegativeInfinity : result.Bound);
            if (best.IsProven)
            {
                return;
            }

            var found = probe(plan);
            bool isNew = Learn(model, found, plan);
            double gain = center.Objective - (found?.Objective ?? center.Objective);
            if (found is not null)
            {
                best.Offer(found.Costs, found.Objective, found.Distribution);
            }

            if (isHeldBack && (isSmall || round % RoundsPerBound == 0))
            {
                best.Raise(model.Solve(plan, double.PositiveInfinity).Bound);
            }

            if (!isNew && !isHeldBack)
            {
                return;
            }

            (radius, setbacks) = isHeldBack && (!isNew || gain >= foretold / 2) ? (2 * radius, 0)
                : gain > 0 ? (radius, 0)
                : isSmall ? (radius, setbacks)
                : Shrink(radius, setbacks, -gain / foretold);
            if (gain > Math.Max(0, 1e-4 * foretold))
            {
                center = found!;
                model.Prune();
            }

            if (radius > 1e10 * size)
            {
                throw region.Runaway(plan);
            }
        }
    }

    /// <summary>The box shrinks after one step that lost far more than it was foretold to gain, or after three that lost more.</summary>
    private static (double Radius, int Setbacks) Shrink(double radius, int setbacks, double loss) =>
        loss > 3 || (loss > 1 && setbacks >= 2) ? (radius / Math.Min(loss, 4), 0) : (radius, setbacks + (loss > 0 ? 1 : 0));

    private void SearchWholePlans(CutModel model, Incumbent best)
    {
        // A bound on the plans that were excluded. The master's gap covers their other decisions.
        double excluded = double.PositiveInfinity;
        for (double gap = best.Gap / 2; !best.IsProven && gap > 1e-13;)
        {
            var result = model.SolveWhole(gap);
            if (result.Status == SolveStatus.Infeasible)
            {
                best.Raise(best.Costs is null ? throw region.Infeasible() : Math.Min(excluded, best.Objective));
                return;
            }

            best.Raise(Math.Min(result.Bound, excluded));
            double[] plan = (result.Point ?? throw EarlyEnd.GaveUp(context))[..program.PlanVariables.Length];
            var found = best.IsProven ? null : probe(plan);
            if (found is not null && !program.HasIntegerRecourse)
            {
                best.Offer(found.Costs, found.Objective, found.Distribution);
            }

            if (Learn(model, found, plan) || best.IsProven)
            {
                continue;
            }

            // The model is exact at its own minimum. What is left is the gap of the master, or that of the relaxed recourse.
            if (!program.HasIntegerRecourse || result.Objective - result.Bound > best.ToleranceAt(result.Objective) / 2)
            {
                gap /= 100;
            }
            else
            {
                excluded = Math.Min(excluded, offerWhole(plan) - (result.Objective - result.Bound));
                model.AddFeasibilityCut(Excluding(plan));
            }
        }
    }

    /// <summary>A function that is at most 0 unless the linking decisions, all 0 or 1, are those of a plan.</summary>
    private AffineForm Excluding(double[] plan) => new(
        program.LinkingColumns, [.. program.LinkingColumns.Select(j => 2 * plan[j] - 1)], 1 - program.LinkingColumns.Sum(j => plan[j]));

    /// <summary>Adds the cuts of a probe and any feasibility cuts that the model lacks, and says whether it learnt anything.</summary>
    private bool Learn(CutModel model, Probe? found, double[] plan)
    {
        bool isNew = _feasibilityCuts < region.Cuts.Count;
        for (; _feasibilityCuts < region.Cuts.Count; _feasibilityCuts++)
        {
            model.AddFeasibilityCut(region.Cuts[_feasibilityCuts]);
        }

        return (found is not null && model.AddCuts(found.Cuts, plan)) || isNew;
    }

    private static double Distance(double[] first, double[] second) => first.Zip(second, (a, b) => Math.Abs(a - b)).DefaultIfEmpty().Max();
}
