using DecisionOpt.Numerics;
using DecisionOpt.Solvers.Simplex;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>One side of a bilinear form inside a box, in coordinates that make its slacks orthonormal.</summary>
/// <remarks>
/// Each inequality has a slack, scaled to run from 0 to 1 over the box: the vector of slacks is G·(1, x). The points that keep the
/// equalities are (1, x) = T·a, and T is chosen so that U = G·T has orthonormal columns.
/// </remarks>
internal sealed class SlackFrame
{
    private SlackFrame(BilinearSide side, double[] lower, double[] upper, DenseSimplex simplex)
    {
        (Lower, Upper) = (lower, upper);
        var unit = new double[side.Size];

        // The slack of 1 ≥ 0 keeps the frame regular when the box has shrunk to a point, where all the others vanish.
        List<(double[] Function, double Width)> slacks = [([1, .. unit], 2)];
        for (var j = 0; j < side.Size; j++)
        {
            unit[j] = 1;
            (var least, var most) = AddSlacks(slacks, new DenseRow(unit, lower[j], upper[j]), side.Polytope, simplex);
            (lower[j], upper[j], unit[j]) = (least, most, 0);
        }

        foreach (var row in side.Polytope.Rows.Where(row => row.Lower < row.Upper))
        {
            AddSlacks(slacks, row, side.Polytope, simplex);
        }

        Widths = [.. slacks.Select(slack => slack.Width)];
        G = new Grid(slacks.Count, side.Size + 1);
        for (var a = 0; a < slacks.Count; a++)
        {
            Dense.AddScaled(G.Row(a), 1 / Widths[a], slacks[a].Function);
        }

        (TransposedT, TransposedU) = Orthonormalize(side, simplex.Point);
        (T, U) = (TransposedT.Transposed(), TransposedU.Transposed());
    }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>What each slack was divided by.</summary>
    public double[] Widths { get; }

    public Grid G { get; }

    public Grid T { get; }

    public Grid U { get; }

    public Grid TransposedT { get; }

    public Grid TransposedU { get; }

    /// <summary>The frame of a box, which it takes over and tightens. Null when the side has no point in the box.</summary>
    public static SlackFrame? Of(BilinearSide side, double[] lower, double[] upper, DenseSimplex simplex)
    {
        Confine(simplex, lower, upper);
        return double.IsPositiveInfinity(simplex.LeastValue([])) ? null : new SlackFrame(side, lower, upper, simplex);
    }

    public static void Confine(DenseSimplex simplex, double[] lower, double[] upper)
    {
        for (var j = 0; j < lower.Length; j++)
        {
            simplex.SetBounds(j, lower[j], upper[j]);
        }
    }

    private (double Least, double Most) AddSlacks(
        List<(double[], double)> slacks, DenseRow row, Polytope polytope, DenseSimplex simplex)
    {
        var negated = Array.ConvertAll(row.Coefficients, a => -a);
        var least = Math.Clamp(simplex.Minimum(row.Coefficients), row.Lower, row.Upper);
        var most = Math.Clamp(-simplex.Minimum(negated), least, row.Upper);
        var size = 0.0;
        for (var j = 0; j < negated.Length; j++)
        {
            size = Math.Max(size, Math.Abs(negated[j]) * Math.Max(polytope.Scale[j], Upper[j] - Lower[j]));
        }

        // A floor on the width keeps the frame well conditioned when the box is flat.
        var width = Math.Max(most - least, 1e-4 * size);
        if (double.IsFinite(row.Lower))
        {
            slacks.Add(([-least, .. row.Coefficients], width));
        }

        if (double.IsFinite(row.Upper))
        {
            slacks.Add(([most, .. negated], width));
        }

        return (least, most);
    }

    /// <summary>Gram-Schmidt on the slacks of a point and of each direction. T undergoes the same steps.</summary>
    private (Grid TransposedT, Grid TransposedU) Orthonormalize(BilinearSide side, double[] point)
    {
        var t = new Grid(side.Directions.Length + 1, side.Size + 1);
        t[0, 0] = 1;
        for (var k = 0; k < t.Rows; k++)
        {
            (k == 0 ? point : side.Directions[k - 1]).CopyTo(t.Row(k)[1..]);
        }

        var u = t.Times(G.Transposed());
        var basis = new OrthonormalBasis();
        for (var k = 0; k < t.Rows; k++)
        {
            double[] slacks = [.. u.Row(k)], direction = [.. t.Row(k)];
            basis.Add(slacks, direction);
            slacks.CopyTo(u.Row(k));
            direction.CopyTo(t.Row(k));
        }

        return (t, u);
    }
}
