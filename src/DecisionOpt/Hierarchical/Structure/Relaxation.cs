using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>The problem in which the centre makes the units' plans for them. Its minimum is a bound on the real one.</summary>
/// <remarks>
///   minimise Φ(t, a)   subject to   tₙ ≥ fₙ(x, a),  every unit's constraints,  and the centre's.
/// Writing t ≥ f for t = f keeps it convex whenever Φ and the units are, even where Φ falls as a unit's cost rises. A unit that
/// has only a fixed weight needs no tₙ, which leaves a linear or quadratic program linear or quadratic. A private unit enters
/// through the cuts that its answers have given.
/// </remarks>
internal sealed class Relaxation
{
    private readonly Organization _organization;
    private readonly Expression _cost;
    private readonly List<Constraint> _rows;
    private readonly double[] _lower;
    private readonly double[] _upper;
    private readonly int[] _firstRows;
    private readonly int[] _linkRows;
    private readonly IReadOnlyList<Cut> _cuts;
    private readonly FlatSolver _solver;

    /// <param name="organization">The model.</param>
    /// <param name="cuts">The private units' cuts. The list may grow between solves.</param>
    public Relaxation(Organization organization, IReadOnlyList<Cut> cuts)
    {
        (_organization, _cuts, _lower, _upper) = (organization, cuts, [.. organization.Lower], [.. organization.Upper]);
        (_firstRows, _linkRows) = (new int[organization.Groups.Length], new int[organization.Units.Length]);
        _solver = new FlatSolver(organization);
        _rows = [.. organization.Totals, .. organization.Center.OutcomeRules, .. organization.Center.AllocationRules];
        foreach (UnitGroup group in organization.Groups)
        {
            _firstRows[group.Index] = _rows.Count;
            _rows.AddRange(group.Limits);
            Array.ForEach(group.Modeled, Link);
        }

        Terms terms = organization.Center.CostTerms;
        _cost = terms.Items.Select(term => Inline(term.Atom)).Dot(terms.Items.Select(term => term.Weight)) + terms.Constant;
    }

    /// <summary>
    /// Whether the centre wants every unit to do well at a fixed rate, so that the units would choose what it chooses for them.
    /// </summary>
    public bool IsExact => Array.TrueForAll(_organization.Units, unit => _organization.Center.PlainWeight(unit) is not null);

    /// <summary>Minimises the centre's cost; within a number of scales of a point's private allocations, if one is given.</summary>
    public RelaxedPlan Solve(SolveContext context, double[]? center = null, double radius = 0)
    {
        double[] lower = [.. _lower], upper = [.. _upper];
        foreach (Variable allocation in _organization.Groups.Where(group => center is not null && group.IsPrivate)
            .SelectMany(g => g.Allocations))
        {
            int j = allocation.Index;
            double reach = radius * _organization.ScaleOf(allocation);
            (lower[j], upper[j]) = (Math.Max(lower[j], center![j] - reach), Math.Min(upper[j], center[j] + reach));
        }

        return Read(SolveWithMargins(_cost, lower, upper, margins: center is not null, context));
    }

    /// <summary>Minimises the centre's cost with other rows, and further variables, in place of the cuts.</summary>
    public RelaxedPlan SolveWithoutCuts(List<Variable> variables, List<Constraint> rows, SolveContext context)
    {
        var added = variables[_lower.Length..];
        var box = new LinearProblemBuilder();
        foreach (var (lower, upper) in _lower.Zip(_upper).Concat(added.Select(v => (v.Lower, v.Upper))))
        {
            box.AddColumn(lower, upper, integer: variables[box.ColumnCount].IsInteger);
        }

        try
        {
            var result = new SmoothProgram(variables, _cost, [.. _rows, .. rows]) { Box = box.Build() }.Solve(context);
            return Read(result with { RowDuals = [] });
        }
        catch (ModelException)
        {
            // Integer variables need a convex program, which the user's own model need not be.
            return Read(SolverResult.Stopped(LimitReason.Numerical));
        }
    }

    /// <summary>The feasible allocation nearest to a point's, with plans and values that go with it.</summary>
    public SolverResult Nearest(double[] target, SolveContext context)
    {
        Expression distance = _organization.Allocations.Sum(a => ((a - target[a.Index]) / _organization.ScaleOf(a)).Squared());
        return SolveWithMargins(distance, _lower, _upper, margins: true, context);
    }

