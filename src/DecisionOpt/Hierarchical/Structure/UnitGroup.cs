namespace DecisionOpt.Hierarchical;

/// <summary>Units that are linked by each other's variables and answer together, or one that stands alone.</summary>
/// <remarks>Groups share only allocations, so a response is Pareto optimal just when each group's part is.</remarks>
internal sealed class UnitGroup
{
    /// <summary>The objectives' slopes are sampled at these shares of each range, cut to this width.</summary>
    private static readonly double[] SampleShares = [0.3, 0.7];
    private const double SampleWidth = 10;

    private Dictionary<Unit, double>? _scales;

    public UnitGroup(int index, Unit[] members, Variable[] allocations)
    {
        Index = index;
        Members = members;
        Allocations = allocations;
        Modeled = members[0] is PrivateUnit ? [] : Array.ConvertAll(members, member => (ModeledUnit)member);
        Plan = Modeled is [var only] ? [.. only.Variables] : [.. Modeled.SelectMany(member => member.Variables)];
        Limits = Modeled is [var one] ? [.. one.Limits] : [.. Modeled.SelectMany(member => member.Limits)];
    }

    public int Index { get; }

    public Unit[] Members { get; }

    /// <summary>The members again; none if the group is a private unit.</summary>
    public ModeledUnit[] Modeled { get; }

    /// <summary>The allocations that the members' problems depend on.</summary>
    public Variable[] Allocations { get; }

    public Variable[] Plan { get; }

    public Constraint[] Limits { get; }

    public bool IsPrivate => Modeled.Length == 0;

    public bool Interacts => Members.Length > 1;

    /// <summary>The tangents of each member's objective, in its own sense.</summary>
    public Linearizer[] ObjectiveTangents =>
        field ??= [.. Modeled.Select(member => new Linearizer(member.Objective!.Expression))];

    public Linearizer[] LimitTangents => field ??= [.. Limits.Select(limit => new Linearizer(limit.Relation.Body))];

    public double[] SharesIn(double[] point) => Array.ConvertAll(Allocations, share => point[share.Index]);

    /// <summary>
    /// Writes the value of each modelled member's objective at a point into that point, and says whether all are
    /// numbers.
    /// </summary>
    public bool Evaluate(double[] point)
    {
        bool finite = true;
        foreach (ModeledUnit member in Modeled)
        {
            point[member.Value.Index] = Evaluation.Of(member.Objective!.Expression, point);
            finite &= double.IsFinite(point[member.Value.Index]);
        }

        return finite;
    }

    /// <summary>The size of a large change in a member's objective, which makes the members comparable.</summary>
    public double ScaleOf(Unit member, double[] fairShares) =>
        (_scales ??= Measure(fairShares)).GetValueOrDefault(member, 1);

    /// <summary>Slopes at two places, since either may be a member's optimum, where they vanish.</summary>
    private Dictionary<Unit, double> Measure(double[] fairShares)
    {
        var point = (double[])fairShares.Clone();
        var scales = new Dictionary<Unit, double>();
        foreach (double share in SampleShares)
        {
            foreach (Variable variable in Plan)
            {
                double width = Math.Min(SampleWidth, variable.Upper - variable.Lower);
                point[variable.Index] = Math.Max(Math.Min(0, variable.Upper - width), variable.Lower) + share * width;
            }

            foreach (var (member, tangents) in Modeled.Zip(ObjectiveTangents))
            {
                var (columns, slopes, _) = tangents.At(point);
                double size = columns.Zip(slopes, (j, g) => Math.Abs(g) * Math.Max(1, Math.Abs(point[j]))).Sum();
                if (size > scales.GetValueOrDefault(member))
                {
                    scales[member] = size;
                }
            }
        }

        return scales;
    }
}
