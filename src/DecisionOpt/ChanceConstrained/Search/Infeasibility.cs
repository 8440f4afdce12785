using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>Explains a program with no plan: which requirements conflict, and what confidence could be had.</summary>
internal static class Infeasibility
{
    /// <summary>The highest confidence is found to one part in this many.</summary>
    private const int ConfidenceSteps = 100_000;

    /// <summary>An irreducible infeasible subsystem (IIS) of a program whose relaxation is infeasible.</summary>
    public static Conflict FindConflict(ChanceProgram program, SolveContext context)
    {
        context.Report("Finding the conflict", 0, double.NaN, double.NaN);
        var (requirements, irreducible) = ConflictSearch.Narrow(
            program.Requirements,
            kept => PlanSearch.Minimize(program with { Requirements = kept }, Criterion.None, context).Status,
            context);

        var core = PlanSearch.Relaxation(program with { Requirements = requirements }, Criterion.None, context);
        var variables = program.Model.Variables;
        LinearProblem rows = core.Problem.Linear;
        HashSet<int> involved =
            [.. rows.Matrix.Columns, .. core.Problem.ConeMatrix?.Columns ?? [], .. rows.IntegerColumns];
        var (bounds, fewest) = ConflictSearch.NarrowBounds(
            rows,
            column => column < variables.Count && involved.Contains(column) ? variables[column].ToString() : null,
            linear => core.Solve(core.Problem with { Linear = linear }).Status,
            context);
        return new Conflict(requirements.Select(requirement => requirement.Name), bounds, irreducible && fewest);
    }

    /// <summary>The highest confidence that all random requirements were found to share; null for none.</summary>
    /// <remarks>A plan for one confidence serves every lower one, so bisection finds it.</remarks>
    public static double? HighestConfidence(ChanceProgram program, SolveContext context)
    {
        if (program.Requirements.All(r => !r.IsRandom) || !HasPlan(program.Requirements.Where(r => !r.IsRandom)))
        {
            return null;
        }

        int met = 0;
        int missed = ConfidenceSteps;
        int least = program.Requirements.Any(requirement => requirement.SharesRisk) ? ConfidenceSteps / 2 : 1;
        for (int round = 0; missed - met > 1 && missed > least; round++)
        {
            context.Report("Finding the highest confidence", round, double.NaN, double.NaN);
            int middle = (met + missed) / 2;
            double confidence = (double)middle / ConfidenceSteps;
            bool found = HasPlan(program.Requirements.Select(r => r.IsRandom ? r with { Confidence = confidence } : r));
            (found ? ref met : ref missed) = middle;
        }

        return met > 0 && !context.ShouldStop ? (double)met / ConfidenceSteps : null;

        bool HasPlan(IEnumerable<Requirement> requirements) =>
            PlanSearch.Minimize(program with { Requirements = [.. requirements] }, Criterion.None, context)
                .Point is not null;
    }
}
