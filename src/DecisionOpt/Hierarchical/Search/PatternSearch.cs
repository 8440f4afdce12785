using DecisionOpt.Numerics;

namespace DecisionOpt.Hierarchical;

/// <summary>Improves a response by trying moves of allocations and levels, with no use of slopes (Hooke and Jeeves, 1961).</summary>
/// <remarks>
/// A centre that works against a unit often has its optimum on the rim of the noninferior surface, where a level stops binding.
/// Tangents do not see that rim, so feasible directions stall on it. Here only the units' real answers are compared.
/// </remarks>
internal sealed class PatternSearch(SearchState state, Proposals proposals, Merit merit)
{
    /// <summary>Each sweep asks the units twice for every variable, which is too dear for more of them.</summary>
    public const int MostVariables = 60;

    private const int MaxSweeps = 400;

    private readonly Organization _organization = state.Organization;
    private readonly Random _random = new(state.Context.Options.Seed);

    /// <summary>Shrinks the moves from one share of each variable's scale to another, and says whether it got that far.</summary>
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

            // What a sweep gained in many small moves often lies along one ridge, which longer and longer strides then follow.
            current = Follow(current, [.. current.Point.Zip(before.Point, (now, then) => now - then)]);
            state.Record("Pattern search", current);
        }

        return (current, true);
    }

    private Response Sweep(Response current, double stride)
    {
        var principals = _organization.Groups.Select(group => group.Members[proposals.PrincipalOf(group, current)].Value).ToHashSet();
        Variable[] variables = Array.FindAll(_organization.SearchVariables, variable => !principals.Contains(variable));
        for (int k = 0; k < variables.Length + (variables.Length > 1 ? 2 : 0); k++)
        {
            // The last two moves are in random directions, for a way down that no single variable finds.
            var move = new double[current.Point.Length];
            foreach (Variable variable in k < variables.Length ? [variables[k]] : variables)
            {
                move[variable.Index] = stride * _organization.ScaleOf(variable) * (k < variables.Length ? 1 : 2 * _random.NextDouble() - 1);
            }

            Response moved = Follow(current, move);
            current = moved != current ? moved : Follow(current, Array.ConvertAll(move, change => -change));
        }

        return current;
    }

    private Response Follow(Response current, double[] move)
    {
        for (double length = 1; length < 1e6; length *= 2)
        {
            double[] proposal = [.. current.Point];
            Dense.AddScaled(proposal, length, move);
            Response? next = proposals.Respond(
                proposal, group => Compromise.AtLevels(state.Responder.ScalesOf(group), proposals.PrincipalOf(group, current)));
            if (merit.Of(current) is var value
                && !(merit.Of(next) < value - state.Context.Options.Gap / 20 * Math.Max(1e-3, Math.Abs(value))))
            {
                break;
            }

            current = next!;
        }

        return current;
    }
}
