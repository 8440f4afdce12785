namespace DecisionOpt.Hierarchical;

/// <summary>Explains a model that has no feasible allocation: which resources are short and by how much, and what conflicts.</summary>
internal static class Shortage
{
    private const int MaxRounds = 200;

    /// <summary>
    /// A shortage involves every unit, and showing that each is needed takes a solve apiece. Past this many rows, none is tried.
    /// </summary>
    private const int MostRowsToNarrow = 300;

    /// <summary>The least additions to the totals that would do, by resource; none if no addition would.</summary>
    public static Dictionary<Resource, double> Find(SearchState state)
    {
        var (organization, context) = (state.Organization, state.Context);
        for (int round = 0; round < MaxRounds
            && state.Relaxation.LeastShortage(context.WithGap(context.Options.Gap)) is { Point: { } point }; round++)
        {
            // Private units have told only of the allocations that they were asked about, and may need more.
            int known = state.Inquiry.Cuts.Count;
            double[] answered = point[..organization.Variables.Length];
            bool accepted = state.Inquiry.Ask(answered, new GroupResponse?[organization.Groups.Length])
                && Organization.Violation(organization.Center.OutcomeRules, answered) <= context.Options.FeasibilityTolerance;
            if (accepted || known == state.Inquiry.Cuts.Count)
            {
                double[] extra = point[organization.Variables.Length..][..organization.Totals.Length];
                double[] shares = [.. organization.Model.Resources.Select(r => extra[r.Index] / (r.Total == 0 ? 1 : Math.Abs(r.Total)))];
                return organization.Model.Resources.Where(resource => shares[resource.Index] > Math.Max(1e-9, 1e-6 * shares.Max()))
                    .ToDictionary(resource => resource, resource => extra[resource.Index]);
            }
        }

        return [];
    }

    public static Conflict Conflict(SearchState state, Dictionary<Resource, double> shortages)
    {
        SmoothProgram program = state.Relaxation.AsNamedConstraints();
        if (shortages.Count > 0 && program.Constraints.Count > MostRowsToNarrow)
        {
            return new Conflict(
                shortages.Keys.Select(resource => state.Organization.Totals[resource.Index].Name), [], isIrreducible: false);
        }

        Conflict conflict = program.FindConflict(state.Context.WithGap(state.Context.Options.Gap));
        return new Conflict(conflict.Constraints.Distinct(), conflict.Bounds, conflict.IsIrreducible);
    }
}
