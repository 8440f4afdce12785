using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>
/// The linear program for the best direction from a response: (18) of Shimizu and Aiyoshi for units that interact, (28) for the rest.
/// </summary>
/// <remarks>
/// With y the change of the allocations, s that of the units' costs and z that of their plans:
///   minimise Φₐ·y + Φ_f·s   subject to   ∇fₙ·z ≤ sₙ (= for a group's principal),  every constraint's tangent,  and a box.
/// Every constraint takes part with its slack, and not only the active ones, so the search cannot jam (Topkis and Veinott, 1967).
/// The paper lets z find the principal's best answer, which is right only while the centre wants that answer. Where it does not,
/// z would wrongly make the principal fail on purpose, and the group's multipliers give sₚ instead.
/// </remarks>
internal sealed class DirectionProblem
{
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
    public DirectionProblem(SearchState state, Response from, double[] limits, int[] principals, bool[] opposed, double[] penalties)
    {
        (_state, _organization, _from, _limits) = (state, state.Organization, from, [.. limits]);
        for (int j = 0; j < limits.Length; j++)
        {
            _problem.AddColumn(Math.Min(0, _organization.Lower[j] - from.Point[j]), Math.Max(0, _organization.Upper[j] - from.Point[j]));
        }

        _organization.Center.CostTangents.At(from.Point).AddToObjective(_problem);
        _problem.Offset = 0;
        Array.ForEach(_organization.Totals, total => Keep(new Tangents(total.Relation.Body).At(from.Point), total.Relation));
        for (int k = 0; k < penalties.Length; k++)
        {
            AddElastic(_organization.Center.OutcomeTangents[k].At(from.Point), _organization.Center.OutcomeRules[k].Relation, penalties[k]);
        }

        _organization.Center.AllocationRules.ForEach(rule => Keep(new Tangents(rule.Relation.Body).At(from.Point), rule.Relation));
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
            (boxed.Lower[j], boxed.Upper[j]) = (Math.Max(open.Lower[j], -_limits[j]), Math.Min(open.Upper[j], _limits[j]));
        }

        SolverResult result = _state.Context.Solve(boxed);
        if (result.Point is not { } change)
        {
            return null;
        }

        int resources = _organization.Totals.Length;
        Margins? margins = result.RowDuals.Length == 0 ? null : new Margins(
            Array.ConvertAll(result.RowDuals[..resources], dual => Math.Max(0, -dual)),
            _organization.Center.Weights(_from.Point, result.RowDuals.AsSpan(resources, _organization.Center.OutcomeRules.Count)));
        return new Direction(change[.._limits.Length], result.Objective, LongestStep(open, change), margins);
    }

    /// <summary>How many times the change can be made before it meets a bound or a tangent.</summary>
    private static double LongestStep(LinearProblem open, double[] change)
    {
        double longest = double.PositiveInfinity;
        for (int j = 0; j < change.Length; j++)
        {
            longest = Math.Abs(change[j]) < 1e-12
                ? longest : Math.Min(longest, (change[j] > 0 ? open.Upper[j] : open.Lower[j]) / change[j]);
        }

        for (int i = 0; i < open.RowCount; i++)
        {
            double rate = open.Matrix.Dot(i, change), noise = 1e-11 * Numerics.Dense.MaxNorm(open.Matrix.ValuesOf(i));
            longest = Math.Abs(rate) <= noise ? longest : Math.Min(longest, (rate > 0 ? open.RowUpper[i] : open.RowLower[i]) / rate);
        }

        return Math.Max(1, longest);
    }

    private void AddGroup(UnitGroup group, Unit principal, bool opposed)
    {
        foreach (var (limit, tangents) in group.Limits.Zip(group.LimitTangents))
        {
            Keep(tangents.At(_from.Point), limit.Relation);
        }

        foreach (var (member, tangents) in group.Modeled.Zip(group.ObjectiveTangents).Where(pair => !(opposed && pair.First == principal)))
        {
            _problem.Add(member.Value.Index, -member.Sign);
            (member.Sign * tangents.At(_from.Point) with { Constant = 0 })
                .AddAsRow(_problem, member == principal ? 0 : double.NegativeInfinity, 0);
        }

        // All of a private unit's planes take part, which shows the search a kink before it steps over one.
        foreach (Cut cut in group.IsPrivate ? _state.Inquiry.CutsOf(group).Where(cut => cut.IsNeed || !opposed) : [])
        {
            Relation plane = cut.AsConstraint(withMargin: true).Relation;
            Keep(new Tangents(plane.Body).At(_from.Point), plane);
        }

        if (opposed && _from.Groups[group.Index] is { Slopes: { } slopes, Rates: var rates })
        {
            int[] columns =
                [.. group.Members.Select(member => member.Value.Index), .. group.Allocations.Select(allocation => allocation.Index)];
            _problem.AddRow(columns, [.. group.Members.Zip(rates, (member, rate) => -member.Sign * rate), .. slopes], 0, 0);
        }

        LimitPlan(group);
    }

    /// <summary>Gives each variable of a plan the room to take up a whole change of an allocation by itself, and some to spare.</summary>
    private void LimitPlan(UnitGroup group)
    {
        var room = group.Plan.ToDictionary(variable => variable.Index, _ => 0.0);
        foreach (
            var (columns, slopes, _) in group.LimitTangents.Concat(group.ObjectiveTangents).Select(tangents => tangents.At(_from.Point)))
        {
            double change = columns.Zip(slopes, (j, slope) => room.ContainsKey(j) ? 0 : Math.Abs(slope) * _limits[j]).DefaultIfEmpty()
                .Max();
            foreach (var (j, slope) in columns.Zip(slopes).Where(entry => room.ContainsKey(entry.First) && entry.Second != 0))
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
            _limits[j] = Math.Min(1e3 * size, Math.Max(needed > 0 ? needed : usual, 4 * levels * size));
        }
    }

    /// <summary>Adds a tangent that standing still satisfies, even if the point misses the constraint by a rounding error.</summary>
    private void Keep(AffineForm tangent, Relation relation) => _problem.AddRow(
        tangent.Columns, tangent.Coefficients, Math.Min(0, relation.Lower - tangent.Constant),
            Math.Max(0, relation.Upper - tangent.Constant));

    private void AddElastic(AffineForm tangent, Relation relation, double penalty)
    {
        _problem.Add(_problem.AddColumn(0, double.PositiveInfinity, penalty), 1);
        _problem.Add(_problem.AddColumn(0, double.PositiveInfinity, penalty), -1);
        tangent.AddAsRow(_problem, relation.Lower, relation.Upper);
        _problem.Offset -= penalty * Merit.Miss(tangent.Constant, relation);
    }
}

/// <summary>The answer of a <see cref="DirectionProblem"/>.</summary>
/// <param name="Change">The change of every variable for a step of 1.</param>
/// <param name="Slope">The change of the centre's cost, with its penalties, for that step, to first order.</param>
/// <param name="LongestStep">The longest step that keeps to every tangent; at least 1.</param>
/// <param name="Margins">The multipliers.</param>
internal sealed record Direction(double[] Change, double Slope, double LongestStep, Margins? Margins);
