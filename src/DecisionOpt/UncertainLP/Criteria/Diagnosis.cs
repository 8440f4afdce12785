using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Words a verdict of infeasible or unbounded in the user's names.</summary>
internal static class Diagnosis
{
    /// <summary>Up to this many entries, a conflict is sought among all scenarios, to make it irreducible.</summary>
    private const double SmallForm = 1e5;

    /// <exception cref="SolveStoppedException">A limit came before an unbounded model was shown feasible.</exception>
    public static Outcome Explain(PlanVerdict verdict, Snapshot model, SolverFactory solvers)
    {
        var program = solvers.Original;
        if (verdict.Status == SolveStatus.Unbounded && solvers.Decomposes && program.Statement.HasIntegers)
        {
            // What ran away may have been a fractional plan or recourse, so an integer one must be shown to exist.
            var costless = program.Statement.AtEqualSplit() with { Cost = [] };
            using var feasibility = new SolverFactory(costless, RecourseRoute.Decomposition, solvers.Context);
            verdict = feasibility.MinimizeWorstExpectation(new Incumbent<Candidate>(new GapRule(1, 1))) ?? verdict;
        }

        string[] names = Outcome.RunawayNames(verdict.Ray, model.Variables);
        var outcome = new Outcome { Status = verdict.Status };
        return verdict.Status switch
        {
            SolveStatus.Unbounded => outcome with { UnboundedVariables = names },
            SolveStatus.Infeasible =>
                outcome with { Conflict = FindConflict(model, program, verdict.Witnesses, null, solvers.Context) },
            _ => outcome with
            {
                Notes = [$"The model seems unbounded: the objective kept improving as {Wording.List(names)} "
                    + "grew ten billion times."],
            },
        };
    }

    /// <summary>
    /// The constraints that cannot all hold in some scenarios: for any plan, or for a given one. Null if time runs out
    /// first.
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
                form.Problem.Lower[column] = form.Problem.Upper[column] = value;
                form.Variables[column] = -1;
            }

            var conflict = ConflictSearch.OfLinear(
                form.Problem.Build(),
                row => form.Constraints[row] < 0 ? null : model.Constraints[form.Constraints[row]].Name,
                column => form.Variables[column] < 0 ? null : model.Variables[form.Variables[column]].ToString(),
                context);
            bool isIrreducible = conflict.IsIrreducible && witnesses is null;
            return new Conflict(conflict.Constraints, conflict.Bounds.Distinct(), isIrreducible);
        }
        catch (SolveStoppedException)
        {
            return null;
        }
    }
}
