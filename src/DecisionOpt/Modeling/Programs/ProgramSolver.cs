using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>Takes a <see cref="ProgramModel"/> from validation, through an engine, to a rechecked result.</summary>
internal static class ProgramSolver
{
    public static ProgramResult Solve(ProgramModel model, SolveContext context)
    {
        var objective = model.Objective ?? throw new ModelException(
            "The model has no objective. Call Minimize or Maximize; for any feasible point, minimise 0.");
        var variables = model.Variables;
        var program = new SmoothProgram(variables, objective.AsMinimization, model.Constraints) { Start = model.Start };
        var result = program.Solve(context, out string route);
        var outcome = Outcome.From(result, objective.Sign, variables) with { Route = route };
        if (result.Status == SolveStatus.Infeasible)
        {
            outcome = outcome with { Conflict = program.FindConflict(context) };
        }
        else if (outcome.Point is { } point)
        {
            outcome = outcome with
            {
                Objective = Evaluation.Of(objective.Expression, point),
                Recheck = new Recheck(context).Add(variables, point).Add(model.Constraints, point),
            };
        }

        bool hasPrices = result.RowDuals.Length == model.Constraints.Count
            && result.ReducedCosts.Length >= variables.Count
            && !variables.Any(variable => variable.IsInteger);
        return new ProgramResult(model, outcome, InOwnSense(result.RowDuals), InOwnSense(result.ReducedCosts), context);

        double[]? InOwnSense(double[] prices) => hasPrices ? [.. prices.Select(y => objective.Sign * y)] : null;
    }
}
