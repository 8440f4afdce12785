namespace DecisionOpt.Solvers;

/// <summary>The unit in which each column is measured at a point, and how far one step may take it.</summary>
/// <remarks>
/// A column's unit is its own size, but at least 1. Near a bound at which a slope is infinite, as for log x or √x at 0, the
/// functions change on the scale of the distance to that bound. That distance is then the unit, and no step covers all of it.
/// </remarks>
internal sealed class ColumnFrame(SmoothSystem program, double[] inside)
{
    private const double LargestShare = 0.99;

    private readonly bool[] _steepBelow = SteepAt(program.Problem, program.Lower, inside);
    private readonly bool[] _steepAbove = SteepAt(program.Problem, program.Upper, inside);

    public double Unit(int column, double value)
    {
        double below = _steepBelow[column] ? value - program.Lower[column] : 0, above = _steepAbove[column]
            ? program.Upper[column] - value
            : 0;
        double size = Math.Max(1, Math.Abs(value));
        return Math.Min(below > 1e-100 ? Math.Min(size, below) : size, above > 1e-100 ? above : size);
    }

    /// <summary>The most negative change that a step may make.</summary>
    public double LeastChange(int column, double value) => (program.Lower[column] - value) * (_steepBelow[column] ? LargestShare : 1);

    public double GreatestChange(int column, double value) => (program.Upper[column] - value) * (_steepAbove[column] ? LargestShare : 1);

    /// <summary>Compares the slopes near the bounds with those far nearer. At the bounds themselves one NaN would spoil them all.</summary>
    private static bool[] SteepAt(NonlinearProblem problem, double[] bounds, double[] inside)
    {
        double[] Toward(double share) =>
            [.. bounds.Zip(inside, (bound, value) => double.IsFinite(bound) ? bound + share * (value - bound) : value)];
        double[] near = Toward(1e-6), nearer = Toward(1e-12), slopes = new double[near.Length], nearerSlopes = new double[near.Length];
        var steep = new bool[near.Length];
        foreach (var function in problem.Constraints.Select(c => c.Function).Append(problem.Objective).OfType<ISmoothFunction>())
        {
            int[] columns = function.Columns;
            bool defined = double.IsFinite(function.Gradient(near, slopes.AsSpan(0, columns.Length)));
            function.Gradient(nearer, nearerSlopes.AsSpan(0, columns.Length));
            for (int k = 0; k < columns.Length && defined; k++)
            {
                steep[columns[k]] |= double.IsFinite(bounds[columns[k]]) && !(Math.Abs(nearerSlopes[k]) <= 1.1 * Math.Abs(slopes[k]));
            }
        }

        return steep;
    }
}
