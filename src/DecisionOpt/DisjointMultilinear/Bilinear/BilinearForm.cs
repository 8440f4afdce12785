using DecisionOpt.Solvers;
using DecisionOpt.Solvers.Simplex;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>A problem written as (1, x)ᵀ C (1, y), with its blocks sorted onto two bounded sides.</summary>
internal sealed class BilinearForm
{
    /// <summary>The relaxation is dense, so its cost grows with the cube of a side's variables and rows.</summary>
    private const int SideLimit = 250;

    private BilinearForm(BlockProblem problem, BilinearSide x, BilinearSide y)
    {
        (Problem, X, Y) = (problem, x, y);
        Matrix = new Grid(x.Size + 1, y.Size + 1);
        Matrix[0, 0] = problem.Constant;
        foreach (var term in problem.Terms)
        {
            Matrix[IndexOn(x, term), IndexOn(y, term)] += term.Coefficient;
        }

        static int IndexOn(BilinearSide side, BlockTerm term) => term.Factors.Max(f => Math.Max(0, Array.BinarySearch(side.Places, f) + 1));
    }

    public BlockProblem Problem { get; }

    public BilinearSide X { get; }

    public BilinearSide Y { get; }

    public Grid Matrix { get; }

    /// <summary>The form of a problem, or null if it has none or is too large.</summary>
    public static BilinearForm? Of(BlockProblem problem, SolveContext context)
    {
        var blocks = problem.Region.Blocks;
        if (problem.Terms.Any(term => term.Factors.Length > 2) || !blocks.All(block => block.IsCompact) || Color(problem) is not { } sideOf)
        {
            return null;
        }

        var sides = Enumerable.Range(0, blocks.Length).ToLookup(block => sideOf[block]);
        return sides.Count < 2 || sides.Any(side => side.Sum(block => blocks[block].Size + blocks[block].Polytope.Rows.Count) > SideLimit)
            ? null
            : new BilinearForm(problem, new(problem, [.. sides[1]], context), new(problem, [.. sides[-1]], context));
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
                foreach (var neighbor in problem.NeighborsOf(block).Where(neighbor => sideOf[neighbor] != -sideOf[block]))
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
}

/// <summary>The blocks on one side of a bilinear form, as one polytope.</summary>
internal sealed class BilinearSide
{
    public BilinearSide(BlockProblem problem, int[] blocks, SolveContext context)
    {
        var (region, costs) = (problem.Region, problem.LoneCosts());
        Places = [.. blocks.SelectMany(region.VariablesOf)];
        LoneCosts = Array.ConvertAll(Places, place => Math.Abs(costs[place]));
        var rows = new List<DenseRow>();
        foreach (var block in blocks)
        {
            foreach (var row in region.Blocks[block].Polytope.Rows)
            {
                rows.Add(row with { Coefficients = new double[Size] });
                row.Coefficients.CopyTo(rows[^1].Coefficients, Array.BinarySearch(Places, region.StartOf(block)));
            }
        }

        double[] scale = [.. blocks.SelectMany(block => region.Blocks[block].Polytope.Scale)];
        Polytope = new Polytope([.. Places.Select(region.Least)], [.. Places.Select(region.Most)], rows, scale);
        var simplex = new DenseSimplex(Polytope, context.Checkpoint);
        simplex.Minimum([]);
        simplex.MoveToVertex();
        Directions = [.. Edge.AllAt(simplex.Tableau, Polytope).Select(edge => edge.Direction)];
    }

    /// <summary>Where each variable stands in a point of the problem, in ascending order.</summary>
    public int[] Places { get; }

    public int Size => Places.Length;

    /// <summary>The size of the cost of each variable that is in no product, and zero for the others.</summary>
    public double[] LoneCosts { get; }

    public Polytope Polytope { get; }

    /// <summary>A basis of the directions that keep the equalities.</summary>
    public double[][] Directions { get; }
}
