using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>A problem written as (1, x)ᵀ C (1, y), with its blocks sorted onto two bounded sides.</summary>
internal sealed class BilinearForm
{
    /// <summary>The relaxation is dense, so its cost grows with the cube of a side's variables and rows.</summary>
    private const int SideLimit = 250;

    /// <summary>A range of more units than this leaves the relaxation no digits for the finest detail.</summary>
    private const double WidthLimit = 1e8;

    /// <summary>A node's work for each multiplication of a step: some 100 steps, eight lanes at a time.</summary>
    private const double NodeWorkPerStep = 100 / 8.0;

    private BilinearForm(BlockProblem problem, int[] xBlocks, int[] yBlocks)
    {
        Problem = problem;
        X = new BilinearSide(problem, xBlocks);
        Y = new BilinearSide(problem, yBlocks);
    }

    public BlockProblem Problem { get; }

    public BilinearSide X { get; }

    public BilinearSide Y { get; }

    public TiledMatrix Matrix => field ??= BuildMatrix();

    /// <summary>The estimated work of one dive of <see cref="RltSearch"/> that splits each variable once.</summary>
    public double DiveWork =>
        (X.Size + Y.Size) * NodeWorkPerStep * 2 * X.SlackCount * X.Size * (Y.SlackCount + Y.Size);

    /// <summary>The form of a problem, or null if it has none or is too large.</summary>
    public static BilinearForm? Of(BlockProblem problem)
    {
        var blocks = problem.Region.Blocks;
        if (blocks.Length < 2 || problem.Terms.Any(term => term.Factors.Length > 2) || Color(problem) is not { } sideOf)
        {
            return null;
        }

        var sides = Enumerable.Range(0, blocks.Length).ToLookup(block => sideOf[block]);
        var isSmall = sides.All(side => side.Sum(b => blocks[b].Size + blocks[b].Polytope.Rows.Count) <= SideLimit);
        var isCompact = blocks.All(block => block.IsBounded && (block.IsSortable || block.IsWithin(WidthLimit)));
        return sides.Count == 2 && isSmall && isCompact ? new(problem, [.. sides[1]], [.. sides[-1]]) : null;
    }

    /// <summary>Gives each block the side 1 or −1, opposite to its neighbors'. Null if that cannot be done.</summary>
    private static int[]? Color(BlockProblem problem)
    {
        var sideOf = new int[problem.Region.Blocks.Length];
        var pending = new Queue<int>();
        for (var first = 0; first < sideOf.Length; first++)
        {
            if (sideOf[first] == 0)
            {
                sideOf[first] = 1;
                pending.Enqueue(first);
            }

            while (pending.TryDequeue(out var block))
            {
                foreach (var neighbor in problem.NeighborsOf(block).Where(other => sideOf[other] != -sideOf[block]))
                {
                    if (sideOf[neighbor] != 0)
                    {
                        return null;
                    }

                    sideOf[neighbor] = -sideOf[block];
                    pending.Enqueue(neighbor);
                }
            }
        }

        return sideOf;
    }

    private TiledMatrix BuildMatrix()
    {
        var matrix = new TiledMatrix(X.Size + 1, Y.Size + 1);
        matrix[0, 0] = Problem.Constant;
        foreach (var term in Problem.Terms)
        {
            matrix[X.IndexOf(term), Y.IndexOf(term)] += term.Coefficient;
        }

        return matrix;
    }
}

/// <summary>The blocks on one side of a bilinear form, as one polytope.</summary>
internal sealed class BilinearSide(BlockProblem problem, int[] blocks)
{
    private readonly BlockRegion _region = problem.Region;

    /// <summary>Where each variable stands in a point of the problem, in ascending order.</summary>
    public int[] Places { get; } = [.. blocks.SelectMany(problem.Region.VariablesOf)];

    public int Size => Places.Length;

    /// <summary>About how many inequalities it has.</summary>
    public int SlackCount => 2 * Size + blocks.Sum(block => _region.Blocks[block].Polytope.Rows.Count);

    /// <summary>The cost of each variable that is in no product, and zero for the others.</summary>
    public double[] LoneCosts => field ??= Gather(problem.LoneCosts());

    public double[] Units => field ??= [.. blocks.SelectMany(block => _region.Blocks[block].Units)];

    public Polytope Polytope => field ??=
        new([.. Places.Select(_region.Least)], [.. Places.Select(_region.Most)], [.. blocks.SelectMany(RowsOf)]);

    /// <summary>A term's row or column of the matrix: 0 if it has no factor on this side.</summary>
    public int IndexOf(BlockTerm term) => term.Factors.Max(f => Math.Max(0, Array.BinarySearch(Places, f) + 1));

    /// <summary>A basis of the directions that keep the equalities.</summary>
    public List<double[]> Directions(SolveContext context) =>
        new Tableau(Polytope, Units, Gather(_region.StartingPoint()), context)
            .Edges().ConvertAll(edge => edge.Direction);

    public WarmLp OpenLp(SolveContext context)
    {
        var lp = context.OpenWarm(Polytope.Problem, Units);
        lp.ReducedCostNoise = Tolerance.Rounding;
        return lp;
    }

    private double[] Gather(double[] values) => Array.ConvertAll(Places, place => values[place]);

    private IEnumerable<RangedRow> RowsOf(int block)
    {
        var start = Array.BinarySearch(Places, _region.StartOf(block));
        return _region.Blocks[block].Polytope.Rows
            .Select(row => row with { Columns = Array.ConvertAll(row.Columns, j => start + j) });
    }
}
