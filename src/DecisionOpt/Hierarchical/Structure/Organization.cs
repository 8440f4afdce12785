using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>A checked <see cref="HierarchicalModel"/> as a bilevel program, with its units in groups.</summary>
/// <remarks>A point holds all of the model's variables: plans, allocations, and the units' values.</remarks>
internal sealed class Organization
{
    public Organization(HierarchicalModel model)
    {
        Model = model;
        Variables = [.. model.AllVariables];
        Units = [.. model.Units];
        Allocations = Array.FindAll(Variables, variable => model.RoleOf(variable) == VariableRole.Allocation);
        Lower = Array.ConvertAll(Variables, variable => variable.Lower);
        Upper = Array.ConvertAll(Variables, variable => variable.Upper);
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

    /// <summary>What a search moves: the allocations that are not fixed, and the levels of interacting units.</summary>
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
        : Magnitude.OrOne(Math.Abs(FairShares[variable.Index]));

    /// <summary>
    /// How far a proposal misses the limits on allocations alone. A search could exploit a tolerance that is large
    /// beside a total, so shares below 1 are measured by their own size.
    /// </summary>
    public double AllocationViolation(double[] point)
    {
        var bounds = Allocations.Select(share => Tolerance.Violation(
            point[share.Index], Lower[share.Index], Upper[share.Index], Math.Min(1, ScaleOf(share))));
        var totals = Totals.Select(total =>
            Recheck.Violation(total.Relation, point) / Math.Min(1, Magnitude.OrOne(Math.Abs(total.Relation.Upper))));
        return bounds.Concat(totals).Append(Violation(Center.AllocationConstraints, point)).Max();
    }

    /// <summary>Rechecks a point against every bound and constraint of the user's model.</summary>
    public Recheck Check(double[] point, SolveContext context) => new Recheck(context).Add(Variables, point)
        .Add(Totals.Concat(Model.Constraints).Concat(Groups.SelectMany(group => group.Limits)), point);

    public static double Violation(IEnumerable<Constraint> constraints, double[] point) =>
        constraints.Aggregate(0.0, (worst, row) => Math.Max(worst, Recheck.Violation(row.Relation, point)));

    private Constraint Share(Resource resource)
    {
        Variable[] shares = SharesOf(resource);
        Array.ForEach(shares, share => FairShares[share.Index] = resource.Total / shares.Length);
        return new Constraint(shares.Sum() <= resource.Total, $"total of {resource.Name}");
    }

    /// <summary>
    /// A share that no unit has any use for cannot be negative, or it would conjure up the resource. If nothing names
    /// it, it is 0.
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
            Lower[idle.Index] = 0;
            Upper[idle.Index] = Center.Names(idle) ? double.PositiveInfinity : 0;
        }

        foreach (var (_, column, lower, upper) in Center.Bounds)
        {
            Lower[column] = Math.Max(Lower[column], lower);
            Upper[column] = Math.Min(Upper[column], upper);
        }
    }

    private UnitGroup[] FindGroups()
    {
        if (Units.Length == 0)
        {
            throw new ModelException("The model has no units. Add at least one, with AddUnit or AddPrivateUnit.");
        }

        var linked = new DisjointSets(Units.Length);
        var named = new List<Variable>[Units.Length];
        var mentions = new List<Expression>();
        foreach (Unit unit in Units)
        {
            named[unit.Index] = unit is PrivateUnit hidden
                ? [.. hidden.Resources.Select(unit.Allocation)]
                : Link((ModeledUnit)unit, linked, mentions);
        }

        Variable[] AllocationsOf(Unit[] members) => members is [var only]
            ? [.. named[only.Index]]
            : [.. members.SelectMany(member => named[member.Index]).Distinct()];
        var groups = Units.GroupBy(unit => linked.Find(unit.Index), (_, members) => members.ToArray());
        return [.. groups.Select((members, index) => new UnitGroup(index, members, AllocationsOf(members)))];
    }

    /// <summary>Joins a unit to those whose plans it names, and returns the allocations that it names.</summary>
    private List<Variable> Link(ModeledUnit unit, DisjointSets linked, List<Expression> mentions)
    {
        var objective = unit.Objective
            ?? throw ModelException.Of($"Unit '{unit.Name}' has no objective. Call its Minimize or Maximize.");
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
