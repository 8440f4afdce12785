using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>The outcomes that the optimizer and decision analysis have in common.</summary>
internal static class Verdicts
{
    /// <summary>For constraints in which the search found no point. The LP engine must agree before they are called infeasible.</summary>
    public static Outcome Infeasible(
        LinearProblem constraints, Func<int, string> rowName, IReadOnlyList<Variable> variables, SolveContext context)
    {
        if (ConflictOf(constraints) is not { } conflict)
        {
            return Stopped(context.ReasonOr(LimitReason.Numerical));
        }

        var search = new SmallestConflict(constraints, context);
        var rows = search.ShorterThan(conflict.Constraints.Count)?.ToHashSet();
        var shorter = rows is null ? null : ConflictOf(constraints with
        {
            RowLower = [.. constraints.RowLower.Select((side, i) => rows.Contains(i) ? side : double.NegativeInfinity)],
            RowUpper = [.. constraints.RowUpper.Select((side, i) => rows.Contains(i) ? side : double.PositiveInfinity)],
        });
        shorter = shorter?.Constraints.Count < conflict.Constraints.Count ? shorter : null;
        return new Outcome
        {
            Status = SolveStatus.Infeasible,
            Conflict = shorter ?? conflict,
            Notes = search.IsComplete && (rows is null || shorter is not null) ? [] : ["A shorter conflict may exist."],
        };

        Conflict? ConflictOf(LinearProblem problem) => context.Solve(problem).Status == SolveStatus.Infeasible
            ? ConflictSearch.OfLinear(problem, rowName, column => ExpressionText.Quote(variables[column].Name), context)
            : null;
    }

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
