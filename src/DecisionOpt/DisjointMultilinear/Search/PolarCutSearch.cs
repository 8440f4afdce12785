using DecisionOpt.Numerics;
using DecisionOpt.Solvers;
using DecisionOpt.Solvers.Simplex;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>The cutting-plane method of Ding, Danielson and Ekenberg (2010), Algorithms 2, 4 and 6, with valid cuts and an end.</summary>
/// <remarks>
/// One block X is cut. Let g(x) be the minimum over all other blocks together, which is concave, and α the best value less the gap.
///   1. Climb to a pseudo-global minimizer. Its vertex v has rays d₁..dₙ, and every x in X is v + Σ tⱼdⱼ with t ≥ 0.
///   2. On each ray find the longest step λⱼ with g(v + λⱼdⱼ) ≥ α.
///   3. By concavity g ≥ α wherever Σ tⱼ/λⱼ ≤ 1, so add the polar cut Σ tⱼ/λⱼ ≥ 1. Stop when nothing of X is left.
/// The paper finds λⱼ against one other block at a time, which cuts off better points when there are three or more. Its cuts can also
/// grow ever shallower; when they do, or grow many, branch and bound finishes what is left. A degenerate vertex needs no special
/// care, because the cone of any of its bases contains X.
/// </remarks>
internal sealed class PolarCutSearch(SolveContext context)
{
    private const int CutLimit = 30;
    private const double ShallowStep = 1e-4;
    private const double LongStep = 1e3;

    /// <summary>The cuts made so far, over all the problems that this search was given.</summary>
    public int Cuts { get; private set; }

    public Minimum Minimize(BlockProblem problem, SearchSettings settings)
    {
        var start = problem.Region.StartingPoint();
        var best = new Incumbent(problem.ValueAt(start), start, settings);
        var block = ChooseBlock(problem.Region);
        try
        {
            for (var round = 0; round < CutLimit && FindCut(problem, block, best, settings) is { } cut; round++)
            {
                context.Checkpoint();
                Cuts++;
                if (Block.Of(problem.Region.Blocks[block].Polytope.With(cut), context) is not { } rest)
                {
                    return new Minimum(best.Value, Math.Min(best.Value, best.DroppedBound), best.Point);
                }

                problem = problem.Over(new Region([.. problem.Region.Blocks.Select((old, b) => b == block ? rest : old)]));
                settings.Report?.Invoke(Cuts, best.Value, Math.Min(best.DroppedBound, problem.TermwiseBound));
            }
        }
        catch (SolveStoppedException stop) when (stop.Reason != LimitReason.Numerical)
        {
            return new Minimum(best.Value, Math.Min(best.DroppedBound, problem.TermwiseBound), best.Point, Limit: stop.Reason);
        }
        catch (SolveStoppedException)
        {
            // The cuts made so far are valid, and the search below needs no more of them.
        }

        var last = GlobalSearch.Minimize(problem, settings with
        {
            Report = (nodes, value, bound) =>
                settings.Report?.Invoke(Cuts + nodes, Math.Min(value, best.Value), Math.Min(bound, best.DroppedBound)),
        });
        best.Offer(last.Value, last.Point);
        return last with { Value = best.Value, Point = best.Point, Bound = Math.Min(best.Value, Math.Min(last.Bound, best.DroppedBound)) };
    }

    /// <summary>Cuts are deepest in few dimensions, and a bounded block has no rays to infinity.</summary>
    private static int ChooseBlock(Region region) => Enumerable.Range(0, region.Blocks.Length)
        .MinBy(b =>
            (!region.Blocks[b].IsBounded, region.Blocks[b].Size - region.Blocks[b].Polytope.Rows.Count(row => row.Lower == row.Upper)));

    /// <summary>The polar cut at a new pseudo-global minimizer, or null if it would be too shallow to help.</summary>
    private DenseRow? FindCut(BlockProblem problem, int block, Incumbent best, SearchSettings settings)
    {
        var (point, polytope) = (problem.Region.StartingPoint(), problem.Region.Blocks[block].Polytope);
        var simplex = problem.Region.Blocks[block].OpenSimplex(context);
        best.Offer(new MountainClimber(problem, context).ClimbToPseudoGlobal(point, block, simplex), point);

        var inner = settings.SharedAmong(8) with { Absolute = settings.ToleranceAt(best.Value) / 8, Relative = 0 };
        double[] vertex = [.. simplex.Point];
        var response = Respond(problem, block, vertex, inner);
        best.Offer(response.Value, response.Point);
        var level = (best.Value + best.Cutoff) / 2;
        var (normal, bound) = (new double[vertex.Length], response.Bound);
        foreach (var edge in Edge.AllAt(simplex.Tableau, polytope))
        {
            var (step, stepBound) = LongestStep(problem, block, vertex, edge, level, inner);
            if (step < ShallowStep)
            {
                return null;
            }

            Dense.AddScaled(normal, 1 / step, edge.Normal);
            bound = Math.Min(bound, stepBound);
        }

        best.Drop(bound);
        return new DenseRow(normal, 1 + Dense.Dot(normal, vertex), double.PositiveInfinity);
    }

    /// <summary>
    /// Newton's method from the far end: each minimizer of the other blocks gives a line above g, whose root is the next step.
    /// </summary>
    private static (double Step, double Bound) LongestStep(
        BlockProblem problem, int block, double[] vertex, Edge edge, double level, SearchSettings inner)
    {
        for (var step = LongStep; step >= ShallowStep;)
        {
            double[] end = [.. vertex];
            Dense.AddScaled(end, step, edge.Direction);
            var response = Respond(problem, block, end, inner);
            if (response.Bound >= level - (2 * inner.ToleranceAt(level)))
            {
                return (step, response.Bound);
            }

            vertex.CopyTo(problem.Region.Part(response.Point, block));
            var atVertex = problem.ValueAt(response.Point);
            var share = (atVertex - level) / (atVertex - response.Value);
            step *= share is > 0 and < 1 ? Math.Min(share, 1 - 1e-9) : 0;
        }

        return (0, double.NegativeInfinity);
    }

    /// <summary>g(x): the proven minimum over all the other blocks together.</summary>
    private static Minimum Respond(BlockProblem problem, int block, double[] values, SearchSettings inner)
    {
        inner.Context.Checkpoint();
        var response = GlobalSearch.Minimize(problem.WithBlockAt(block, values, inner.Context), inner);
        values.CopyTo(problem.Region.Part(response.Point, block));
        return response.Limit == LimitReason.None ? response : throw new SolveStoppedException(response.Limit);
    }
}
