using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>The method of feasible directions, in allocations a and levels ε (Shimizu and Aiyoshi, 1980).</summary>
/// <remarks>
///   direction   the linear program (18) or (28)
///   length      the minimum of Φ along the direction, with the units' values taken as linear in it (20)
///   response    the units answer the new (a, ε); the length is halved until the centre really gains
/// The paper's box of ±1 is only the first trust region. Each side then shrinks when its variable turns back and grows
/// while it presses on, which ends the zigzag of a fixed box. The search stops on the slope, and only after a fresh box
/// has found no way down either.
/// </remarks>
internal sealed class FeasibleDirections(SearchState state, Proposals proposals, PenaltyFunction merit)
{
    private const string Stage = "Feasible directions";
    private const int MaxIterations = 3000;
    private const int Bisections = 40;

    /// <summary>Armijo's constant.</summary>
    private const double SufficientDecrease = 1e-2;

    /// <summary>The box as a share of each variable's size: at first, and when it is drawn afresh.</summary>
    private const double FirstBox = 0.1, FreshBox = 1e-2;

    /// <summary>The factors on a side of the box when its variable turns back, and when it presses on.</summary>
    private const double Shrink = 0.6, Grow = 1.5;

    /// <summary>The widest side of a box, and the longest step in a fresh one.</summary>
    private const double WidestSide = 1e15, LongestStep = 1e3;

    /// <summary>A gain counts relative to the cost, or to this if the cost is smaller.</summary>
    private const double SmallestCost = 1e-6;

    private readonly Organization _organization = state.Organization;
    private readonly Variable[] _moving = state.Organization.SearchVariables;
    private readonly double[] _limits = new double[state.Organization.Variables.Length];
    private double[] _lastChange = [];
    private double _longest;

    /// <summary>The multipliers of the last direction problem.</summary>
    public ShadowPrices? ShadowPrices { get; private set; }

    /// <summary>Whether the last run ended because no direction led down.</summary>
    public bool IsStationary { get; private set; }

    /// <summary>Descends until the steps gain less than a share of the cost.</summary>
    public Response Run(Response current, double accuracy, bool asInPaper = false)
    {
        Reset(variable => asInPaper ? 1 : FirstBox * SizeOf(variable, current));
        IsStationary = false;
        ShadowPrices = null;
        double atReset = double.PositiveInfinity;
        for (int iteration = 0; iteration < MaxIterations && !state.MustStop; iteration++)
        {
            double value = merit.Of(current);
            double least = new GapRule(accuracy, accuracy).ForSize(SmallestCost).ToleranceAt(value);
            if (state.IsFeasible(current) && current.Cost - state.Bound <= least)
            {
                IsStationary = true;
                break;
            }

            if (Step(current, GapBudget.Evaluation * least, iteration == 0 && asInPaper) is { } next)
            {
                current = next;
                continue;
            }

            if (atReset - value <= GapBudget.Subproblem * least)
            {
                IsStationary = ShadowPrices is not null && !state.MustStop;
                break;
            }

            atReset = value;
            Reset(variable => FreshBox * SizeOf(variable, current));
        }

        return current;
    }

    /// <summary>A fair share of a total that far exceeds every need would dwarf the other sides of the box.</summary>
    private double SizeOf(Variable variable, Response at) =>
        Math.Min(_organization.ScaleOf(variable), 100 * Math.Max(1, Math.Abs(at.Point[variable.Index])));

    private void Reset(Func<Variable, double> limit)
    {
        Array.ForEach(_moving, variable => _limits[variable.Index] = limit(variable));
        _lastChange = new double[_limits.Length];
        _longest = LongestStep;
    }

    /// <summary>The next response; the same one if only the box changed; null if the slope has vanished.</summary>
    private Response? Step(Response current, double flat, bool first)
    {
        bool[] opposed = merit.Opposed(current);
        int PrincipalOf(UnitGroup group) =>
            (first ? proposals.FirstPrincipalOf(group) : null) ?? proposals.PrincipalOf(group, current);
        int[] principals = [.. _organization.Groups.Select(PrincipalOf)];
        var direction = new DirectionProblem(state, current, _limits, principals, opposed, merit.Penalties).Solve();
        ShadowPrices = direction?.ShadowPrices;
        if (direction is null || direction.Slope >= -flat)
        {
            return null;
        }

        double length = state.IsFeasible(current) ? Length(current.Point, direction) : 1;
        double value = merit.Of(current);
        bool[] favored = [.. _organization.Groups.Select(
            group => !first && group.Interacts && !group.Members.Any(unit => opposed[unit.Index]))];
        for (bool halved = false; -length * direction.Slope > flat; halved = true, length /= 2)
        {
            Response? next = Try(current, direction, length, principals, favored);
            if (next is not null && merit.Of(next) < value + SufficientDecrease * length * direction.Slope)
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
    /// Levels that come from tangents lag behind a curved surface, so a group whose members the centre all favours is
    /// first asked for its compromise at the centre's own weights. That fails on a flat piece of the surface, where
    /// only levels pick a point.
    /// </summary>
    private Response? Try(Response current, Direction direction, double length, int[] principals, bool[] favored)
    {
        double[] proposal = Dense.Along(current.Point, length, direction.Change);
        double[] weights = direction.ShadowPrices?.Weights ?? [];
        ParetoSelection AtLevels(UnitGroup group) =>
            ParetoSelection.AtLevels(state.Responder.ScalesOf(group), principals[group.Index]);
        ParetoSelection AtWeights(UnitGroup group)
        {
            double[] own = Array.ConvertAll(group.Members, unit => weights[unit.Index]);
            bool isUsable = favored[group.Index] && own.Max() > 0;
            return isUsable ? ParetoSelection.Like(own, state.Responder.ScalesOf(group)) : AtLevels(group);
        }

        var weighted = weights.Length > 0 && favored.Contains(true) ? proposals.Respond(proposal, AtWeights) : null;
        bool enough = weighted is not null
            && (state.Relaxation.IsExact || merit.Of(weighted) < merit.Of(current) + length * direction.Slope / 2);
        return enough ? weighted : new[] { weighted, proposals.Respond(proposal, AtLevels) }.MinBy(merit.Of);
    }

    /// <summary>Problem (20), by bisection on the slope of Φ.</summary>
    private double Length(double[] point, Direction direction)
    {
        double shorter = 0;
        double longer = Math.Min(direction.LongestStep, _longest);
        if (FallsAt(longer))
        {
            return longer;
        }

        for (int round = 0; round < Bisections; round++)
        {
            double middle = (shorter + longer) / 2;
            (FallsAt(middle) ? ref shorter : ref longer) = middle;
        }

        return longer;

        bool FallsAt(double length)
        {
            AffineForm tangent = _organization.Center.CostTangents.At(Dense.Along(point, length, direction.Change));
            return double.IsFinite(tangent.Constant) && (tangent with { Constant = 0 }).ValueAt(direction.Change) <= 0;
        }
    }

    private void Adapt(Direction direction, double length, double longest)
    {
        foreach (Variable variable in _moving)
        {
            int j = variable.Index;
            double turn = direction.Change[j] * _lastChange[j];
            bool pressesOn = turn > 0 && Math.Abs(direction.Change[j]) > 0.99 * _limits[j];
            double factor = turn < 0 ? Shrink : pressesOn ? Grow : 1;
            _limits[j] = Math.Min(WidestSide, _limits[j] * factor * Math.Clamp(Math.Sqrt(length), 0.25, 2));
        }

        _lastChange = direction.Change;
        _longest = longest;
    }
}
