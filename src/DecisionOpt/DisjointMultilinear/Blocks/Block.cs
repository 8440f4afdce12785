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
            Total = only.Lower / only.Coefficients[0];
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

    /// <summary>When every row only orders two variables, each coordinate of a vertex is one of the stated bounds: these, sorted.</summary>
    public double[]? Levels { get; private set; }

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

        // A narrow range shows a small unit. A wide one may only be loose, so it counts as far as small coefficients bear it out.
        Rescale(new Polytope(Least, Most, []).Scale, [.. Polytope.Lower.Zip(Polytope.Upper, (low, high) => Math.Max(-low, high))]);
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
                Least[j] = Math.Min(Start[j], Math.Max(Least[j], simplex.LeastValue(cost)));
                cost[j] = -1;
                Most[j] = Math.Max(Start[j], Math.Min(Most[j], -simplex.LeastValue(cost)));
                cost[j] = 0;
            }
        }

        RescaleByRanges();
        return true;
    }

    private bool IsOrdering(int index) =>
        Polytope.Rows[index] is var row && Supports[index] is [var a, var b] && row.Coefficients[a] == -row.Coefficients[b]
        && row.Lower is 0 or double.NegativeInfinity && row.Upper is 0 or double.PositiveInfinity;

    /// <summary>Takes each variable's unit from its range. A range that is only rounding noise about zero says nothing.</summary>
    private void RescaleByRanges()
    {
        var units = Least.Zip(Most, Polytope.SizeOf).Zip(Polytope.Scale, (size, earlier) => size > 1e-9 * earlier ? size : earlier);
        Rescale([.. units], Polytope.Scale);
    }

    /// <summary>Sets the units. One that would leave a variable negligible in all its rows is raised, but not past its ceiling.</summary>
    private void Rescale(double[] units, double[] ceilings)
    {
        var weights = new double[Size];
        foreach (var (row, support) in Polytope.Rows.Zip(Supports))
        {
            var largest = support.Select(j => Math.Abs(row.Coefficients[j]) * units[j]).DefaultIfEmpty().Max();
            Array.ForEach(support, j => weights[j] = Math.Max(weights[j], Math.Abs(row.Coefficients[j]) * units[j] / largest));
        }

        var scale = units.Select((unit, j) => Math.Clamp(ceilings[j], unit, weights[j] > 0 ? unit / weights[j] : unit));
        Polytope = new Polytope(Polytope.Lower, Polytope.Upper, Polytope.Rows, [.. scale]);
    }
}
