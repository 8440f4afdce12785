using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>The lower-level problem of some modelled units at fixed allocations, over their own variables.</summary>
internal sealed class GroupProgram
{
    private readonly HierarchicalModel _model;
    private readonly Variable[] _plan;
    private readonly List<Variable> _columns = [];
    private readonly List<Constraint> _rows = [];
    private readonly Dictionary<Variable, double> _start = [];

    private GroupProgram(Organization organization, UnitGroup group, double[] point, double ease)
    {
        _model = organization.Model;
        _plan = group.Plan;
        var local = group.Plan.ToDictionary(own => own, own => Add(own.Lower, own.Upper, point[own.Index]));
        var fixing = new Substitution(v => local.TryGetValue(v, out var own) ? own : point[v.Index]);
        var easing = ease == 0 ? fixing : new Substitution(Eased);
        Costs = [.. group.Modeled.Select(member => fixing.Apply(member.Objective!.AsMinimization))];
        _rows.AddRange(group.Limits.Select(limit => new Constraint(easing.Apply(limit.Relation), null)));

        Expression Eased(Variable variable)
        {
            double amount = point[variable.Index];
            return local.TryGetValue(variable, out var own)
                ? own
                : amount + ease * Math.Max(Math.Min(1, organization.ScaleOf(variable)), Math.Abs(amount));
        }
    }

    /// <summary>Each member's objective as a cost.</summary>
    public Expression[] Costs { get; }

    /// <summary>
    /// The problem at a point's allocations, started from its plan; null if a unit's formula has no value at those
    /// allocations.
    /// </summary>
    /// <param name="organization">The model.</param>
    /// <param name="group">The units.</param>
    /// <param name="point">The point. NaN in its plan leaves the start to the engine.</param>
    /// <param name="ease">A share to add to each allocation in the constraints, lest round-off leave it short.</param>
    public static GroupProgram? At(Organization organization, UnitGroup group, double[] point, double ease = 0)
    {
        try
        {
            return new GroupProgram(organization, group, point, ease);
        }
        catch (ModelException)
        {
            // Folding the constants met something like the logarithm of an allocation of 0.
            return null;
        }
    }

    public Variable Add(double lower, double upper, double start)
    {
        Lowering.AddVariable(_columns, _model, "x", lower, upper);
        if (double.IsFinite(start))
        {
            _start[_columns[^1]] = start;
        }

        return _columns[^1];
    }

    /// <summary>Adds a row after the group's limits, and returns its index.</summary>
    public int Require(Relation relation)
    {
        _rows.Add(new Constraint(relation, null));
        return _rows.Count - 1;
    }

    /// <summary>Minimises a cost, and writes the plan that it finds, if any, into a point.</summary>
    public SolverResult Minimize(Expression cost, double[] point, SolveContext context)
    {
        SolverResult result = new SmoothProgram(_columns, cost, _rows) { Start = _start }.Solve(context);
        for (int j = 0; j < _plan.Length && result.Status is SolveStatus.Optimal or SolveStatus.LocallyOptimal; j++)
        {
            point[_plan[j].Index] = result.Point![j];
        }

        return result;
    }
}
