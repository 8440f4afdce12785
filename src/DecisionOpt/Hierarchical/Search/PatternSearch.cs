using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>Improves a response by moves of allocations and levels, with no slopes (Hooke and Jeeves, 1961).</summary>
/// <remarks>
/// A centre that works against a unit often has its optimum on the boundary of the Pareto front, where a level stops
/// binding. Tangents do not see that boundary, so feasible directions stall on it. Here only the units' real answers
/// are compared.
/// </remarks>
internal sealed class PatternSearch(SearchState state, Proposals proposals, PenaltyFunction merit)
{
    /// <summary>Each sweep asks the units twice for every variable, which is too dear for more of them.</summary>
    public const int MostVariables = 60;

    private const int MaxSweeps = 400;

    /// <summary>The most times that one move is doubled.</summary>
    private const int MaxDoublings = 20;

    /// <summary>A gain counts relative to the cost, or to this if the cost is smaller.</summary>
    private const double SmallestCost = 1e-3;

    private readonly Organization _organization = state.Organization;
    private readonly Random _random = new(state.Context.Options.Seed);

    /// <summary>Shrinks the moves from one share of each scale to another, and says whether it got that far.</summary>
    public (Response Response, bool Converged) Run(Response current, double stride, double finest)
    {
        for (int sweep = 0; stride >= finest; sweep++)
        {
            if (sweep == MaxSweeps || state.IsFinished)
            {
                return (current, false);
            }

            Response before = current;
            current = Sweep(current, stride);
            if (current == before)
            {
                stride /= 5;
                continue;
            }

            // The pattern move: what a sweep gained often lies along a ridge, which longer strides then follow.
            current = Follow(current, [.. current.Point.Zip(before.Point, (now, then) => now - then)]);
            state.Record("Pattern search", current);
        }

        return (current, true);
    }

    private Response Sweep(Response current, double stride)
    {
        var principals = _organization.Groups.Select(g => g.Members[proposals.PrincipalOf(g, current)].Value);
        Variable[] variables = [.. _organization.SearchVariables.Except(principals)];
        for (int k = 0; k < variables.Length + (variables.Length > 1 ? 2 : 0); k++)
        {
            // The last two moves are in random directions, for a way down that no single variable finds.
            var move = new double[current.Point.Length];
            foreach (Variable variable in k < variables.Length ? [variables[k]] : variables)
            {
                double share = k < variables.Length ? 1 : 2 * _random.NextDouble() - 1;
                move[variable.Index] = stride * _organization.ScaleOf(variable) * share;
            }

            Response moved = Follow(current, move);
            current = moved != current ? moved : Follow(current, Array.ConvertAll(move, change => -change));
        }

        return current;
    }

    private Response Follow(Response current, double[] move)
    {
        for (int doublings = 0; doublings < MaxDoublings; doublings++)
        {
            double[] proposal = Dense.Along(current.Point, 1 << doublings, move);
            Response? next = proposals.Respond(proposal, group =>
                ParetoSelection.AtLevels(state.Responder.ScalesOf(group), proposals.PrincipalOf(group, current)));
            double value = merit.Of(current);
            double least = (GapBudget.Subproblem * state.Context.Gap).ForSize(SmallestCost).ToleranceAt(value);
            if (!(merit.Of(next) < value - least))
            {
                break;
            }

            current = next!;
        }

        return current;
    }
}
