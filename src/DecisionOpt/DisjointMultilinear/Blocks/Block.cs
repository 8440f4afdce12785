using DecisionOpt.Solvers;
using DecisionOpt.Solvers.Simplex;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>One non-empty polytope of a disjoint program, with the range of each of its variables. Safe to share among threads.</summary>
internal sealed class Block
{
    /// <summary>Past this size two linear programs a variable cost too much, and propagated bounds stand in for exact ranges.</summary>
    private const int ExactRangeLimit = 150;

    private VertexEnumerator? _enumerator;

    private Block(Polytope polytope)
    {
        Polytope = polytope;
        Supports = [.. polytope.Rows.Select(row => Enumerable.Range(0, Size).Where(j => row.Coefficients[j] != 0).ToArray())];
        (Least, Most, Start) = ([.. polytope.Lower], [.. polytope.Upper], new double[Size]);
        if (polytope.Rows is [var only] && only.Lower == only.Upper && IsBounded && only.Coefficients.All(a => a == only.Coefficients[0]))
        {
            // Sorting counts up from the lower bounds, so those far below zero would drown the total in rounding.
            var total = only.Lower / only.Coefficients[0];
            Total = Least.Min() >= -1e3 * Math.Abs(total) ? total : null;
        }
    }

    public Polytope Polytope { get; private set; }

    public int Size => Polytope.Dimension;

    /// <summary>The variables that each row holds.</summary>
    public int[][] Supports { get; }

    /// <summary>What the variables add up to, when that is the only row, as for the branches of a chance node.</summary>
    public double? Total { get; }

    /// <summary>Whether sorting the costs minimizes a linear function here.</summary>
    public bool IsSortable => Total is not null || Supports.Length == 0;

    /// <summary>No point of the block has a smaller value of the variable.</summary>
    public double[] Least { get; }

    /// <summary>No point of the block has a larger value of the variable.</summary>
    public double[] Most { get; }

    /// <summary>Some point of the block.</summary>
    public double[] Start { get; }

    public bool IsBounded => Least.All(double.IsFinite) && Most.All(double.IsFinite);

    /// <summary>Whether the block is bounded, and not so vast beside its finest detail that rounding blurs that.</summary>
    public bool IsCompact =>
        IsBounded && (IsSortable || Enumerable.Range(0, Size).All(j => Most[j] - Least[j] <= 1e5 * Polytope.Scale[j]));

    /// <summary>When every row only orders two variables, each coordinate of a vertex is one of the stated bounds: these, sorted.</summary>
    public double[]? Levels { get; private set; }

    public StatedOrder Order => field ??= new StatedOrder(this);

    /// <summary>The block of a polytope, or null when the polytope is empty.</summary>
    public static Block? Of(Polytope polytope, SolveContext context)
    {
        var block = new Block(polytope);
        return (block.IsSortable ? block.MeasureBySums() : block.MeasureBySimplex(context)) ? block : null;
    }

    /// <summary>The vertices, or null if listing them takes more than the given number of bases.</summary>
    public IReadOnlyList<double[]>? VerticesWithin(int basisLimit, SolveContext context)
    {
        if (Size == 1 && IsBounded)
        {
            return Least[0] == Most[0] ? [Least] : [Least, Most];
        }

        lock (Start)
        {
            _enumerator ??= new VertexEnumerator(OpenSimplex(context));
            return _enumerator.TryFinish(basisLimit, context.Checkpoint) ? _enumerator.Vertices : null;
        }
    }

    /// <summary>A simplex solver that stands at a point of the block.</summary>
    public DenseSimplex OpenSimplex(SolveContext context)
    {
        var simplex = new DenseSimplex(Polytope, context.Checkpoint);
        simplex.Minimum([]);
        return simplex;
    }

    private bool MeasureBySums()
    {
        if (Total is not { } total)
        {
            Start[0] = Math.Min(Math.Max(0, Least[0]), Most[0]);
            return true;
        }

        if (!BoundPropagation.Tighten(this, Least, Most))
        {
            return false;
        }

        var (least, most) = (Least.Sum(), Most.Sum());
        var share = most > least ? Math.Clamp((total - least) / (most - least), 0, 1) : 0;
        for (var j = 0; j < Size; j++)
        {
            Start[j] = Least[j] + (share * (Most[j] - Least[j]));
        }

        return true;
    }

    private bool MeasureBySimplex(SolveContext context)
    {
        if (!BoundPropagation.Tighten(this, Least, Most))
        {
            return false;
        }

        Polytope = Polytope.In(Units.FromCoefficients(this));
        var simplex = new DenseSimplex(Polytope, context.Checkpoint);
        if (double.IsPositiveInfinity(simplex.LeastValue([])))
        {
            return false;
        }

        simplex.Point.CopyTo(Start, 0);
        Levels = Enumerable.Range(0, Supports.Length).All(IsOrdering) && IsBounded
            ? [.. Polytope.Lower.Concat(Polytope.Upper).Where(double.IsFinite).Distinct().Order()]
            : null;
        var cost = new double[Size];
        for (var j = 0; j < Size; j++)
        {
            if (Size <= ExactRangeLimit || !double.IsFinite(Most[j] - Least[j]))
            {
                context.Checkpoint();
                cost[j] = 1;
                Least[j] = Math.Min(Start[j], Math.Max(Least[j], Floor(simplex, cost)));
                cost[j] = -1;
                Most[j] = Math.Max(Start[j], Math.Min(Most[j], -Floor(simplex, cost)));
                cost[j] = 0;

                // A variable that the rows pin down is fixed, or a large cost would magnify the rounding of its range.
                (Start[j], Most[j]) = Most[j] - Least[j] < 1e-14 * Polytope.Scale[j] ? (Least[j], Least[j]) : (Start[j], Most[j]);
            }
        }

        Polytope = Polytope.In(Units.FromRanges(this));
        return true;
    }

    /// <summary>A value that a cost cannot go below. The block has a point, so a verdict that it has none tells nothing.</summary>
    private static double Floor(DenseSimplex simplex, double[] cost) =>
        simplex.LeastValue(cost) is < double.PositiveInfinity and var least ? least : double.NegativeInfinity;

    private bool IsOrdering(int index) =>
        Polytope.Rows[index] is var row && Supports[index] is [var a, var b] && row.Coefficients[a] == -row.Coefficients[b]
        && row.Lower is 0 or double.NegativeInfinity && row.Upper is 0 or double.PositiveInfinity;
}
