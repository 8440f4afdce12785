using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>Takes a <see cref="ProgramModel"/> from validation, through the engine that fits it, to a rechecked result.</summary>
internal static class ProgramSolver
{
    public static ProgramResult Solve(ProgramModel model, SolveContext context)
    {
        var objective = model.Objective
            ?? throw new ModelException("The model has no objective. Call Minimize or Maximize; for any feasible point, minimise 0.");
        var variables = model.Variables;
        var program = new SmoothProgram(variables, objective.AsMinimization, model.Constraints) { Start = model.Start };
        var result = program.Solve(context);
        var outcome = Outcome.From(result, objective.Sign, variables);
        if (result.Status == SolveStatus.Infeasible)
        {
            outcome = outcome with { Conflict = program.FindConflict(context) };
        }
        else if (outcome.Point is { } point)
        {
            outcome = Verify(model, objective, outcome, point, context);
        }

        bool priced = result.RowDuals.Length == model.Constraints.Count && result.ReducedCosts.Length >= variables.Count
            && !variables.Any(variable => variable.IsInteger);
        return new ProgramResult(model, outcome, InOwnSense(result.RowDuals), InOwnSense(result.ReducedCosts), context);

        double[]? InOwnSense(double[] prices) => priced ? Array.ConvertAll(prices, price => objective.Sign * price) : null;
    }

    private static Outcome Verify(ProgramModel model, Objective objective, Outcome outcome, double[] point, SolveContext context)
    {
        double tolerance = context.Options.FeasibilityTolerance, value = Evaluation.Of(objective.Expression, point);
        string? fault = Recheck.Violation(model.Variables, point) > tolerance ? "a bound"
            : model.Constraints.FirstOrDefault(constraint => !(Recheck.Violation(constraint.Relation, point) <= tolerance)) is { } missed
                ? missed.Label
            : double.IsFinite(value) ? null
            : "the objective";
        return fault is null
            ? outcome with { Objective = value }
            : new Outcome { Status = SolveStatus.Limit, Bound = outcome.Bound, Notes = [$"The point failed the recheck on {fault}."] };
    }
}
