using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>Turns a checked plan into a result: its levels, risks and notes, or why there is none.</summary>
/// <param name="program">The program.</param>
/// <param name="context">The running solve.</param>
/// <param name="ideal">The least value of each level, or nothing if the method did not need it.</param>
internal sealed class Explainer(ChanceProgram program, SolveContext context, double[] ideal)
{
    /// <summary>The result for a plan whose value, times a sign, is the objective.</summary>
    public ChanceResult Result(Plan plan, double sign, params string[] notes)
    {
        var (outcome, highestConfidence) = Verdict(plan, notes);
        outcome = outcome with { Objective = sign * plan.Value, Bound = sign * plan.Bound };
        return Describe(plan, sign, outcome, highestConfidence);
    }

    /// <summary>The result for one Pareto-optimal plan, whose objective is the first objective's level.</summary>
    public ChanceResult Point(TradeOff<Plan> point)
    {
        double level = program.Model.Objectives[0].Sign * point.Values[0];
        var outcome = new Outcome { Status = point.Status, Objective = level, IsProvenInParts = true };
        return Describe(point.Plan! with { Multipliers = null }, 1, outcome, highestConfidence: null);
    }

    public ChanceFrontierResult Frontier(Plan verdict, ChanceResult[] points)
    {
        bool isOnePlan = verdict.IsSolved && points.Length == 1;
        string[] notes = isOnePlan ? ["The objectives do not conflict: one plan is the best in all."] : [];
        var (outcome, highestConfidence) = Verdict(verdict, notes);
        outcome = outcome with { IsProvenInParts = true, Route = "Pareto front by scalarisation" };
        return new ChanceFrontierResult(program.Model, outcome, context, points, highestConfidence);
    }

    private ChanceResult Describe(Plan plan, double sign, Outcome outcome, double? highestConfidence)
    {
        outcome = outcome with { Route = plan.Route, Recheck = plan.Recheck };
        if (plan.Point is not { } point || plan.Status == SolveStatus.Unbounded)
        {
            return new ChanceResult(program.Model, outcome, context, [], [], highestConfidence);
        }

        var meter = new RiskMeter(program.Model.Variables, plan, sign, context.Options.FeasibilityTolerance);
        ObjectiveLevel[] levels = [.. program.Model.Objectives.Select((objective, k) =>
            new ObjectiveLevel(objective, program.Levels[k], point, ideal.Length > 0 ? ideal[k] : null))];
        ConstraintRisk[] risks = [.. program.Requirements.Select(meter.Measure)];
        return new ChanceResult(program.Model, outcome with { Point = point }, context, levels, risks, null);
    }

    private (Outcome Outcome, double? HighestConfidence) Verdict(Plan plan, string[] notes)
    {
        bool infeasible = plan.Status == SolveStatus.Infeasible;
        var outcome = new Outcome
        {
            Status = plan.Status,
            Limit = plan.Limit,
            Conflict = infeasible ? Infeasibility.FindConflict(program, context) : null,
            UnboundedVariables = Outcome.RunawayNames(plan.Ray, program.Model.Variables),
        };
        bool hasNoPlan = infeasible || plan.FoundNothing;
        double? highest = hasNoPlan ? Infeasibility.HighestConfidence(program, context) : null;
        return (outcome with { Notes = [.. Notes(plan, highest), .. notes] }, highest);
    }

    private IEnumerable<string> Notes(Plan plan, double? highestConfidence)
    {
        if (plan.FoundNothing)
        {
            yield return "No plan was found. The problem is not convex, so that does not prove that there is none.";
        }

        if (highestConfidence is { } highest)
        {
            yield return "The highest confidence found that all the random constraints can share is "
                + $"{Wording.Number(100 * highest)}%.";
        }

        if (Names(requirement => requirement.SharesRisk && requirement.Joint is not null) is { } joint)
        {
            yield return $"The risks of the rows of {joint} are added up as if no two could fail together. That is "
                + "conservative: they may hold together more often than promised"
                + (plan.Status == SolveStatus.Optimal ? "." : ", and a better plan may exist.");
        }

        if (Names(requirement => requirement.UsesSamples) is { } sampled)
        {
            yield return $"{sampled} must hold on average over the worst samples, which is stricter than holding in "
                + "that share of them.";
        }

        if (Names(r => !r.UsesSamples && r.Sides.Any(side => !side.Form.Tail.IsNormal)) is { } unknown)
        {
            yield return $"The probabilities of {unknown} are those of the worst law with the given moments.";
        }
    }

    private string? Names(Func<Requirement, bool> test) =>
        program.Requirements.Any(test) ? Wording.List([.. program.Requirements.Where(test).Select(r => r.Name)]) : null;
}
