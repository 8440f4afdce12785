using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>The unit in which each column is measured at a point, and how far one step may take it.</summary>
/// <remarks>
/// A column's unit is its own size, but at least 1. Near a bound at which a slope is infinite, as for log x or √x at 0,
/// the functions change on the scale of the distance to that bound. That distance is then the unit, and no step covers
/// all of it.
/// </remarks>
internal sealed class AffineScaling(SmoothSystem program, double[] inside)
{
    private const double FractionToBoundary = 0.99;

    /// <summary>A bound is steep if the slope grows by this factor between these two shares of the way to it.</summary>
    private const double SteepGrowth = 1.1, Near = 1e-6, Nearer = 1e-12;

    private readonly bool[] _steepBelow = SteepAt(program.Problem, program.Lower, inside);
    private readonly bool[] _steepAbove = SteepAt(program.Problem, program.Upper, inside);

    public double Unit(int column, double value)
    {
        double unit = Math.Max(1, Math.Abs(value));
        double below = value - program.Lower[column];
        double above = program.Upper[column] - value;
        unit = _steepBelow[column] && below > Magnitude.Tiny ? Math.Min(unit, below) : unit;
        return _steepAbove[column] && above > Magnitude.Tiny ? Math.Min(unit, above) : unit;
    }

    /// <summary>The most negative change that a step may make.</summary>
    public double LeastChange(int column, double value) =>
        (program.Lower[column] - value) * (_steepBelow[column] ? FractionToBoundary : 1);

    public double GreatestChange(int column, double value) =>
        (program.Upper[column] - value) * (_steepAbove[column] ? FractionToBoundary : 1);

    /// <summary>The slopes are not taken at the bounds themselves, where one NaN would spoil them all.</summary>
    private static bool[] SteepAt(NonlinearProblem problem, double[] bounds, double[] inside)
    {
        double[] Toward(double share) =>
            [.. bounds.Zip(inside, (bound, x) => double.IsFinite(bound) ? bound + share * (x - bound) : x)];
        double[] near = Toward(Near), nearer = Toward(Nearer);
        double[] slopes = new double[near.Length], nearerSlopes = new double[near.Length];
        var steep = new bool[near.Length];
        var functions = problem.Constraints.Select(row => row.Function).Append(problem.Objective);
        foreach (var function in functions.OfType<ISmoothFunction>())
        {
            int[] columns = function.Columns;
            bool defined = double.IsFinite(function.Gradient(near, slopes.AsSpan(0, columns.Length)));
            function.Gradient(nearer, nearerSlopes.AsSpan(0, columns.Length));
            for (int k = 0; k < columns.Length && defined; k++)
            {
                bool isLevel = Math.Abs(nearerSlopes[k]) <= SteepGrowth * Math.Abs(slopes[k]);
                steep[columns[k]] |= double.IsFinite(bounds[columns[k]]) && !isLevel;
            }
        }

        return steep;
    }
}
