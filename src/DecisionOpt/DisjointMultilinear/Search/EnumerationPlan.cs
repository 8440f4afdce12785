using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Which blocks to try vertex by vertex, so that the objective is linear in the rest, and how it simplifies on the way.</summary>
internal sealed class EnumerationPlan
{
    private EnumerationPlan(BlockProblem problem, IReadOnlyList<double[]>?[] vertices, bool[] isSolved)
    {
        Problem = problem;
        var blocks = Enumerable.Range(0, vertices.Length).ToLookup(block => isSolved[block]);
        SolvedBlocks = [.. blocks[true]];
        var monomials = problem.Terms.Select(term => term.Factors).ToList();
        var work = blocks[false].Aggregate(1.0, (product, block) => product * vertices[block]!.Count);
        foreach (var block in blocks[false].OrderBy(block => vertices[block]!.Count))
        {
            work /= vertices[block]!.Count;
            Stages.Add(Eliminate(ref monomials, block, vertices[block]!, work, isLast: Stages.Count == blocks[false].Count() - 1));
        }
    }

    public BlockProblem Problem { get; }

    /// <summary>The blocks left to linear programs. No product joins two of them.</summary>
    public int[] SolvedBlocks { get; }

    public List<Stage> Stages { get; } = [];

    /// <summary>The cheapest plan found within the limits on each block's bases and on the combinations of vertices, or null.</summary>
    public static EnumerationPlan? For(BlockProblem problem, int basisLimit, double workLimit, SolveContext context)
    {
        var blocks = problem.Region.Blocks;
        int[][] neighbors = [.. Enumerable.Range(0, blocks.Length).Select(problem.NeighborsOf)];

        // Listing all blocks in step finds the small ones without paying for the large ones.
        for (var limit = 16; ; limit = Math.Min(basisLimit, limit + (limit / 2)))
        {
            context.Checkpoint();
            var vertices = Array.ConvertAll(blocks, block => block.VerticesWithin(Math.Min(limit, 20_000_000 / block.Size), context));
            if (ChooseSolvedBlocks(vertices, neighbors) is { } isSolved)
            {
                var work = vertices.Where((_, block) => !isSolved[block]).Aggregate(1.0, (product, list) => product * list!.Count);
                return work <= workLimit ? new EnumerationPlan(problem, vertices, isSolved) : null;
            }

            if (limit >= basisLimit)
            {
                return null;
            }
        }
    }

    /// <summary>Greedily, the largest blocks that share no product. Null if two unlisted blocks share one.</summary>
    private static bool[]? ChooseSolvedBlocks(IReadOnlyList<double[]>?[] vertices, int[][] neighbors)
    {
        var isSolved = new bool[vertices.Length];
        var largestFirst = Enumerable.Range(0, vertices.Length).OrderByDescending(block => vertices[block]?.Count ?? int.MaxValue);
        foreach (var block in largestFirst.ThenBy(block => neighbors[block].Length))
        {
            isSolved[block] = !neighbors[block].Any(other => isSolved[other]);
            if (!isSolved[block] && vertices[block] is null)
            {
                return null;
            }
        }

        return isSolved;
    }

    private Stage Eliminate(ref List<int[]> monomials, int block, IReadOnlyList<double[]> vertices, double workBelow, bool isLast)
    {
        var region = Problem.Region;
        var places = new Dictionary<int[], int>(Polynomial.SymbolsComparer.Instance);
        var steps = new Step[monomials.Count];
        for (var m = 0; m < steps.Length; m++)
        {
            var own = Array.Find(monomials[m], factor => region.BlockOf[factor] == block);
            int[] rest = Array.FindAll(monomials[m], factor => region.BlockOf[factor] != block);
            places.TryAdd(rest, places.Count);
            var target = !isLast ? places[rest] : rest is [var variable] ? variable : region.Size;
            var (least, most) = new BlockTerm(1, monomials[m]).RangeOver(region);
            steps[m] = new Step(rest.Length < monomials[m].Length ? region.IndexOf(own) : -1, target, least, most);
        }

        monomials = [.. places.Keys];
        return new Stage(block, vertices, steps, isLast ? region.Size + 1 : places.Count, workBelow);
    }

    /// <summary>What becomes of one monomial: it is multiplied by a coordinate of the vertex (−1 for none) and added to a target.</summary>
    internal readonly record struct Step(int Coordinate, int Target, double Least, double Most);

    /// <summary>
    /// Putting in one block's vertex. After the last stage the coefficients are a cost for each variable, then a constant.
    /// </summary>
    internal sealed record Stage(int Block, IReadOnlyList<double[]> Vertices, Step[] Steps, int TargetCount, double WorkBelow)
    {
        public void Substitute(double[] coefficients, double[] vertex, double[] targets)
        {
            Array.Clear(targets);
            for (var m = 0; m < Steps.Length; m++)
            {
                ref readonly var step = ref Steps[m];
                targets[step.Target] += step.Coordinate < 0 ? coefficients[m] : coefficients[m] * vertex[step.Coordinate];
            }
        }

        /// <summary>The bound that takes each monomial, before this stage, at its own minimum.</summary>
        public double Bound(double[] coefficients)
        {
            var bound = 0.0;
            for (var m = 0; m < Steps.Length; m++)
            {
                bound += coefficients[m] == 0 ? 0 : coefficients[m] * (coefficients[m] > 0 ? Steps[m].Least : Steps[m].Most);
            }

            return bound;
        }
    }
}
