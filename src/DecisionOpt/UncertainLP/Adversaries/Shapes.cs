using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Turns bounds and rows into polyhedra that have vertices.</summary>
internal static class Shapes
{
    /// <summary>The most generators of one polyhedron. The time of a cut grows with the cube of this.</summary>
    public const int MaxGenerators = 3000;

    /// <summary>Polyhedra that together are a box. A free coordinate is taken on each side of a point.</summary>
    public static IEnumerable<VertexPolyhedron> OfBox(double[] lower, double[] upper, double[] point)
    {
        double[] corner =
            [.. point.Select((value, j) => new[] { lower[j], upper[j], value }.First(double.IsFinite))];
        var signs = point.Select((_, j) =>
            double.IsFinite(lower[j]) ? [1] : double.IsFinite(upper[j]) ? [-1] : new List<double> { 1, -1 });
        var lids = point.Select((_, j) => Plane(point.Length, [j], [1], -upper[j]));
        return Combinations.Of(signs).Select(orthant => Cut(VertexPolyhedron.Orthant(corner, orthant), lids))
            .OfType<VertexPolyhedron>();
    }

    /// <summary>Polyhedra that together are a problem's feasible set, with its integers relaxed.</summary>
    public static IEnumerable<VertexPolyhedron> Of(LinearProblem problem, double[] point)
    {
        double[] Side(int row, double sign, double bound) =>
            Plane(point.Length, problem.Matrix.ColumnsOf(row), problem.Matrix.ValuesOf(row), -bound)
                .Select(value => sign * value).ToArray();
        var planes = Enumerable.Range(0, problem.RowCount)
            .SelectMany(i => new[] { Side(i, 1, problem.RowUpper[i]), Side(i, -1, problem.RowLower[i]) });
        return OfBox(problem.Lower, problem.Upper, point).Select(box => Cut(box, planes)).OfType<VertexPolyhedron>();
    }

    /// <summary>The plane of Σ coefficients·x + constant.</summary>
    public static double[] Plane(
        int dimension, ReadOnlySpan<int> columns, ReadOnlySpan<double> coefficients, double constant)
    {
        var plane = new double[dimension + 1];
        for (int k = 0; k < columns.Length; k++)
        {
            plane[columns[k]] = coefficients[k];
        }

        plane[^1] = constant;
        return plane;
    }

    /// <summary>
    /// The part of a polyhedron below some planes, which may be at infinity. Null if nothing is left.
    /// </summary>
    public static VertexPolyhedron? Cut(VertexPolyhedron shape, IEnumerable<double[]> planes) => planes
        .Where(plane => double.IsFinite(plane[^1]))
        .Aggregate((VertexPolyhedron?)shape, (rest, plane) => rest?.Count > MaxGenerators
            ? throw new SolveStoppedException(LimitReason.Iterations)
            : rest?.Below(plane));
}
