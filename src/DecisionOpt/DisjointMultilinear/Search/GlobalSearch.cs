using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Finds a proven minimum by the route that suits each independent part of a problem.</summary>
/// <remarks>
/// Climbing gives a first point. Then:
///   few vertices         try them all (<see cref="VertexSearch"/>)
///   bilinear             branch and bound on products of constraints (<see cref="BilinearSearch"/>)
///   anything else        nest the products as a tree and roll it back (<see cref="TreeSolver"/>); if a short try
///                        fails and the vertices are not hopelessly many, try them all after all
/// </remarks>
internal static class GlobalSearch
{
    private const int FewBases = 3_000;
    private const double FewCombinations = 200_000;
    private const int ManyBases = 200_000;
    private const double ManyCombinations = 2e9;

    /// <summary>Minimizes a problem that is bounded below, with the given search for each part that has several blocks.</summary>
    public static Minimum Minimize(
        BlockProblem problem, SearchSettings settings, Func<BlockProblem, SearchSettings, Minimum>? search = null)
    {
        var components = problem.Components();
        var share = settings.SharedAmong(components.Count(component => component.Problem.Region.Blocks.Length > 1));
        var total = new Minimum(problem.Constant, problem.Constant, problem.Region.StartingPoint());

        // Single blocks go first, so that a report of progress on the last part speaks for the whole.
        foreach (var (part, places) in components.OrderBy(component => component.Problem.Region.Blocks.Length))
        {
            var known = total.Value;
            var own = share.Report is { } report
                ? share with { Report = (n, value, bound) => report(n, known + value, known + bound) }
                : share;
            var found = part.Region.Blocks.Length == 1 ? MinimizeConnected(part, own) : (search ?? MinimizeConnected)(part, own);
            for (var k = 0; k < places.Length; k++)
            {
                total.Point[places[k]] = found.Point[k];
            }

            var limit = total.Limit == LimitReason.None ? found.Limit : total.Limit;
            total = new Minimum(total.Value + found.Value, total.Bound + found.Bound, total.Point, total.Nodes + found.Nodes, limit);
        }

        return total;
    }

    private static Minimum MinimizeConnected(BlockProblem problem, SearchSettings settings)
    {
        var point = problem.Region.StartingPoint();
        var found = new Minimum(problem.ValueAt(point), problem.TermwiseBound, [.. point]);
        try
        {
            var climber = new MountainClimber(problem, settings.Context);
            found = found with { Value = climber.Climb(point), Point = point };
            if (problem.Region.Blocks.Length == 1)
            {
                return found with { Bound = found.Value };
            }

            Prove(problem, settings, ref found);

            // A listed vertex can lie a rounding error outside its block. One more climb puts it inside.
            point = [.. found.Point];
            var value = climber.Climb(point);
            return found with { Value = value, Bound = Math.Min(found.Bound, value), Point = point };
        }
        catch (SolveStoppedException stop)
        {
            return found with { Limit = stop.Reason };
        }
    }

    /// <summary>Improves <paramref name="found"/> step by step, so that a stop keeps what was proven before it.</summary>
    private static void Prove(BlockProblem problem, SearchSettings settings, ref Minimum found)
    {
        if (EnumerationPlan.For(problem, FewBases, FewCombinations, settings.Context) is { } small)
        {
            found = found.Then(VertexSearch.Run(small, IncumbentOf(found, settings.ForFiniteSearch()), settings));
            return;
        }

        if (BilinearForm.Of(problem, settings.Context) is { } form)
        {
            found = found.Then(BilinearSearch.Run(form, IncumbentOf(found, settings), settings));
            return;
        }

        found = found.Then(TreeSolver.Minimize(problem, settings with { NodeLimit = SearchSettings.ShortTry }));
        if (found.Limit == LimitReason.Iterations)
        {
            found = found.Then(EnumerationPlan.For(problem, ManyBases, ManyCombinations, settings.Context) is { } large
                ? VertexSearch.Run(large, IncumbentOf(found, settings.ForFiniteSearch()), settings)
                : TreeSolver.Minimize(problem, settings));
        }
    }

    private static Incumbent IncumbentOf(Minimum found, SearchSettings settings) => new(found.Value, found.Point, settings);
}
