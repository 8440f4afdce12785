using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>The direction-finding linear program: (18) of Shimizu and Aiyoshi, or (28) for a unit alone.</summary>
/// <remarks>
/// With y the change of the allocations, s that of the units' costs and z that of their plans:
///   minimise Φₐ·y + Φ_f·s   subject to   ∇fₙ·z ≤ sₙ (= for a principal),  every constraint's tangent,  and a box.
/// Every constraint takes part with its slack, not only the active ones, so the search cannot jam (Topkis and Veinott,
/// 1967). The paper lets z find the principal's best answer, which is right only while the centre wants that answer.
/// Where it does not, z would make the principal fail on purpose, so the group's multipliers give sₚ instead.
/// </remarks>
internal sealed class DirectionProblem
{
    /// <summary>No variable of a plan may move by more than this many times its size.</summary>
    private const double WidestPlanMove = 1e3;

    private readonly SearchState _state;
    private readonly Organization _organization;
    private readonly Response _from;
    private readonly LinearProblemBuilder _problem = new();
    private readonly double[] _limits;

    /// <param name="state">The solve.</param>
    /// <param name="from">The response.</param>
    /// <param name="limits">The box for each allocation and unit's value.</param>
    /// <param name="principals">The principal member of each group.</param>
    /// <param name="opposed">For each unit, whether the centre could gain from its doing worse.</param>
    /// <param name="penalties">The cost of missing each of the centre's constraints on values.</param>
    public DirectionProblem(
        SearchState state, Response from, double[] limits, int[] principals, bool[] opposed, double[] penalties)
    {
        _state = state;
        _organization = state.Organization;
        _from = from;
        _limits = [.. limits];
        for (int j = 0; j < limits.Length; j++)
        {
            double lower = Math.Min(0, _organization.Lower[j] - from.Point[j]);
            _problem.AddColumn(lower, Math.Max(0, _organization.Upper[j] - from.Point[j]));
        }

        Center center = _organization.Center;
        center.CostTangents.At(from.Point).AddToObjective(_problem);
        _problem.Offset = 0;
        Array.ForEach(_organization.Totals, total => AddTangent(total));
        for (int k = 0; k < penalties.Length; k++)
        {
            AddElastic(center.CouplingTangents[k].At(from.Point), center.CouplingConstraints[k].Relation, penalties[k]);
        }

        center.AllocationConstraints.ForEach(constraint => AddTangent(constraint));
        foreach (UnitGroup group in _organization.Groups)
        {
            Unit principal = group.Members[principals[group.Index]];
            AddGroup(group, principal, opposed[principal.Index]);
            _limits[principal.Value.Index] = double.PositiveInfinity;
        }
    }

    /// <summary>The best direction, or null if the engine could not find it.</summary>
    public Direction? Solve()
    {
        LinearProblem open = _problem.Build(), boxed = _problem.Build();
        for (int j = 0; j < _limits.Length; j++)
        {
            boxed.Lower[j] = Math.Max(open.Lower[j], -_limits[j]);
            boxed.Upper[j] = Math.Min(open.Upper[j], _limits[j]);
        }

        SolverResult result = _state.Context.Solve(boxed);
        if (result.Point is not { } change)
        {
            return null;
        }

        ShadowPrices? prices = _organization.Center.PricesAt(_from.Point, result.RowDuals);
        return new Direction(change[.._limits.Length], result.Objective, LongestStep(open, change), prices);
    }

    /// <summary>The ratio test: how many times the change can be made before it meets a bound or a tangent.</summary>
    private static double LongestStep(LinearProblem open, double[] change)
    {
        static double Ratio(double rate, double size, double lower, double upper) =>
            Math.Abs(rate) <= Tolerance.Residue * size ? double.PositiveInfinity : (rate > 0 ? upper : lower) / rate;

        var columns = change.Select((rate, j) => Ratio(rate, 1, open.Lower[j], open.Upper[j]));
        var rows = open.RowLower.Select((lower, i) => Ratio(
            open.Matrix.Dot(i, change), 10 * Numerics.Dense.MaxNorm(open.Matrix.ValuesOf(i)), lower, open.RowUpper[i]));
        return Math.Max(1, columns.Concat(rows).Min());
    }

