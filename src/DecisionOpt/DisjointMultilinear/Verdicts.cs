using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>The outcomes that the optimizer and decision analysis have in common.</summary>
internal static class Verdicts
{
    /// <summary>For constraints in which no point was found. The LP engine must prove that there is none.</summary>
    public static Outcome Infeasible(
        LinearProblem constraints, Func<int, string> rowName, IReadOnlyList<Variable> variables, SolveContext context)
    {
        if (ConflictAmong([.. Enumerable.Range(0, constraints.RowCount)]) is not { } conflict)
        {
            return Stopped(context.ReasonOr(LimitReason.Numerical));
        }

        var (rows, isComplete) = MinimumIis.SmallerThan(conflict.Constraints.Count, constraints, context);
        var shorter = rows is null ? null : ConflictAmong(rows);
        var isShorter = shorter?.Constraints.Count < conflict.Constraints.Count;
        return new Outcome
        {
            Status = SolveStatus.Infeasible,
            Conflict = isShorter ? shorter : conflict,
            Notes = isComplete && (rows is null || isShorter) ? [] : ["A shorter conflict may exist."],
            Route = "minimum IIS",
        };

        Conflict? ConflictAmong(int[] kept)
        {
            var problem = new LinearProblemBuilder(constraints, kept).Build();
            return context.Solve(problem).Status == SolveStatus.Infeasible
                ? ConflictSearch.OfLinear(problem, i => rowName(kept[i]), j => variables[j].ToString(), context)
                : null;
        }
    }

    /// <summary>For a solve that a limit ended before it had an answer.</summary>
    public static Outcome Stopped(LimitReason reason, string route = "presolve") =>
        new() { Status = SolveStatus.Limit, Limit = reason, Route = route };
}
