using DecisionOpt.Numerics;

namespace DecisionOpt.Hierarchical;

/// <summary>Descends from one response to better ones, in the space of allocations a and levels ε (Shimizu and Aiyoshi, 1980).</summary>
/// <remarks>
///   direction   the linear program (18) or (28)
///   length      the minimum of Φ along the direction, with the units' values taken as linear in it (20)
///   response    the units answer the new (a, ε); the length is halved until the centre really gains
/// The paper's box of ±1 is only the first. Each side then shrinks when its variable turns back and grows while it presses on,
/// which ends the zigzag of a fixed box. The search stops on the slope, and only after a fresh box has found no way down either.
/// </remarks>
internal sealed class FeasibleDirections(SearchState state, Proposals proposals, Merit merit)
{
    private const string Stage = "Feasible directions";
    private const int MaxIterations = 3000;

    private readonly Organization _organization = state.Organization;
    private readonly Variable[] _moving = state.Organization.SearchVariables;
    private readonly double[] _limits = new double[state.Organization.Variables.Length];
    private double[] _lastChange = [];
    private double _longest;

    /// <summary>The multipliers of the last direction problem.</summary>
    public Margins? Margins { get; private set; }

    /// <summary>Whether the last run ended because no direction led down.</summary>
    public bool IsStationary { get; private set; }

    /// <summary>Descends until the steps gain less than a share of the cost.</summary>
    public Response Run(Response current, double accuracy, bool asInPaper = false)
    {
        Reset(variable => asInPaper ? 1 : 0.1 * SizeOf(variable, current));
        (IsStationary, Margins) = (false, null);
        double atReset = double.PositiveInfinity;
        for (int iteration = 0; iteration < MaxIterations && !state.MustStop; iteration++)
        {
            double value = merit.Of(current), least = accuracy * Math.Max(1e-6, Math.Abs(value));
            if (state.IsFeasible(current) && current.Cost - state.Bound <= least)
            {
                IsStationary = true;
                break;
            }

            if (Step(current, least / 100, iteration == 0 && asInPaper) is { } next)
            {
                current = next;
                continue;
            }

            if (atReset - value <= least / 10)
            {
                IsStationary = Margins is not null && !state.MustStop;
                break;
            }

            atReset = value;
            Reset(variable => 1e-2 * SizeOf(variable, current));
        }

        return current;
    }

    /// <summary>A fair share of a total that far exceeds every need would dwarf the other sides of the box.</summary>
    private double SizeOf(Variable variable, Response at) =>
        Math.Min(_organization.ScaleOf(variable), 100 * Math.Max(1, Math.Abs(at.Point[variable.Index])));

    private void Reset(Func<Variable, double> limit)
    {
        Array.ForEach(_moving, variable => _limits[variable.Index] = limit(variable));
        (_lastChange, _longest) = (new double[_limits.Length], 1e3);
    }

    /// <summary>The next response; the same one if only the box changed; null if the slope has vanished.</summary>
    private Response? Step(Response current, double flat, bool first)
    {
        bool[] opposed = merit.Opposed(current);
        int[] principals =
            [.. _organization.Groups.Select(g => (first ? proposals.FirstPrincipalOf(g) : null) ?? proposals.PrincipalOf(g, current))];
        Direction? direction = new DirectionProblem(state, current, _limits, principals, opposed, merit.Penalties).Solve();
        Margins = direction?.Margins;
        if (direction is null || direction.Slope >= -flat)
        {
            return null;
        }

        double length = state.IsFeasible(current) ? Length(current.Point, direction) : 1, value = merit.Of(current);
        bool[] favored = [.. _organization.Groups.Select(g => !first && g.Interacts && !g.Members.Any(unit => opposed[unit.Index]))];
        for (bool halved = false; -length * direction.Slope > flat; halved = true, length /= 2)
        {
            Response? next = Try(current, direction, length, principals, favored);
            if (next is not null && merit.Of(next) < value + 1e-2 * length * direction.Slope)
            {
                state.Record(Stage, next, direction, length);
                Adapt(direction, length, longest: halved ? 1 : 4);
                return next;
            }

            // A long step that fails says little about the direction, but a short one blames the box.
            if (length <= 0.25)
            {
                break;
            }
        }

        Adapt(direction, 0.125, longest: 1);
        return current;
    }

    /// <summary>
    /// Levels that come from tangents lag behind a curved surface, so a group whose members the centre all favours is first asked
    /// for its compromise at the centre's own weights. That fails on a flat piece of the surface, where only levels pick a point.
    /// </summary>
    private Response? Try(Response current, Direction direction, double length, int[] principals, bool[] favored)
    {
        double[] proposal = Along(current.Point, direction, length), weights = direction.Margins?.Weights ?? [];
        Compromise AtLevels(UnitGroup group) => Compromise.AtLevels(state.Responder.ScalesOf(group), principals[group.Index]);
        Compromise AtWeights(UnitGroup group) =>
            favored[group.Index] && Array.ConvertAll(group.Members, unit => weights[unit.Index]) is var own && own.Max() > 0
                ? Compromise.Like(own, state.Responder.ScalesOf(group))
                : AtLevels(group);

        Response? weighted = weights.Length > 0 && favored.Contains(true) ? proposals.Respond(proposal, AtWeights) : null;
        bool enough = weighted is not null
            && (state.Relaxation.IsExact || merit.Of(weighted) < merit.Of(current) + length * direction.Slope / 2);
        return enough ? weighted : new[] { weighted, proposals.Respond(proposal, AtLevels) }.MinBy(merit.Of);
    }

    private static double[] Along(double[] point, Direction direction, double length)
    {
        double[] moved = [.. point];
        Dense.AddScaled(moved, length, direction.Change);
        return moved;
    }

    /// <summary>Problem (20), by bisection on the slope of Φ.</summary>
    private double Length(double[] point, Direction direction)
    {
        double shorter = 0, longer = Math.Min(direction.LongestStep, _longest);
        if (FallsAt(longer))
        {
            return longer;
        }

        for (int round = 0; round < 40; round++)
        {
            double middle = (shorter + longer) / 2;
            (shorter, longer) = FallsAt(middle) ? (middle, longer) : (shorter, middle);
        }

        return longer;

        bool FallsAt(double length) => _organization.Center.CostTangents.At(Along(point, direction, length)) is var tangent
            && double.IsFinite(tangent.Constant) && (tangent with { Constant = 0 }).ValueAt(direction.Change) <= 0;
    }

    private void Adapt(Direction direction, double length, double longest)
    {
        foreach (Variable variable in _moving)
        {
            int j = variable.Index;
            double change = direction.Change[j], turn = change * _lastChange[j];
            double factor = turn < 0 ? 0.6 : turn > 0 && Math.Abs(change) > 0.99 * _limits[j] ? 1.5 : 1;
            _limits[j] = Math.Min(1e15, _limits[j] * factor * Math.Clamp(Math.Sqrt(length), 0.25, 2));
        }

        (_lastChange, _longest) = (direction.Change, longest);
    }
}
