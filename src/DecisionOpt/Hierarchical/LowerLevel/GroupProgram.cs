using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>The problem that some modelled units face once the allocations are numbers, over their own variables alone.</summary>
internal sealed class GroupProgram
{
    private readonly HierarchicalModel _model;
    private readonly IReadOnlyList<Variable> _plan;
    private readonly List<Variable> _columns = [];
    private readonly List<Constraint> _rows = [];
    private readonly Dictionary<Variable, double> _start = [];

    private GroupProgram(Organization organization, UnitGroup group, double[] point, double ease)
    {
        (_model, _plan) = (organization.Model, group.Plan);
        var local = group.Plan.ToDictionary(variable => variable, variable => Add(variable.Lower, variable.Upper, point[variable.Index]));
        var fixing = new Substitution(variable => local.TryGetValue(variable, out var column) ? column : point[variable.Index]);
        var easing = ease == 0 ? fixing : new Substitution(variable => local.TryGetValue(variable, out var column)
            ? column
            : point[variable.Index] + ease * Math.Max(Math.Min(1, organization.ScaleOf(variable)), Math.Abs(point[variable.Index])));
        Costs = [.. group.Modeled.Select(member => fixing.Apply(member.Objective!.AsMinimization))];
        _rows.AddRange(group.Limits.Select(limit => new Constraint(easing.Apply(limit.Relation), null)));
    }

    /// <summary>Each member's objective as a cost.</summary>
    public Expression[] Costs { get; }

    /// <summary>
    /// The problem at a point's allocations, started from its plan; null if a unit's formula has no value at those allocations.
    /// </summary>
    /// <param name="organization">The model.</param>
    /// <param name="group">The units.</param>
    /// <param name="point">The point. NaN in its plan leaves the start to the engine.</param>
    /// <param name="ease">A share to add to each allocation in the constraints, for one that is enough only to within rounding.</param>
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
        _columns.Add(new Variable(_model, _columns.Count, "x", lower, upper, integer: false));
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
        for (int j = 0; j < _plan.Count && result.Status is SolveStatus.Optimal or SolveStatus.LocallyOptimal; j++)
        {
            point[_plan[j].Index] = result.Point![j];
        }

        return result;
    }
}