    private void AddGroup(UnitGroup group, Unit principal, bool opposed)
    {
        foreach (var (limit, tangents) in group.Limits.Zip(group.LimitTangents))
        {
            AddTangent(limit, tangents);
        }

        var objectives = group.Modeled.Zip(group.ObjectiveTangents);
        foreach (var (member, tangents) in objectives.Where(pair => !(opposed && pair.First == principal)))
        {
            _problem.Add(member.Value.Index, -member.Sign);
            (member.Sign * tangents.At(_from.Point) with { Constant = 0 })
                .AddAsRow(_problem, member == principal ? 0 : double.NegativeInfinity, 0);
        }

        // All of a private unit's cuts take part, which shows the search a kink before it steps over one.
        foreach (Cut cut in group.IsPrivate ? _state.Inquiry.CutsOf(group).Where(cut => cut.IsNeed || !opposed) : [])
        {
            AddTangent(cut.AsConstraint(withMargin: true));
        }

        if (opposed && _from.Groups[group.Index] is { Slopes: { } slopes, Rates: var rates })
        {
            int[] columns = [.. group.Members.Select(u => u.Value.Index), .. group.Allocations.Select(a => a.Index)];
            _problem.AddRow(columns, [.. group.Members.Zip(rates, (unit, rate) => -unit.Sign * rate), .. slopes], 0, 0);
        }

        LimitPlan(group);
    }

    /// <summary>Gives each variable of a plan twice the room to take up a change of an allocation by itself.</summary>
    private void LimitPlan(UnitGroup group)
    {
        var room = group.Plan.ToDictionary(variable => variable.Index, _ => 0.0);
        foreach (Linearizer function in group.LimitTangents.Concat(group.ObjectiveTangents))
        {
            var (columns, slopes, _) = function.At(_from.Point);
            var entries = columns.Zip(slopes).ToLookup(entry => room.ContainsKey(entry.First));
            double change = entries[false].Select(e => Math.Abs(e.Second) * _limits[e.First]).DefaultIfEmpty().Max();
            foreach (var (j, slope) in entries[true].Where(entry => entry.Second != 0))
            {
                room[j] = Math.Max(room[j], 2 * change / Math.Abs(slope));
            }
        }

        double levels = group.Interacts
            ? group.Members.Max(member => _limits[member.Value.Index] / _organization.ScaleOf(member.Value))
            : 0;
        double usual = room.Values.DefaultIfEmpty().Max();
        foreach (var (j, needed) in room)
        {
            double size = Math.Max(1, Math.Abs(_from.Point[j]));
            _limits[j] = Math.Min(WidestPlanMove * size, Math.Max(needed > 0 ? needed : usual, 4 * levels * size));
        }
    }

    /// <summary>Adds a tangent that standing still satisfies, even if the point misses it by round-off.</summary>
    private void AddTangent(Constraint constraint, Linearizer? function = null)
    {
        Relation relation = constraint.Relation;
        var (columns, slopes, value) = (function ?? new Linearizer(relation.Body)).At(_from.Point);
        _problem.AddRow(columns, slopes, Math.Min(0, relation.Lower - value), Math.Max(0, relation.Upper - value));
    }

    private void AddElastic(AffineForm tangent, Relation relation, double penalty)
    {
        _problem.Add(_problem.AddColumn(0, double.PositiveInfinity, penalty), 1);
        _problem.Add(_problem.AddColumn(0, double.PositiveInfinity, penalty), -1);
        tangent.AddAsRow(_problem, relation.Lower, relation.Upper);
        _problem.Offset -= penalty * PenaltyFunction.Miss(tangent.Constant, relation);
    }
}

/// <summary>The answer of a <see cref="DirectionProblem"/>.</summary>
/// <param name="Change">The change of every variable for a step of 1.</param>
/// <param name="Slope">The change of the centre's cost, with its penalties, for that step, to first order.</param>
/// <param name="LongestStep">The longest step that keeps to every tangent; at least 1.</param>
/// <param name="ShadowPrices">The multipliers.</param>
internal sealed record Direction(double[] Change, double Slope, double LongestStep, ShadowPrices? ShadowPrices);
