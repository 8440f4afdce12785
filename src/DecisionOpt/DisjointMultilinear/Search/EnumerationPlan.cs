using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Which blocks to try vertex by vertex, so that the objective is linear in the rest.</summary>
internal sealed class EnumerationPlan
{
    /// <summary>The most bases, and the most coordinates of them, that the list of one block may hold.</summary>
    private const int BasisLimit = 200_000, CoordinateLimit = 20_000_000;

    /// <summary>The work of listing one basis, and of one warm LP, for each cell of the block's tableau.</summary>
    private const double BasisWork = 30, LpWork = 5;

    private EnumerationPlan(BlockProblem problem, IReadOnlyList<double[]>?[] vertices, bool[] isSolved)
    {
        Problem = problem;
        var blocks = Enumerable.Range(0, vertices.Length).ToLookup(block => isSolved[block]);
        SolvedBlocks = [.. blocks[true]];
        var monomials = problem.Terms.Select(term => term.Factors).ToList();
        int[] listed = [.. blocks[false].OrderBy(block => vertices[block]!.Count)];
        var combinations = 1.0;
        foreach (var block in listed)
        {
            combinations *= vertices[block]!.Count;
            Work += combinations * monomials.Count;
            Stages.Add(Eliminate(ref monomials, block, vertices[block]!, isLast: block == listed[^1]));
            Stages[^1].CombinationsBelow = CombinationsOf(vertices, isSolved) / combinations;
        }

        Work += combinations * LpWorkOf(problem, isSolved);
    }

    public BlockProblem Problem { get; }

    /// <summary>The blocks left to linear programs. No product joins two of them.</summary>
    public int[] SolvedBlocks { get; }

    public List<EnumerationStage> Stages { get; } = [];

    /// <summary>The estimated multiplications of trying every combination.</summary>
    public double Work { get; }

    /// <summary>A plan whose listing and whose trials each take at most the given work; or null.</summary>
    public static EnumerationPlan? For(BlockProblem problem, double workLimit, SolveContext context)
    {
        var blocks = problem.Region.Blocks;
        int[][] neighbors = [.. Enumerable.Range(0, blocks.Length).Select(problem.NeighborsOf)];
        var basisLimit = (int)Math.Min(BasisLimit, workLimit / (BasisWork * blocks.Sum(CellsOf)));

        // Listing all blocks in step finds the small ones without paying for the large ones.
        for (var limit = 16; ; limit = Math.Min(basisLimit, limit + limit / 2))
        {
            context.Checkpoint();
            var vertices = Array.ConvertAll(
                blocks, block => block.VerticesWithin(Math.Min(limit, CoordinateLimit / block.Size), context));
            if (ChooseSolvedBlocks(vertices, neighbors) is { } isSolved)
            {
                // No plan is built for a hopeless count, since building one takes a pass over the terms for each block.
                var lpWork = CombinationsOf(vertices, isSolved) * LpWorkOf(problem, isSolved);
                var plan = lpWork <= Math.Min(workLimit, long.MaxValue)
                    ? new EnumerationPlan(problem, vertices, isSolved)
                    : null;
                return plan?.Work <= workLimit ? plan : null;
            }

            if (limit >= basisLimit)
            {
                return null;
            }
        }
    }

    private static double CellsOf(Block block) => block.Size * (block.Polytope.Rows.Count + 1.0);

    private static double LpWorkOf(BlockProblem problem, bool[] isSolved) =>
        LpWork * problem.Region.Blocks.Where((_, block) => isSolved[block]).Sum(CellsOf);

    private static double CombinationsOf(IReadOnlyList<double[]>?[] vertices, bool[] isSolved) =>
        vertices.Where((_, block) => !isSolved[block]).Aggregate(1.0, (product, list) => product * list!.Count);

    /// <summary>Greedily, the largest blocks that share no product. Null if two unlisted blocks share one.</summary>
    private static bool[]? ChooseSolvedBlocks(IReadOnlyList<double[]>?[] vertices, int[][] neighbors)
    {
        var isSolved = new bool[vertices.Length];
        var largestFirst = Enumerable.Range(0, vertices.Length)
            .OrderByDescending(block => vertices[block]?.Count ?? int.MaxValue)
            .ThenBy(block => neighbors[block].Length);
        foreach (var block in largestFirst)
        {
            isSolved[block] = !neighbors[block].Any(other => isSolved[other]);
            if (!isSolved[block] && vertices[block] is null)
            {
                return null;
            }
        }

        return isSolved;
    }

    private EnumerationStage Eliminate(
        ref List<int[]> monomials, int block, IReadOnlyList<double[]> vertices, bool isLast)
    {
        var region = Problem.Region;
        var places = new Dictionary<int[], int>(Polynomial.SymbolsComparer.Instance);
        var steps = new MonomialStep[monomials.Count];
        foreach (var (m, factors) in monomials.Index())
        {
            var own = Array.Find(factors, factor => region.BlockOf[factor] == block);
            var rest = Array.FindAll(factors, factor => region.BlockOf[factor] != block);
            places.TryAdd(rest, places.Count);
            var coordinate = rest.Length < factors.Length ? region.IndexOf(own) : -1;
            var target = isLast ? rest.SingleOrDefault(region.Size) : places[rest];
            steps[m] = new MonomialStep(coordinate, target, new BlockTerm(1, factors).RangeOver(region));
        }

        monomials = [.. places.Keys];
        return new EnumerationStage(block, vertices, steps, isLast ? region.Size + 1 : places.Count);
    }
}

/// <summary>A monomial is multiplied by a coordinate of a vertex (−1 for none) and added to a target.</summary>
internal readonly record struct MonomialStep(int Coordinate, int Target, Interval Range);

/// <summary>Puts in one block's vertex. The last stage leaves a cost for each variable, then a constant.</summary>
internal sealed record EnumerationStage(
    int Block, IReadOnlyList<double[]> Vertices, MonomialStep[] Steps, int TargetCount)
{
    /// <summary>The combinations of the later stages' vertices.</summary>
    public double CombinationsBelow { get; set; }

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
    public double Bound(double[] coefficients) =>
        Steps.Select((step, m) => DualBound.Term(coefficients[m], step.Range.Lower, step.Range.Upper)).Sum();
}
