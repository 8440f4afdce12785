using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Polar cuts by Ding, Danielson and Ekenberg (2010), Algorithms 2, 4 and 6, made valid.</summary>
/// <remarks>
/// One block X is cut. Let g(x) be the minimum over all other blocks together, which is concave, and α the best value
/// less the gap.
///   1. Climb to a pseudo-global minimizer. Its vertex v has rays d₁..dₙ, and every x in X is v + Σ tⱼdⱼ with t ≥ 0.
///   2. On each ray find the longest step λⱼ with g(v + λⱼdⱼ) ≥ α.
///   3. By concavity g ≥ α wherever Σ tⱼ/λⱼ ≤ 1, so add the polar cut Σ tⱼ/λⱼ ≥ 1. Stop when nothing of X is left.
/// The paper finds λⱼ against one other block at a time, which cuts off better points when there are three or more.
/// Its cuts can also grow ever shallower; when they do, or grow many, branch and bound finishes what is left.
/// A degenerate vertex needs no special care, because the cone of any of its bases contains X.
/// </remarks>
internal sealed class PolarCutSearch(SolveContext context)
{
    private const int CutLimit = 30;

    /// <summary>The shortest step that makes a useful cut, and the longest that is tried, in units.</summary>
    private const double ShallowStep = 1e-4, LongStep = 1e3;

    /// <summary>The cuts made so far, over all the problems that this search was given.</summary>
    public int Cuts { get; private set; }

    public Minimum<double[]> Minimize(BlockProblem problem, SearchSettings settings)
    {
        var start = problem.Region.StartingPoint();
        var best = new Incumbent<double[]>(settings.ReachableGap);
        best.Offer(problem.ValueAt(start), start);
        var block = ChooseBlock(problem.Region);
        try
        {
            for (var round = 0; round < CutLimit && FindCut(problem, block, best, settings) is { } cut; round++)
            {
                context.Checkpoint();
                Cuts++;
                if (Block.Of(problem.Region.Blocks[block].Polytope.With(cut), context) is not { } rest)
                {
                    return Conclude(double.PositiveInfinity, LimitReason.None);
                }

                Block[] blocks = [.. problem.Region.Blocks];
                blocks[block] = rest;
                problem = problem.Over(new BlockRegion(blocks));
                settings.Report?.Invoke(Cuts, best.Value, Math.Min(best.PrunedBound, problem.TermwiseBound));
            }
        }
        catch (SolveStoppedException stop) when (stop.Reason != LimitReason.Numerical)
        {
            return Conclude(problem.TermwiseBound, stop.Reason);
        }
        catch (SolveStoppedException)
        {
            // The cuts made so far are valid, and the search below needs no more of them.
        }

        var last = GlobalSearch.Minimize(problem, settings with
        {
            Report = (nodes, value, bound) =>
                settings.Report?.Invoke(Cuts + nodes, Math.Min(value, best.Value), Math.Min(bound, best.PrunedBound)),
        });
        best.Offer(last.Value, last.Point);
        return Conclude(last.Bound, last.Limit, last.Routes);

        Minimum<double[]> Conclude(double boundOfRest, LimitReason limit, Routes routes = Routes.None)
        {
            best.RaiseBoundOfSearch(boundOfRest);
            return new(best.Value, best.Bound, best.Solution ?? start, Routes.PolarCuts | routes, limit);
        }
    }

    /// <summary>Cuts are deepest in few dimensions, and a bounded block has no rays to infinity.</summary>
    private static int ChooseBlock(BlockRegion region) => region.Blocks.Index()
        .OrderBy(entry => !entry.Item.IsBounded)
        .ThenBy(entry => entry.Item.Size - entry.Item.Polytope.Rows.Count(row => row.Lower == row.Upper))
        .First().Index;

    /// <summary>The polar cut at a new pseudo-global minimizer, or null if it would be too shallow to help.</summary>
    private RangedRow? FindCut(BlockProblem problem, int block, Incumbent<double[]> best, SearchSettings settings)
    {
        var point = problem.Region.StartingPoint();
        using var climber = new MountainClimber(problem, context);
        var edges = climber.ClimbToPseudoGlobal(point, block);
        best.Offer(problem.ValueAt(point), point);

        var inner = settings.TightenedFor(best.Value) with { Report = null };
        double[] vertex = [.. problem.Region.Part(point, block)];
        var response = MinimizeOthers(problem, block, vertex, inner);
        best.Offer(response.Value, response.Point);
        var level = (best.Value + best.Cutoff) / 2;
        var normal = new double[vertex.Length];
        var bound = response.Bound;
        foreach (var edge in edges)
        {
            var (step, stepBound) = LongestStep(problem, block, vertex, edge, level, inner);
            if (step < ShallowStep)
            {
                return null;
            }

            Dense.AddScaled(normal, 1 / step, edge.Normal);
            bound = Math.Min(bound, stepBound);
        }

        best.Prune(bound);
        return RangedRow.FromDense(normal, 1 + Dense.Dot(normal, vertex), double.PositiveInfinity);
    }

    /// <summary>Newton's method from the far end: each minimizer gives a line above g, whose root is next.</summary>
    private static (double Step, double Bound) LongestStep(
        BlockProblem problem, int block, double[] vertex, Edge edge, double level, SearchSettings inner)
    {
        for (var step = LongStep; step >= ShallowStep;)
        {
            double[] end = [.. vertex];
            Dense.AddScaled(end, step, edge.Direction);
            var response = MinimizeOthers(problem, block, end, inner);
            if (response.Bound >= level - 2 * inner.ReachableGap.ToleranceAt(level))
            {
                return (step, response.Bound);
            }

            vertex.CopyTo(problem.Region.Part(response.Point, block));
            var atVertex = problem.ValueAt(response.Point);
            var share = (atVertex - level) / (atVertex - response.Value);
            step *= share is > 0 and < 1 ? Math.Min(share, 1 - Tolerance.Noise) : 0;
        }

        return (0, double.NegativeInfinity);
    }

    /// <summary>g(x): the proven minimum over all the other blocks together.</summary>
    private static Minimum<double[]> MinimizeOthers(BlockProblem problem, int block, double[] x, SearchSettings inner)
    {
        inner.Context.Checkpoint();
        var response = GlobalSearch.Minimize(problem.WithBlockAt(block, x, inner.Context), inner);
        x.CopyTo(problem.Region.Part(response.Point, block));
        return response.Limit == LimitReason.None ? response : throw new SolveStoppedException(response.Limit);
    }
}
