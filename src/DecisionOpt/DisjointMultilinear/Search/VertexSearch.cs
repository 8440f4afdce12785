using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Proves a minimum by trying every combination of vertices of the small blocks, with linear programs for the rest.</summary>
/// <remarks>
/// Some minimum lies at a vertex of every block (Ding, Danielson and Ekenberg, 2010, Theorem 1). Vertices come in the order of a walk
/// along edges, so each linear program starts a pivot or two from its answer.
/// </remarks>
internal sealed class VertexSearch(EnumerationPlan plan, SearchSettings settings) : INodeSolver<VertexSearch.Node>
{
    private const int CombinationsPerNode = 128;

    private readonly LinearOracle _oracle = new(settings.Context);
    private readonly double[][] _targets = [.. plan.Stages.Select(stage => new double[stage.TargetCount])];
    private readonly double[] _point = new double[plan.Problem.Region.Size];

    public static Minimum Run(EnumerationPlan plan, Incumbent best, SearchSettings settings)
    {
        var problem = plan.Problem;
        var root = new Node(0, [.. problem.Terms.Select(term => term.Coefficient)], best.Point, 0, plan.Stages[0].Vertices.Count);
        return new BranchAndBound<Node>(() => new VertexSearch(plan, settings), diveLength: 32, settings)
            .Run(root, problem.TermwiseBound, best);
    }

    public void Expand(Node node, double bound, Incumbent best, Stack<(Node Node, double Bound)> children)
    {
        var (stage, count) = (plan.Stages[node.Depth], node.To - node.From);
        if (count * stage.WorkBelow <= CombinationsPerNode)
        {
            node.Point.CopyTo(_point, 0);
            Sweep(node.Depth, node.Coefficients, node.From, node.To, best);
        }
        else if (count > 1)
        {
            children.Push((node with { From = node.From + (count / 2) }, bound));
            children.Push((node with { To = node.From + (count / 2) }, bound));
        }
        else
        {
            var (next, vertex) = (plan.Stages[node.Depth + 1], stage.Vertices[node.From]);
            var child = new Node(node.Depth + 1, new double[stage.TargetCount], [.. node.Point], 0, next.Vertices.Count);
            stage.Substitute(node.Coefficients, vertex, child.Coefficients);
            vertex.CopyTo(plan.Problem.Region.Part(child.Point, stage.Block));
            children.Push((child, Math.Max(bound, plan.Problem.Constant + next.Bound(child.Coefficients))));
        }
    }

    private void Sweep(int depth, double[] coefficients, int from, int to, Incumbent best)
    {
        var stage = plan.Stages[depth];
        for (var v = from; v < to; v++)
        {
            stage.Vertices[v].CopyTo(plan.Problem.Region.Part(_point, stage.Block));
            stage.Substitute(coefficients, stage.Vertices[v], _targets[depth]);
            if (depth + 1 < plan.Stages.Count)
            {
                Sweep(depth + 1, _targets[depth], 0, plan.Stages[depth + 1].Vertices.Count, best);
            }
            else
            {
                best.Offer(SolveRest(_targets[depth]), _point);
            }
        }
    }

    private double SolveRest(double[] costs)
    {
        var (region, value) = (plan.Problem.Region, plan.Problem.Constant + costs[^1]);
        foreach (var block in plan.SolvedBlocks)
        {
            value += _oracle.Minimize(region.Blocks[block], region.Part(costs, block), region.Part(_point, block));
        }

        return double.IsFinite(value) ? value : throw new SolveStoppedException(LimitReason.Numerical);
    }

    /// <summary>
    /// The earlier stages' vertices are in the point and the coefficients; this stage has a range of its vertices to try.
    /// </summary>
    internal sealed record Node(int Depth, double[] Coefficients, double[] Point, int From, int To);
}
