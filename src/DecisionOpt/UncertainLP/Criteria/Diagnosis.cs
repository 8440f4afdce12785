using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Words a verdict of infeasible or unbounded in the user's names.</summary>
internal static class Diagnosis
{
    /// <summary>Up to this many entries, a conflict is sought among all scenarios, which alone can show it to be irreducible.</summary>
    private const double SmallForm = 1e5;

    public static Outcome Explain(EarlyEnd end, Snapshot model, Workbench bench)
    {
        var (program, context) = (bench.Program, bench.Context);
        try
        {
            if (end.Status == SolveStatus.Unbounded && bench.Decomposes && program.Statement.Columns.Any(column => column.IsInteger))
            {
                // What ran away may have been a fractional plan or recourse, so a whole one must be shown to exist.
                using var costless =
                    new Workbench(program.Statement.AtEqualSplit() with { Cost = [] }, RecourseRoute.Decomposition, context);
                Criteria.Pessimistic(costless, new Incumbent(costless.Program, 1));
            }
        }
        catch (EarlyEnd other)
        {
            return new Outcome { Status = other.Status, Limit = other.Limit };
        }

        return end.Status == SolveStatus.Unbounded
            ? new Outcome { Status = end.Status, UnboundedVariables = Outcome.RunawayNames(end.Ray, model.Variables) }
            : new Outcome { Status = end.Status, Conflict = FindConflict(model, program, end.Witnesses, null, context) };
    }

    /// <summary>
    /// The constraints that cannot all hold in some scenarios: for any plan, or for a given one. Null if time runs out first.
    /// </summary>
    public static Conflict? FindConflict(
        Snapshot model, TwoStageProgram program, IReadOnlyList<Batch>? witnesses, double[]? plan, SolveContext context)
    {
        try
        {
            witnesses = ExtensiveForm.EntriesOf(program) <= SmallForm ? null : witnesses;
            var unscaled = new TwoStageProgram(program.Statement, new Scaling(program.Statement, keepUnits: true));
            var form = new ExtensiveForm(unscaled, context, witnesses);
            double[] values = plan is null ? [] : [.. program.ByVariable(plan, double.NaN).Where(double.IsFinite)];
            foreach (var (column, value) in values.Index())
            {
                (form.Problem.Lower[column], form.Problem.Upper[column], form.Variables[column]) = (value, value, -1);
            }

            var conflict = ConflictSearch.OfLinear(
                form.Problem.Build(),
                row => form.Constraints[row] < 0 ? null : model.Constraints[form.Constraints[row]].Name,
                column => form.Variables[column] < 0 ? null : model.Variables[form.Variables[column]].ToString(),
                context);
            return new Conflict(conflict.Constraints, conflict.Bounds.Distinct(), conflict.IsIrreducible && witnesses is null);
        }
        catch (EarlyEnd)
        {
            return null;
        }
    }
}
