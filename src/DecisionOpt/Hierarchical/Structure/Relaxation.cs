using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>The high-point relaxation, in which the centre makes the units' plans for them. It gives a bound.</summary>
/// <remarks>
///   minimise Φ(t, a)   subject to   tₙ ≥ fₙ(x, a),  every unit's constraints,  and the centre's.
/// Writing t ≥ f for t = f keeps it convex whenever Φ and the units are, even where Φ falls as a unit's cost rises. A
/// unit that has only a fixed weight needs no tₙ, which leaves a linear or quadratic program linear or quadratic. A
/// private unit enters through the cuts that its answers have given.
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
    private readonly SingleLevelSolver _solver;

    /// <param name="organization">The model.</param>
    /// <param name="cuts">The private units' cuts. The list may grow between solves.</param>
    public Relaxation(Organization organization, IReadOnlyList<Cut> cuts)
    {
        _organization = organization;
        _cuts = cuts;
        _lower = [.. organization.Lower];
        _upper = [.. organization.Upper];
        _firstRows = new int[organization.Groups.Length];
        _linkRows = new int[organization.Units.Length];
        _solver = new SingleLevelSolver(organization);
        Center center = organization.Center;
        _rows = [.. organization.Totals, .. center.CouplingConstraints, .. center.AllocationConstraints];
        foreach (UnitGroup group in organization.Groups)
        {
            _firstRows[group.Index] = _rows.Count;
            _rows.AddRange(group.Limits);
            Array.ForEach(group.Modeled, Link);
        }

        Terms terms = center.CostTerms;
        _cost = terms.Items.Select(term => Inline(term.Atom)).Dot(terms.Items.Select(t => t.Weight)) + terms.Constant;
    }

    /// <summary>
    /// Whether the centre wants every unit to do well at a fixed rate, so that the units would choose what it chooses
    /// for them.
    /// </summary>
    public bool IsExact => _organization.Units.All(unit => _organization.Center.PlainWeight(unit) is not null);

    /// <summary>Minimises the centre's cost; within a trust region on the private allocations, if given one.</summary>
    public RelaxedPlan Solve(SolveContext context, double[]? center = null, double radius = 0)
    {
        if (center is null)
        {
            return Read(SolveWithMargins(_cost, _lower, _upper, margins: false, context));
        }

        double[] lower = [.. _lower], upper = [.. _upper];
        foreach (Variable allocation in _organization.PrivateGroups.SelectMany(group => group.Allocations))
        {
            int j = allocation.Index;
            double reach = radius * _organization.ScaleOf(allocation);
            lower[j] = Math.Max(lower[j], center[j] - reach);
            upper[j] = Math.Min(upper[j], center[j] + reach);
        }

        return Read(SolveWithMargins(_cost, lower, upper, margins: true, context));
    }

    /// <summary>Minimises the centre's cost with other rows, and further variables, in place of the cuts.</summary>
    public RelaxedPlan SolveWithoutCuts(List<Variable> variables, List<Constraint> rows, SolveContext context)
    {
        try
        {
            var program = new SmoothProgram(variables, _cost, [.. _rows, .. rows]);
            return Read(_solver.Solve(program, _lower, _upper, context) with { RowDuals = [] });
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
        var distance = _organization.Allocations.Sum(a => ((a - target[a.Index]) / _organization.ScaleOf(a)).Squared());
        return SolveWithMargins(distance, _lower, _upper, margins: true, context);
    }

    /// <summary>
    /// Adds the least to the totals, each relative to its size, that makes them enough. The additions are the point's
    /// last entries.
    /// </summary>
    public SolverResult LeastShortage(SolveContext context)
    {
        List<Variable> variables = [.. _organization.Variables];
        List<Constraint> rows = [.. Rows(margins: true)];
        Expression shortage = 0;
        foreach (var (r, total) in _organization.Totals.Index())
        {
            var extra = Lowering.AddVariable(variables, _organization.Model, total.Name, 0, double.PositiveInfinity);
            rows[r] = new Constraint(total.Relation.Body - extra <= total.Relation.Upper, total.Name);
            shortage += extra / Magnitude.OrOne(Math.Abs(total.Relation.Upper));
        }

        return _solver.Solve(new SmoothProgram(variables, shortage, rows), _lower, _upper, context);
    }

    /// <summary>The whole feasible set as named constraints, with no bounds but the user's own.</summary>
    public SmoothProgram AsNamedConstraints()
    {
        var wanted = _organization.Groups.SelectMany(group => group.Allocations);
        var idle = _organization.Allocations.Except(wanted).Select(share => new Constraint(share >= 0, null));
        var bounds = _organization.Center.Bounds.Select(bound => bound.Source);
        return new SmoothProgram(_organization.Variables, 0, [.. Rows(margins: false), .. bounds, .. idle]);
    }

    /// <summary>The multipliers of a group's limits, and the weights of its members' costs, at an optimum.</summary>
    public (ArraySegment<double> Duals, double[] Weights) MultipliersOf(UnitGroup group, SolverResult optimum) => (
        new ArraySegment<double>(optimum.RowDuals, _firstRows[group.Index], group.Limits.Length),
        Array.ConvertAll(
            group.Members, unit => _organization.Center.PlainWeight(unit) ?? -optimum.RowDuals[_linkRows[unit.Index]]));

    private void Link(ModeledUnit unit)
    {
        int column = unit.Value.Index;
        if (_organization.Center.PlainWeight(unit) is not null)
        {
            _lower[column] = _upper[column] = 0;
            return;
        }

        // The objective's range tightens the bound, and can prove convex a centre that is so only for positive values.
        Expression objective = unit.Objective!.Expression;
        Expression excess = unit.Sign * (objective - unit.Value);
        (_lower[column], _upper[column]) = new Ranges().Of(objective);
        _linkRows[unit.Index] = _rows.Count;
        Relation link = AffineForm.TryFrom(objective) is null ? excess <= 0 : excess == 0;
        _rows.Add(new Constraint(link, $"objective of {unit.Name}"));
    }

    private Expression Inline(Expression atom) =>
        atom is Variable variable && _organization.Model.RoleOf(variable) == VariableRole.Value
        && _organization.Model.UnitOf(variable) is ModeledUnit unit && _organization.Center.PlainWeight(unit) >= 0
            ? unit.Objective!.Expression
            : atom;

    private List<Constraint> Rows(bool margins) =>
        _cuts.Count == 0 ? _rows : [.. _rows, .. _cuts.Select(cut => cut.AsConstraint(margins))];

    /// <summary>A private unit would refuse a need missed by round-off, so it is overshot if it can be.</summary>
    private SolverResult SolveWithMargins(
        Expression cost, double[] lower, double[] upper, bool margins, SolveContext context)
    {
        var program = new SmoothProgram(_organization.Variables, cost, Rows(margins));
        SolverResult result = _solver.Solve(program, lower, upper, context);
        bool retry = result.Point is null && margins && _cuts.Any(cut => cut.IsNeed);
        return retry ? SolveWithMargins(cost, lower, upper, margins: false, context) : result;
    }

    private RelaxedPlan Read(SolverResult result)
    {
        if (result.Point is null || result.Status == SolveStatus.Unbounded)
        {
            return new RelaxedPlan(result, null, null);
        }

        double[] point = result.Point[.._lower.Length];
        return new RelaxedPlan(result, point, _organization.Center.PricesAt(point, result.RowDuals))
        {
            CutMultipliers = [.. result.RowDuals.Skip(_rows.Count).Take(_cuts.Count).Select(y => Math.Max(0, -y))],
        };
    }
}

/// <summary>The engine's answer to the <see cref="Relaxation"/>, and its point over the model's variables.</summary>
internal sealed record RelaxedPlan(SolverResult Result, double[]? Point, ShadowPrices? ShadowPrices)
{
    /// <summary>The multiplier of each cut that there was at the time; empty if the engine gave none.</summary>
    public double[] CutMultipliers { get; init; } = [];
}

/// <summary>What the centre's cost falls by for one more of each resource, and one less of each unit's cost.</summary>
internal sealed record ShadowPrices(double[] Prices, double[] Weights);
