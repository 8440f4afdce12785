using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>The ways to settle several random objectives, each as a <see cref="Criterion"/> on their levels.</summary>
/// <remarks>
///   aggregate    the level of Σ wₖ·objectiveₖ                 type 1 of Kampempe and Luhandjula (2012)
///   weighted     Σ wₖ·levelₖ                                  type 2
///   compromise   ‖wₖ·(levelₖ − idealₖ)/rangeₖ‖                type 2, by the global criterion
///   frontier     Pareto-optimal plans in the levels           type 2
///   goals        Σ wₖ·max(0, levelₖ − targetₖ)                type 3
/// </remarks>
internal sealed class SolutionConcepts(ChanceModel model, SolveContext context) : IMultiObjectiveProblem<Plan>
{
    private readonly IReadOnlyList<ChanceObjective> _objectives = model.Objectives;
    private readonly ChanceProgram _program = model.Objectives.Count > 0
        ? new ChanceProgram(model, context)
        : throw new ModelException(
            "The model has no objective, but it needs one. Give it something to minimize or maximize.");

    public int ObjectiveCount => _objectives.Count;

    /// <summary>−1 if every objective is maximised, so that their sum is reported with its natural sign.</summary>
    private double SignOfSum => _objectives.Max(objective => objective.Sign);

    public ChanceResult Aggregate()
    {
        _ = Weights();
        Level level = _program.AggregateLevel() ?? throw new ModelException(
            "The objectives have different confidences, but their aggregate needs one. Give the model one, or use the "
            + "weighted method.");
        string[] overruled = [.. _objectives.Where(objective => objective is { IsRandom: true, Weight: > 0 })
            .Where(objective => objective.Confidence is { } own && own != level.Confidence)
            .Select(objective => objective.Name)];
        string[] notes = overruled.Length == 0 ? [] :
        [
            $"The aggregate is taken at the model's confidence, {Wording.Number(level.Confidence)}, and not at that of "
            + $"{Wording.List(overruled)}. The weighted method keeps each objective's own.",
        ];
        return Solve(Criterion.WeightedSum([level], [1]), SignOfSum, notes);
    }

    public ChanceResult Weighted() => Solve(Criterion.WeightedSum(_program.Levels, Weights()), SignOfSum);

    public ChanceResult Goals()
    {
        if (_objectives.FirstOrDefault(objective => objective is { Target: null, Weight: > 0 }) is { } aimless)
        {
            throw ModelException.Of(
                $"Objective '{aimless.Name}' has no target, but the goals method needs one. Give it a target.");
        }

        double[] targets = [.. _objectives.Select(objective => objective.Sign * objective.Target ?? 0)];
        return Solve(Criterion.Distance(_program.Levels, targets, Weights(), CompromiseNorm.Manhattan), sign: 1);
    }

    public ChanceResult Compromise(CompromiseNorm norm, bool normalize)
    {
        double[] weights = Weights();
        var table = new PayoffTable<Plan>(this, context);
        if (table.Failure is { } failure)
        {
            return new Explainer(_program, context, ideal: []).Result(WithoutPoint(failure), sign: 1);
        }

        double[] scaled = normalize ? [.. weights.Select((weight, k) => weight / table.ScaleOf(k))] : weights;
        var distance = Criterion.Distance(_program.Levels, table.Ideal, scaled, norm);
        Plan plan = PlanSearch.Minimize(_program, distance, context, reportedSign: 1);
        if (plan.IsSolved && (norm == CompromiseNorm.Chebyshev || weights.Contains(0)))
        {
            // Such a distance does not see every objective, so its ties can hide a plan that is better in one.
            // Small ranges magnify the second solve's tolerance, so its plan is taken only if it is no farther.
            Plan efficient = table.MakeEfficient(ToTradeOff(plan)).Plan!;
            double value = distance.At(efficient.Point!);
            if (value - plan.Value <= GapBudget.Search * plan.ToleranceIn(context))
            {
                plan = plan with { Point = efficient.Point, Factors = efficient.Factors, Recheck = efficient.Recheck };
                plan = plan with { Value = value };
            }
        }

        // A distance from an ideal point that is not proven is not proven either.
        if (table.Anchors.Any(anchor => anchor.Status != SolveStatus.Optimal))
        {
            SolveStatus status = plan.IsSolved ? SolveStatus.LocallyOptimal : plan.Status;
            plan = plan with { Status = status, Bound = double.NegativeInfinity };
        }

        return new Explainer(_program, context, table.Ideal).Result(plan, sign: 1);
    }

    public ChanceFrontierResult Frontier(int points)
    {
        if (ObjectiveCount < 2)
        {
            throw ModelException.Of(
                $"The model has only objective '{_objectives[0].Name}', but a frontier needs two or more.");
        }

        var frontier = new Frontier<Plan>(this, points, context);
        var explainer = new Explainer(_program, context, frontier.Table.Ideal);
        Plan verdict = frontier.Failure is { } failure ? WithoutPoint(failure) : new() { Status = frontier.Status };
        return explainer.Frontier(verdict, [.. frontier.Points.Select(explainer.Point)]);
    }

    public double UnitOf(int objective) => Math.Min(1, _program.Levels[objective].Form.Size);

    public TradeOff<Plan> Minimize(Scalarization scalarization, Plan? start, SolveContext context) =>
        ToTradeOff(PlanSearch.Minimize(_program, Criterion.Scalarized(_program.Levels, scalarization), context, start));

    private ChanceResult Solve(Criterion criterion, double sign, params string[] notes)
    {
        Plan plan = PlanSearch.Minimize(_program, criterion, context, reportedSign: sign);
        return new Explainer(_program, context, ideal: []).Result(plan, sign, notes);
    }

    /// <summary>The verdict of a failed subproblem, without the point and bound of its own criterion.</summary>
    private static Plan WithoutPoint(TradeOff<Plan> failure) => new()
    {
        Status = failure.Status,
        Limit = failure.Limit,
        Ray = failure.Plan?.Ray ?? [],
        FoundNothing = failure.Plan?.FoundNothing ?? false,
    };

    private TradeOff<Plan> ToTradeOff(Plan plan) => new(
        plan.Status, plan.Limit, plan, plan.Point is { } x ? [.. _program.Levels.Select(level => level.At(x))] : []);

    /// <exception cref="ModelException">They are all 0.</exception>
    private double[] Weights() => _objectives.Any(objective => objective.Weight > 0)
        ? [.. _objectives.Select(objective => objective.Weight)]
        : throw new ModelException(
            "Every objective has the weight 0, so nothing is to be optimised. Give one a positive weight.");
}
