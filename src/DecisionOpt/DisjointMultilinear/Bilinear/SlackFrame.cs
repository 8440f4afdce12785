using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>One side of a bilinear form inside a box, in coordinates that make its slacks orthonormal.</summary>
/// <remarks>
/// Each inequality has a slack, scaled to run from 0 to 1 over the box: the vector of slacks is G·(1, x). The points
/// that keep the equalities are (1, x) = T·a, and T is chosen so that U = G·T has orthonormal columns.
/// </remarks>
internal sealed class SlackFrame
{
    /// <summary>A slack's width is at least this share of its terms, which keeps a flat box well conditioned.</summary>
    private const double LeastWidth = 1e-4;

    private SlackFrame(BilinearSide side, RangedRow[] stated, RangedRow[] tight, TiledMatrix span)
    {
        Rows = tight[side.Size..];
        Lower = Array.ConvertAll(tight[..side.Size], bound => bound.Lower);
        Upper = Array.ConvertAll(tight[..side.Size], bound => bound.Upper);
        double[] sizes = [.. side.Units.Select((unit, j) => Math.Max(unit, Upper[j] - Lower[j]))];
        Widths = new double[1 + stated.Sum(row => double.IsFinite(row.Lower) && double.IsFinite(row.Upper) ? 2 : 1)];
        G = new TiledMatrix(Widths.Length, side.Size + 1);

        // The slack of 1 ≥ 0 keeps the frame regular when the box has shrunk to a point, where all others vanish.
        var count = 0;
        AddSlack(new RangedRow([], [], 0, 0), sign: 1, side: -1, width: 2);
        foreach (var (own, row) in stated.Zip(tight))
        {
            var width = Math.Max(row.Upper - row.Lower, LeastWidth * row.LargestTerm(sizes));
            if (double.IsFinite(own.Lower))
            {
                AddSlack(row, 1, row.Lower, width);
            }

            if (double.IsFinite(own.Upper))
            {
                AddSlack(row, -1, row.Upper, width);
            }
        }

        TransposedT = span;
        TransposedU = span.Times(G.Transposed());
        Orthonormalize();
        T = TransposedT.Transposed();
        U = TransposedU.Transposed();

        void AddSlack(RangedRow row, int sign, double side, double width)
        {
            G[count, 0] = -sign * side / width;
            row.AddTo(G.Row(count)[1..], sign / width);
            Widths[count++] = width;
        }
    }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>The inequality rows, with the range of each over the box.</summary>
    public RangedRow[] Rows { get; }

    /// <summary>What each slack was divided by.</summary>
    public double[] Widths { get; }

    public TiledMatrix G { get; }

    public TiledMatrix T { get; }

    public TiledMatrix U { get; }

    public TiledMatrix TransposedT { get; }

    public TiledMatrix TransposedU { get; }

    /// <summary>The frame of an LP's box, after bound tightening. Null when the side has no point in the box.</summary>
    public static SlackFrame? Of(BilinearSide side, List<double[]> directions, WarmLp lp, RangedRow[]? inherited)
    {
        var inequalities = side.Polytope.Rows.Where(row => row.Lower < row.Upper);
        RangedRow[] stated = [.. Polytope.AsRows(lp.Problem.Lower, lp.Problem.Upper), .. inequalities];
        RangedRow[] known = inherited is null ? stated : [.. stated[..side.Size], .. inherited];

        // The far side of a one-sided row only sets the scale of its slack, for which the root's range will do.
        bool IsWanted(int i, int sign) =>
            inherited is null || double.IsFinite(sign > 0 ? stated[i].Lower : stated[i].Upper);
        if (lp.Tighten(known, IsWanted) is not { } tight)
        {
            return null;
        }

        // A feasible point and the directions span all (1, x) that keep the equalities.
        var span = new TiledMatrix(directions.Count + 1, side.Size + 1);
        span[0, 0] = 1;
        lp.Point.CopyTo(span.Row(0)[1..]);
        for (var k = 0; k < directions.Count; k++)
        {
            directions[k].CopyTo(span.Row(k + 1)[1..]);
        }

        return new SlackFrame(side, stated, tight, span);
    }

    /// <summary>Gram-Schmidt on the columns of U. Those of T undergo the same steps.</summary>
    private void Orthonormalize()
    {
        var basis = new OrthonormalBasis();
        for (var k = 0; k < TransposedT.Rows; k++)
        {
            double[] slacks = [.. TransposedU.Row(k)], direction = [.. TransposedT.Row(k)];
            basis.Add(slacks, direction);
            slacks.CopyTo(TransposedU.Row(k));
            direction.CopyTo(TransposedT.Row(k));
        }
    }
}
