using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Proves the minimum of each independent part of a problem, by the route of least estimated work.</summary>
/// <remarks>
/// Mountain climbing gives a first point. The work of vertex enumeration can be counted beforehand, but of a branch and
/// bound only the work of one node can. So, with work in multiplications:
///   1. enumerate (<see cref="VertexSearch"/>) if that costs less than even a short branch and bound would;
///   2. else search a bilinear problem on its RLT relaxation (<see cref="RltSearch"/>);
///   3. else nest the products as a tree and search that (<see cref="TreeSolver"/>), but give it up for enumeration
///      once it has spent a share of what that costs.
/// </remarks>
internal static class GlobalSearch
{
    /// <summary>The work of one node of a rollback search for each term: a few passes over the tree.</summary>
    private const double RollbackWorkPerTerm = 50;

    /// <summary>The share of a sure enumeration's work that is staked on a search that may end sooner.</summary>
    private const double SearchShare = 0.1;

    /// <summary>Minimizes a problem that is bounded below. A given search serves the parts of several blocks.</summary>
    public static Minimum<double[]> Minimize(
        BlockProblem problem,
        SearchSettings settings,
        Func<BlockProblem, SearchSettings, Minimum<double[]>>? search = null)
    {
        var components = problem.Components();
        var share = settings.SharedAmong(components.Count(component => component.Problem.Region.Blocks.Length > 1));
        var total = new Minimum<double[]>(problem.Constant, problem.Constant, problem.Region.StartingPoint());

        // Single blocks go first, so that a report of progress on the last part speaks for the whole.
        foreach (var (part, places) in components.OrderBy(component => component.Problem.Region.Blocks.Length))
        {
            var known = total.Value;
            var own = share.Report is { } report
                ? share with { Report = (nodes, value, bound) => report(nodes, known + value, known + bound) }
                : share;
            var found = MinimizeConnected(part, own, search);
            for (var k = 0; k < places.Length; k++)
            {
                total.Point[places[k]] = found.Point[k];
            }

            total = total.Plus(found);
        }

        return total;
    }

    private static Minimum<double[]> MinimizeConnected(
        BlockProblem problem, SearchSettings settings, Func<BlockProblem, SearchSettings, Minimum<double[]>>? search)
    {
        var point = problem.Region.StartingPoint();
        var found = new Minimum<double[]>(problem.ValueAt(point), problem.TermwiseBound, [.. point]);
        using var climber = new MountainClimber(problem, settings.Context);
        try
        {
            if (problem.Region.Blocks.Length == 1)
            {
                var (value, bound) = climber.MinimizeBlock(point, 0);
                return new(value, bound, point, Routes.LinearProgram);
            }

            if (search is null)
            {
                found = found with { Value = climber.Climb(point), Point = point };
                Prove(problem, settings, ref found);
            }
            else
            {
                found = search(problem, settings);
            }

            // A listed vertex, or one of a cut, can lie a rounding error outside its block. A climb puts it inside.
            point = [.. found.Point];
            var polished = climber.Climb(point);
            return found with { Value = polished, Bound = Math.Min(found.Bound, polished), Point = point };
        }
        catch (SolveStoppedException stop)
        {
            return found with { Limit = stop.Reason };
        }
    }

    /// <summary>Improves <paramref name="found"/> step by step, so that a stop keeps what was proven before.</summary>
    private static void Prove(BlockProblem problem, SearchSettings settings, ref Minimum<double[]> found)
    {
        var form = BilinearForm.Of(problem);
        var nodeWork = RollbackWorkPerTerm * problem.Terms.Length;
        var shortSearchWork = form?.DiveWork ?? SearchSettings.ProbeNodes * nodeWork;
        if (EnumerationPlan.For(problem, shortSearchWork, settings.Context) is { } quick)
        {
            found = VertexSearch.Run(quick, found, settings);
            return;
        }

        if (form is not null)
        {
            found = RltSearch.Run(form, found, settings);
            return;
        }

        found = found.Then(TreeSolver.Minimize(problem, settings with { NodeLimit = SearchSettings.ProbeNodes }));
        if (found.Limit == LimitReason.None)
        {
            return;
        }

        var plan = EnumerationPlan.For(problem, double.PositiveInfinity, settings.Context);
        var nodeLimit = plan is null ? long.MaxValue : (long)(SearchShare * plan.Work / nodeWork);
        if (nodeLimit > SearchSettings.ProbeNodes)
        {
            found = found.Then(TreeSolver.Minimize(problem, settings with { NodeLimit = nodeLimit }));
        }

        if (plan is not null && found.Limit != LimitReason.None)
        {
            found = VertexSearch.Run(plan, found, settings);
        }
    }
}
