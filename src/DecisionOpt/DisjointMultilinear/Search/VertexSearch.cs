using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>The earlier stages' vertices are in the point and the coefficients; a range of this one's waits.</summary>
internal sealed record VertexNode(int Depth, double[] Coefficients, double[] Point, int From, int To);

/// <summary>Vertex enumeration: tries every combination of the small blocks' vertices, with LPs for the rest.</summary>
/// <remarks>
/// Some minimum lies at a vertex of every block (Ding, Danielson and Ekenberg, 2010, Theorem 1). Vertices come in the
/// order of a walk along edges, so the multipliers of one LP usually rule out the next few unsolved.
/// </remarks>
internal sealed class VertexSearch(EnumerationPlan plan, SolveContext context)
    : INodeSolver<VertexNode, double[]>, IDisposable
{
    private const int CombinationsPerNode = 128;

    private readonly BlockRegion _region = plan.Problem.Region;
    private readonly LinearOracle _oracle = new(context);
    private readonly double[][] _targets = [.. plan.Stages.Select(stage => new double[stage.TargetCount])];
    private readonly double[] _point = new double[plan.Problem.Region.Size];

    public static Minimum<double[]> Run(EnumerationPlan plan, Minimum<double[]> known, SearchSettings settings)
    {
        var coefficients = Array.ConvertAll(plan.Problem.Terms, term => term.Coefficient);
        var root = new VertexNode(0, coefficients, known.Point, 0, plan.Stages[0].Vertices.Count);
        known = known with { Routes = known.Routes | Routes.VertexEnumeration };
        return settings.Improve(
            known, Routes.VertexEnumeration, root, () => new VertexSearch(plan, settings.Context), diveLength: 32);
    }

    public void Expand(
        VertexNode node, double bound, Incumbent<double[]> best, Stack<(VertexNode Node, double Bound)> children)
    {
        var stage = plan.Stages[node.Depth];
        var count = node.To - node.From;
        if (count * stage.CombinationsBelow <= CombinationsPerNode)
        {
            node.Point.CopyTo(_point, 0);
            Sweep(node.Depth, node.Coefficients, node.From, node.To, best);
        }
        else if (count > 1)
        {
            children.Push((node with { From = node.From + count / 2 }, bound));
            children.Push((node with { To = node.From + count / 2 }, bound));
        }
        else
        {
            var next = plan.Stages[node.Depth + 1];
            var coefficients = new double[stage.TargetCount];
            double[] point = [.. node.Point];
            stage.Substitute(node.Coefficients, stage.Vertices[node.From], coefficients);
            stage.Vertices[node.From].CopyTo(_region.Part(point, stage.Block));
            var child = new VertexNode(node.Depth + 1, coefficients, point, 0, next.Vertices.Count);
            children.Push((child, Math.Max(bound, plan.Problem.Constant + next.Bound(coefficients))));
        }
    }

    public void Dispose() => _oracle.Dispose();

    private void Sweep(int depth, double[] coefficients, int from, int to, Incumbent<double[]> best)
    {
        var stage = plan.Stages[depth];
        for (var v = from; v < to; v++)
        {
            stage.Vertices[v].CopyTo(_region.Part(_point, stage.Block));
            stage.Substitute(coefficients, stage.Vertices[v], _targets[depth]);
            if (depth + 1 < plan.Stages.Count)
            {
                Sweep(depth + 1, _targets[depth], 0, plan.Stages[depth + 1].Vertices.Count, best);
            }
            else if (!(DualBoundOfRest(_targets[depth]) >= best.Value))
            {
                SolveRest(_targets[depth], best);
            }
        }
    }

    private double DualBoundOfRest(double[] costs)
    {
        var bound = plan.Problem.Constant + costs[^1];
        foreach (var block in plan.SolvedBlocks)
        {
            bound += _oracle.DualBoundOf(_region.Blocks[block], _region.Part(costs, block));
        }

        return bound;
    }

    private void SolveRest(double[] costs, Incumbent<double[]> best)
    {
        double value = plan.Problem.Constant + costs[^1], gap = 0;
        foreach (var block in plan.SolvedBlocks)
        {
            var cost = _region.Part(costs, block);
            var minimum = _oracle.Minimize(_region.Blocks[block], cost, _region.Part(_point, block));
            value += minimum.Value;
            gap += minimum.Gap;
        }

        best.Prune(double.IsFinite(value) ? value - gap : throw context.GaveUp());
        if (value < best.Value)
        {
            best.Offer(value, [.. _point]);
        }
    }
}
