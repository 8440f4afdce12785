using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>Explains an infeasible model: which resources are short and by how much, and an IIS.</summary>
internal static class Shortage
{
    private const int MaxRounds = 200;

    /// <summary>An addition below this share of the largest, each relative to its total, is noise.</summary>
    private const double NegligibleShare = 1e-6;

    /// <summary>
    /// A shortage involves every unit, and showing that each is needed takes a solve apiece. Past this many rows, none
    /// is tried.
    /// </summary>
    private const int MostRowsToNarrow = 300;

    /// <summary>The least additions to the totals that would do, by resource; none if no addition would.</summary>
    public static Dictionary<Resource, double> Find(SearchState state)
    {
        var organization = state.Organization;
        var context = state.Context;
        for (int round = 0; round < MaxRounds && state.Relaxation.LeastShortage(context).Point is { } point; round++)
        {
            // Private units have told only of the allocations that they were asked about, and may need more.
            int known = state.Inquiry.Cuts.Count;
            double[] answered = point[..organization.Variables.Length];
            bool accepted = state.Inquiry.Ask(answered, new GroupResponse?[organization.Groups.Length])
                && Organization.Violation(organization.Center.CouplingConstraints, answered)
                    <= context.Options.FeasibilityTolerance;
            if (accepted || known == state.Inquiry.Cuts.Count)
            {
                IReadOnlyList<Resource> resources = organization.Model.Resources;
                double Extra(Resource resource) => point[answered.Length + resource.Index];
                double Share(Resource resource) => Extra(resource) / Magnitude.OrOne(Math.Abs(resource.Total));
                double largest = resources.Select(Share).DefaultIfEmpty().Max();
                double least = Math.Max(Tolerance.Noise, NegligibleShare * largest);
                return resources.Where(resource => Share(resource) > least).ToDictionary(resource => resource, Extra);
            }
        }

        return [];
    }

    public static Conflict Conflict(SearchState state, Dictionary<Resource, double> shortages)
    {
        SmoothProgram program = state.Relaxation.AsNamedConstraints();
        if (shortages.Count > 0 && program.Constraints.Count > MostRowsToNarrow)
        {
            var totals = shortages.Keys.Select(resource => state.Organization.Totals[resource.Index].Name);
            return new Conflict(totals, [], isIrreducible: false);
        }

        Conflict conflict = program.FindConflict(state.Context);
        return new Conflict(conflict.Constraints.Distinct(), conflict.Bounds, conflict.IsIrreducible);
    }
}