    /// <summary>
    /// Adds the least to the totals, each relative to its size, that makes them enough. The additions are the point's last entries.
    /// </summary>
    public SolverResult LeastShortage(SolveContext context)
    {
        var (model, totals, count) = (_organization.Model, _organization.Totals, _lower.Length);
        Variable[] extra = [.. totals.Select((total, r) => new Variable(model, count + r, total.Name, 0, double.PositiveInfinity, false))];
        var eased = totals.Zip(extra, (total, more) => new Constraint(total.Relation.Body - more <= total.Relation.Upper, total.Name));
        Expression shortage = extra.Dot(model.Resources.Select(resource => resource.Total == 0 ? 1 : 1 / Math.Abs(resource.Total)));
        double[] lower = [.. _lower, .. extra.Select(more => more.Lower)], upper = [.. _upper, .. extra.Select(more => more.Upper)];
        var program =
            new SmoothProgram([.. _organization.Variables, .. extra], shortage, [.. eased, .. Rows(margins: true).Skip(totals.Length)]);
        return _solver.Solve(program, lower, upper, context);
    }

    /// <summary>The whole feasible set as named constraints, with no bounds but the user's own.</summary>
    public SmoothProgram AsNamedConstraints()
    {
        var center = _organization.Center;
        var wanted = _organization.Groups.SelectMany(group => group.Allocations).ToHashSet();
        var idle = _organization.Allocations.Where(a => !wanted.Contains(a)).Select(a => new Constraint(a >= 0, null));
        return new SmoothProgram(
            _organization.Variables, 0, [.. Rows(margins: false), .. center.Bounds.Select(bound => bound.Source), .. idle]);
    }

    /// <summary>The multipliers of a group's limits, and the weights that the optimum put on its members' costs.</summary>
    public (ArraySegment<double> Duals, double[] Weights) MultipliersOf(UnitGroup group, SolverResult optimum) => (
        new ArraySegment<double>(optimum.RowDuals, _firstRows[group.Index], group.Limits.Length),
        Array.ConvertAll(group.Members, member => _organization.Center.PlainWeight(member) ?? -optimum.RowDuals[_linkRows[member.Index]]));

    private void Link(ModeledUnit unit)
    {
        int column = unit.Value.Index;
        if (_organization.Center.PlainWeight(unit) is not null)
        {
            _lower[column] = _upper[column] = 0;
            return;
        }

        // The objective's own range tightens the bound, and can prove convex a centre that is so only for, say, positive values.
        Expression objective = unit.Objective!.Expression, excess = unit.Sign * (objective - unit.Value);
        (_lower[column], _upper[column]) = new Ranges().Of(objective);
        _linkRows[unit.Index] = _rows.Count;
        _rows.Add(new Constraint(AffineForm.TryFrom(objective) is null ? excess <= 0 : excess == 0, $"objective of {unit.Name}"));
    }

    private Expression Inline(Expression atom) =>
        atom is Variable variable && _organization.Model.RoleOf(variable) == VariableRole.Value
        && _organization.Model.UnitOf(variable) is ModeledUnit unit && _organization.Center.PlainWeight(unit) is not null
            ? unit.Objective!.Expression
            : atom;

    private List<Constraint> Rows(bool margins) => _cuts.Count == 0 ? _rows : [.. _rows, .. _cuts.Select(cut => cut.AsConstraint(margins))];

    /// <summary>
    /// An allocation that meets a private unit's need only to within rounding would be refused, so needs are overshot if they can be.
    /// </summary>
    private SolverResult SolveWithMargins(Expression cost, double[] lower, double[] upper, bool margins, SolveContext context)
    {
        var result = _solver.Solve(new SmoothProgram(_organization.Variables, cost, Rows(margins)), lower, upper, context);
        bool retry = result.Point is null && margins && _cuts.Any(cut => cut.IsNeed);
        return retry ? SolveWithMargins(cost, lower, upper, margins: false, context) : result;
    }

    private RelaxedPlan Read(SolverResult result)
    {
        if (result.Point is null || result.Status == SolveStatus.Unbounded)
        {
            return new RelaxedPlan(result, null, null);
        }

        int resources = _organization.Totals.Length;
        double[] point = result.Point[.._lower.Length];
        Margins? margins = result.RowDuals.Length == 0 ? null : new Margins(
            Array.ConvertAll(result.RowDuals[..resources], dual => Math.Max(0, -dual)),
            _organization.Center.Weights(point, result.RowDuals.AsSpan(resources, _organization.Center.OutcomeRules.Count)));
        return new RelaxedPlan(result, point, margins)
        {
            CutMultipliers = [.. result.RowDuals.Skip(_rows.Count).Take(_cuts.Count).Select(dual => Math.Max(0, -dual))],
        };
    }
}

/// <summary>The engine's answer to the <see cref="Relaxation"/>, its point over the model's variables, and its multipliers.</summary>
internal sealed record RelaxedPlan(SolverResult Result, double[]? Point, Margins? Margins)
{
    /// <summary>The multiplier of each cut that there was at the time; empty if the engine gave none.</summary>
    public double[] CutMultipliers { get; init; } = [];
}

/// <summary>What the centre's cost falls by for one more of each resource, and for one less of each unit's cost.</summary>
internal sealed record Margins(double[] Prices, double[] Weights);
