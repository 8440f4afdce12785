using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>Descends from one start to a stationary plan of a nonconvex program, through feasible plans.</summary>
/// <remarks>
/// Each round:
///   allocate  if sides share a risk, a <see cref="RiskAllocation"/> proposes new safety factors in a trust region;
///   solve     with those factors, and tangents at the present plan for the concave terms, the problem is convex and
///             safe (the convex-concave procedure of Yuille and Rangarajan, 2003);
///   judge     a better plan is kept, and the region shrinks if the decrease fell short of the predicted one.
/// A start with no feasible plan first descends in the same way on the largest violation.
/// </remarks>
internal sealed class LocalSearch(ChanceProgram program, SolveContext context)
{
    private const int MaxRounds = 300;

    /// <summary>Within this radius, the chords are close enough to believe a model that predicts no gain.</summary>
    private const double FineRadius = 0.02;

    /// <summary>A smaller trust region has stalled, and a plan that moves by a smaller share has settled.</summary>
    private const double SmallestRadius = 1e-5, SettledMove = 1e-7;

    private readonly bool _sharesRisk = program.Requirements.Any(requirement => requirement.SharesRisk);
    private double _radius;
    private double _lastMove;

    public Plan Run(Criterion criterion, Convexification start)
    {
        Plan first = Solve(criterion, start);
        if (first.Status == SolveStatus.Infeasible)
        {
            Plan restored = Descend(Criterion.Restoration, Solve(Criterion.Restoration, start));
            first = restored.Point is null ? restored : Solve(criterion, new(restored.Factors, restored.Point));
        }

        return first.Status == SolveStatus.Infeasible
            ? Plan.Stopped(context.ReasonOr(LimitReason.Numerical)) with { FoundNothing = !context.ShouldStop }
            : Descend(criterion, first);
    }

    private Plan Descend(Criterion criterion, Plan current)
    {
        _radius = 1;
        _lastMove = double.PositiveInfinity;
        for (int round = 0; current.Status == SolveStatus.Optimal && !IsEnough(criterion, current); round++)
        {
            string stage = _sharesRisk ? "Sharing out the risk" : "Convex-concave steps";
            context.Report(stage, round, double.NaN, double.NaN);
            current = round == MaxRounds || context.ShouldStop ? Unfinished(current, LimitReason.Iterations)
                : _sharesRisk ? ShareRisk(criterion, current)
                : FollowTangents(criterion, current);
        }

        return current;
    }

    private static bool IsEnough(Criterion criterion, Plan plan) =>
        criterion == Criterion.None
        || (criterion == Criterion.Restoration && plan.Value < Criterion.RestorationGoal / 2);

    private Plan FollowTangents(Criterion criterion, Plan current)
    {
        Plan next = Solve(criterion, new Convexification(current.Factors, current.Point));
        if (!next.IsSolved)
        {
            return next.Status == SolveStatus.Unbounded ? next : Unfinished(current, LimitReason.Numerical);
        }

        // The value settles long before the plan does, so the steps go on for as long as they clearly shrink.
        double move = current.Point!.Zip(next.Point!, (from, to) => Math.Abs(to - from)).Max();
        bool settled = current.Value - next.Value <= Negligible(current)
            && (move <= SettledMove * Dense.MaxNorm(next.Point) || move > 0.95 * _lastMove);
        _lastMove = move;
        return settled ? next with { Status = SolveStatus.LocallyOptimal } : next;
    }

    private Plan ShareRisk(Criterion criterion, Plan current)
    {
        Plan proposal = Solve(criterion, new Convexification(current.Factors, current.Point, _radius));
        Plan next = proposal.IsSolved ? Solve(criterion, new(proposal.Factors, current.Point)) : proposal;
        if (next.Status == SolveStatus.Unbounded && proposal.IsSolved)
        {
            return next;
        }

        double predicted = proposal.IsSolved ? current.Value - proposal.Value : double.PositiveInfinity;
        double gain = next.IsSolved ? current.Value - next.Value : double.NegativeInfinity;
        Plan best = gain > 0 ? next : current;
        bool flat = predicted <= Negligible(current);
        if (flat && _radius <= FineRadius)
        {
            // The value has a kink in each factor here, so only the model that moves them has useful multipliers.
            return best with { Status = SolveStatus.LocallyOptimal, Multipliers = proposal.Multipliers };
        }

        _radius /= flat ? 8 : gain < predicted / 4 ? 3 : 1;
        return _radius < SmallestRadius ? Unfinished(best, LimitReason.Numerical) : best;
    }

    private double Negligible(Plan plan) => GapBudget.Subproblem * plan.ToleranceIn(context);

    private Plan Unfinished(Plan plan, LimitReason reason) =>
        plan with { Status = SolveStatus.Limit, Limit = context.ReasonOr(reason), Multipliers = null };

    private Plan Solve(Criterion criterion, Convexification choice) => context.ShouldStop
        ? Plan.Stopped(context.StopReason)
        : new DeterministicEquivalent(program, criterion, choice, context).Solve();
}
