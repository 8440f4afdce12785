namespace DecisionOpt.Hierarchical;

/// <summary>Finds the best allocation that gives each private unit something that it has already accepted.</summary>
/// <remarks>
/// It is a multiple-choice knapsack: with a binary zₖ for each answer (aₖ, costₖ) of a unit, Σ zₖ = 1, its allocation
/// is Σ zₖ·aₖ and its cost Σ zₖ·costₖ. This takes no cut on trust, so it still serves when the cuts have been refuted.
/// </remarks>
internal static class AnswerCombination
{
    /// <summary>The choice is among a few samples, so a closer gap would buy nothing.</summary>
    public const double Gap = 1e-3;

    /// <summary>The choice may take as long as the solve has so far, or this long.</summary>
    private static readonly TimeSpan LeastTime = TimeSpan.FromSeconds(5);

    public static Response? Find(SearchState state)
    {
        Organization organization = state.Organization;
        var variables = new List<Variable>(organization.Variables);
        var rows = new List<Constraint>();
        var choices = new List<(UnitGroup Group, Observation Answer, Variable IsChosen)>();
        foreach (UnitGroup group in organization.PrivateGroups)
        {
            Unit unit = group.Members[0];
            Observation[] answers = [.. state.Inquiry.AcceptedBy(group)];
            if (answers.Length == 0)
            {
                return null;
            }

            Variable[] chosen = Array.ConvertAll(
                answers, _ => Lowering.AddVariable(variables, organization.Model, unit.Name, 0, 1, integer: true));
            choices.AddRange(answers.Zip(chosen, (answer, isChosen) => (group, answer, isChosen)));
            rows.Add(new Constraint(chosen.Sum() == 1, null));
            Expression cost = chosen.Dot(answers.Select(answer => answer.Level));
            rows.Add(new Constraint(cost == unit.Sign * unit.Value, null));
            rows.AddRange(group.Allocations.Select(
                (share, r) => new Constraint(chosen.Dot(answers.Select(answer => answer.At[r])) == share, null)));
        }

        SolveOptions options = state.Context.Remaining;
        TimeSpan limit = state.Context.Elapsed > LeastTime ? state.Context.Elapsed : LeastTime;
        options = options with { Gap = Gap, TimeLimit = options.TimeLimit < limit ? options.TimeLimit : limit };
        RelaxedPlan plan = state.Relaxation.SolveWithoutCuts(variables, rows, new(options, state.Context.Token));
        if (plan.Point is not { } point)
        {
            return null;
        }

        // The allocations are made exactly those that were answered, so that no unit is asked again.
        foreach (var (group, answer, _) in choices.Where(choice => plan.Result.Point![choice.IsChosen.Index] > 0.5))
        {
            foreach (var (share, amount) in group.Allocations.Zip(answer.At))
            {
                point[share.Index] = amount;
            }
        }

        bool fits = organization.AllocationViolation(point) <= options.FeasibilityTolerance;
        return fits ? state.Responder.Adopt(plan) : null;
    }
}
