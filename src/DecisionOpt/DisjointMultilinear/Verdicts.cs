using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>The outcomes that the optimizer and decision analysis have in common.</summary>
internal static class Verdicts
{
    /// <summary>For constraints in which the search found no point. The LP engine must agree before they are called infeasible.</summary>
    public static Outcome Infeasible(
        LinearProblem constraints, Func<int, string> rowName, IReadOnlyList<Variable> variables, SolveContext context) =>
        context.Solve(constraints).Status == SolveStatus.Infeasible
            ? new Outcome
            {
                Status = SolveStatus.Infeasible,
                Conflict = ConflictSearch.OfLinear(constraints, rowName, column => ExpressionText.Quote(variables[column].Name), context),
            }
            : Stopped(context.ReasonOr(LimitReason.Numerical));

    public static Outcome Stopped(LimitReason reason) => new() { Status = SolveStatus.Limit, Limit = reason };

    /// <summary>For a result made of many answers, each of which was judged against its own bound.</summary>
    public static Outcome OfParts(bool areProven, SolveContext context) => new()
    {
        Status = areProven ? SolveStatus.Optimal : SolveStatus.Limit,
        IsProvenInParts = true,
        Notes = NotesOn(context),
    };

    public static string[] NotesOn(SolveContext context) => context.Options.LinearSolver is null
        ? []
        : ["The search solves its small linear programs itself. The chosen linear solver only explains a model with no optimum."];
}
