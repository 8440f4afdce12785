using DecisionOpt.Numerics;

namespace DecisionOpt.Hierarchical;

/// <summary>A <see cref="HierarchicalModel"/> that has been checked, with its units gathered into the groups that interact.</summary>
/// <remarks>A point is one array over all of the model's variables: plans, allocations, and each unit's value in its own sense.</remarks>
internal sealed class Organization
{
    public Organization(HierarchicalModel model)
    {
        (Model, Variables, Units) = (model, [.. model.AllVariables], [.. model.Units]);
        Allocations = Array.FindAll(Variables, variable => model.RoleOf(variable) == VariableRole.Allocation);
        (Lower, Upper) = (Array.ConvertAll(Variables, variable => variable.Lower), Array.ConvertAll(Variables, variable => variable.Upper));
        Center = new Center(model);
        Groups = FindGroups();
        PrivateGroups = Array.FindAll(Groups, group => group.IsPrivate);
        GroupOf = new UnitGroup[Units.Length];
        foreach (UnitGroup group in Groups)
        {
            Array.ForEach(group.Members, member => GroupOf[member.Index] = group);
        }

        FairShares = new double[Variables.Length];
        Totals = [.. model.Resources.Select(Share)];
        BoundAllocations();
    }

    public HierarchicalModel Model { get; }

    public Variable[] Variables { get; }

    public Unit[] Units { get; }

    public Variable[] Allocations { get; }

    public Center Center { get; }

    public UnitGroup[] Groups { get; }

    public UnitGroup[] PrivateGroups { get; }

    /// <summary>The group of each unit, by the unit's index.</summary>
    public UnitGroup[] GroupOf { get; }

    /// <summary>Σ allocations ≤ total, for each resource.</summary>
    public Constraint[] Totals { get; }

    /// <summary>The bounds of each variable, with the centre's limits on single allocations among them.</summary>
    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>The point at which each resource is split evenly among the units that have a share of it.</summary>
    public double[] FairShares { get; }

    /// <summary>What a search moves: the allocations that are not fixed, and the levels of the units that interact.</summary>
    public Variable[] SearchVariables => field ??=
    [
        .. Allocations.Where(allocation => Lower[allocation.Index] < Upper[allocation.Index]),
        .. Groups.Where(group => group.Interacts).SelectMany(group => group.Members).Select(unit => unit.Value),
    ];

    public bool HasPrivateUnits => PrivateGroups.Length > 0;

    public Variable[] SharesOf(Resource resource) =>
        [.. Units.Select(unit => unit.Allocations.GetValueOrDefault(resource)).OfType<Variable>()];

    /// <summary>The size of a large change in an allocation or a unit's value.</summary>
    public double ScaleOf(Variable variable) => Model.RoleOf(variable) == VariableRole.Value
        ? GroupOf[Model.UnitOf(variable).Index].ScaleOf(Model.UnitOf(variable), FairShares)
        : FairShares[variable.Index] == 0 ? 1 : Math.Abs(FairShares[variable.Index]);

    /// <summary>
    /// The most by which a point misses a limit that concerns the allocations alone. A total below 1 is judged by its own size.
    /// </summary>
    public double AllocationViolation(double[] point)
    {
        double worst = Violation(Center.AllocationRules, point);
        foreach (Variable share in Allocations)
        {
            int j = share.Index;
            worst = Math.Max(worst, Solvers.Tolerance.Violation(point[j], Lower[j], Upper[j], Math.Min(1, ScaleOf(share))));
        }

        return Totals.Aggregate(worst, (most, total) =>
            Math.Max(
                most, Recheck.Violation(total.Relation, point) / (Math.Abs(total.Relation.Upper) is var size and > 0 and < 1 ? size : 1)));
    }

    public static double Violation(IEnumerable<Constraint> constraints, double[] point) =>
        constraints.Aggregate(0.0, (worst, constraint) => Math.Max(worst, Recheck.Violation(constraint.Relation, point)));

    private Constraint Share(Resource resource)
    {
        Variable[] shares = SharesOf(resource);
        Array.ForEach(shares, share => FairShares[share.Index] = resource.Total / shares.Length);
        return new Constraint(shares.Sum() <= resource.Total, $"total of {resource.Name}");
    }

    /// <summary>
    /// A share that no unit has any use for cannot be negative, or it would conjure up the resource. If nothing names it, it is 0.
    /// </summary>
    private void BoundAllocations()
    {
        var wanted = new bool[Variables.Length];
        foreach (Variable allocation in Groups.SelectMany(group => group.Allocations))
        {
            wanted[allocation.Index] = true;
        }

        foreach (Variable idle in Allocations.Where(allocation => !wanted[allocation.Index]))
        {
            (Lower[idle.Index], Upper[idle.Index]) = (0, Center.Names(idle) ? double.PositiveInfinity : 0);
        }

        foreach (var (_, column, lower, upper) in Center.Bounds)
        {
            (Lower[column], Upper[column]) = (Math.Max(Lower[column], lower), Math.Min(Upper[column], upper));
        }
    }

    private UnitGroup[] FindGroups()
    {
        if (Units.Length == 0)
        {
            throw new ModelException("The model has no units. Add at least one, with AddUnit or AddPrivateUnit.");
        }

        var (linked, named) = (new DisjointSets(Units.Length), new List<Variable>[Units.Length]);
        var mentions = new List<Variable>();
        foreach (Unit unit in Units)
        {
            named[unit.Index] = unit is PrivateUnit hidden
                ? [.. hidden.Resources.Select(unit.Allocation)]
                : Link((ModeledUnit)unit, linked, mentions);
        }

        return [.. Units.GroupBy(unit => linked.Find(unit.Index))
            .Select((members, index) => new UnitGroup(index, [.. members], members.Count() == 1
            ? [.. named[members.Key]]
            : [.. members.SelectMany(member => named[member.Index]).Distinct()]))];
    }

    /// <summary>Joins a unit to those whose plans it names, and returns the allocations that it names.</summary>
    private List<Variable> Link(ModeledUnit unit, DisjointSets linked, List<Variable> mentions)
    {
        var objective = unit.Objective ?? throw ModelException.Of($"Unit '{unit.Name}' has no objective. Call its Minimize or Maximize.");
        var allocations = new List<Variable>();
        mentions.Clear();
        Mentions.Collect(objective.Expression, mentions);
        foreach (Constraint limit in unit.Limits)
        {
            Mentions.Collect(limit.Relation.Body, mentions);
        }

        foreach (Variable variable in mentions)
        {
            switch (Model.RoleOf(variable))
            {
                case VariableRole.Plan:
                    linked.Union(unit.Index, Model.UnitOf(variable).Index);
                    break;
                case VariableRole.Allocation when !allocations.Contains(variable):
                    allocations.Add(variable);
                    break;
                case VariableRole.Value:
                    throw new ModelException(
                        $"Unit '{unit.Name}' names the value of unit '{variable.Name}', which only the centre may. "
                        + "Write out that unit's objective in its place.");
            }
        }

        return allocations;
    }
}
