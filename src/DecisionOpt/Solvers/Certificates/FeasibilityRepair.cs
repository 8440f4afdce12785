using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Moves a nearly feasible point onto the feasible set, or shows that the set is empty.</summary>
/// <remarks>
/// An iterative engine stops at a small relative residual, which in a row of a billion dollars may be real money. This
/// is iterative refinement (Gleixner, Steffy and Wolter, 2016): with the origin moved to the point and the residual
/// magnified to 1, an LP finds the shortest step that meets every tangent. The tangents of a convex problem enclose it,
/// so they are kept from round to round, and if no step meets them the problem is infeasible. Integer columns do not
/// move.
/// </remarks>
/// <param name="linear">The bounds and the linear rows.</param>
/// <param name="tangentsAt">The other constraints at a point.</param>
/// <param name="isConvex">Whether those are convex.</param>
/// <param name="context">The solve.</param>
internal sealed class FeasibilityRepair(
    LinearProblem linear, Func<double[], IEnumerable<Tangent>> tangentsAt, bool isConvex, SolveContext context)
{
    private const int MaxRounds = 20;

    /// <summary>A side this far away, after magnification, cannot bind and is left out.</summary>
    private const double OutOfReach = 1 / Tolerance.Noise;

    private readonly bool[] _isInteger = linear.IntegerMask();

    public static SolverResult Apply(ConicProblem problem, SolverResult result, SolveContext context) =>
        new FeasibilityRepair(problem.Linear, x => Tangent.OfCones(problem, x), isConvex: true, context)
            .Apply(result, x => problem.ObjectiveAt(x));

    public static SolverResult Apply(NonlinearProblem problem, SolverResult result, SolveContext context) =>
        new FeasibilityRepair(problem.Linear, x => Tangent.OfConstraints(problem, x), problem.IsConvex, context)
            .Apply(result, x => problem.ObjectiveAt(x));

    /// <summary>The result with a feasible point and the status that it earns; or with none; or Infeasible.</summary>
    public SolverResult Apply(SolverResult result, Func<double[], double> objectiveAt)
    {
        if (result.Point is null || result.Status == SolveStatus.Unbounded)
        {
            return result;
        }

        double[]? point = Repair(result.Point, out bool isEmpty);
        if (point == result.Point || (isEmpty && linear.IntegerColumns is []))
        {
            return point is null ? SolverResult.Infeasible : result;
        }

        var stopped = SolverResult.Stopped(result.Limit == LimitReason.None ? LimitReason.Numerical : result.Limit);
        if (point is null || objectiveAt(point) is var value && !double.IsFinite(value))
        {
            return stopped with { Bound = result.Bound, Iterations = result.Iterations };
        }

        double floor = result.Status == SolveStatus.LocallyOptimal ? result.Objective : result.Bound;
        result = result with { Point = point, Objective = value, Bound = Math.Min(result.Bound, value) };
        bool keepsStatus = context.IsProven(value, floor);
        return keepsStatus ? result : result with { Status = SolveStatus.Limit, Limit = stopped.Limit };
    }

    /// <summary>A feasible point near the given one, which is returned itself if it is feasible; or null.</summary>
    /// <param name="point">The point, within its bounds.</param>
    /// <param name="isEmpty">Whether it is proven that no point with these integers is feasible.</param>
    public double[]? Repair(double[] point, out bool isEmpty)
    {
        isEmpty = false;
        double tolerance = context.Options.FeasibilityTolerance;
        var earlier = new List<Tangent>();
        for (int round = 0; ; round++)
        {
            List<Tangent> curved = [.. tangentsAt(point)];
            if (linear.IsFeasible(point, tolerance) && curved.TrueForAll(tangent => tangent.Miss.Scaled <= tolerance))
            {
                return point;
            }

            if (round == MaxRounds || curved.Exists(tangent => !double.IsFinite(tangent.Activity.Value)))
            {
                return null;
            }

            List<Tangent> rows = [.. RowsAt(point), .. curved, .. earlier.Select(tangent => Extend(tangent, point))];
            SolverResult step = FindStep(point, rows, slack: 0);
            step = step.Point is null ? FindStep(point, rows, tolerance / 2) : step;
            if (step.Point is null)
            {
                isEmpty = isConvex && step.Status == SolveStatus.Infeasible && !rows.Exists(row => row.IsGuessed);
                return null;
            }

            earlier.AddRange(isConvex ? curved : []);
            point = [.. point.Zip(step.Point, (value, change) => value + change)];
            linear.Snap(point);
        }
    }

    private static Tangent Extend(Tangent tangent, double[] point)
    {
        RowActivity activity = tangent.Activity;
        foreach (var (j, slope) in tangent.Columns.Zip(tangent.Slopes))
        {
            activity.Add(slope, point[j] - tangent.At[j], isExact: true);
        }

        return tangent with { At = point, Activity = activity };
    }

    private static double WithinReach(double side) =>
        Math.Abs(side) < OutOfReach ? side : double.CopySign(double.PositiveInfinity, side);

    private IEnumerable<Tangent> RowsAt(double[] point) => Enumerable.Range(0, linear.RowCount).Select(i => new Tangent(
        point,
        linear.Matrix.ColumnsOf(i).ToArray(),
        linear.Matrix.ValuesOf(i).ToArray(),
        linear.ActivityOf(i, point, _isInteger),
        linear.RowLower[i],
        linear.RowUpper[i]));

    /// <summary>The shortest step that meets the rows, each widened by its allowance under a tolerance.</summary>
    private SolverResult FindStep(double[] point, List<Tangent> rows, double slack)
    {
        // A column's unit is the move that changes some row by its largest term.
        double[] rowSizes = [.. rows.Select(row => SizeOf(row, point))];
        double[] units = [.. point.Select(_ => double.PositiveInfinity)];
        foreach (var (row, size) in rows.Zip(rowSizes))
        {
            foreach (var (j, slope) in row.Columns.Zip(row.Slopes))
            {
                units[j] = Math.Min(units[j], size / Math.Abs(slope));
            }
        }

        double residual = Magnitude.PowerOfTwo(rows.Zip(rowSizes, (row, size) => row.Miss.Amount / size).Max());
        var step = new LinearProblemBuilder();
        for (int j = 0; j < point.Length; j++)
        {
            bool moves = !_isInteger[j] && double.IsFinite(units[j]);
            units[j] = moves ? residual * Magnitude.PowerOfTwo(units[j]) : 0;
            step.AddColumn(0, moves ? WithinReach((linear.Upper[j] - point[j]) / units[j]) : 0, cost: 1);
            step.AddColumn(0, moves ? WithinReach((point[j] - linear.Lower[j]) / units[j]) : 0, cost: 1);
        }

        foreach (var (row, size) in rows.Zip(rowSizes))
        {
            double unit = residual * size;
            foreach (var (j, slope) in row.Columns.Zip(row.Slopes))
            {
                step.Add(2 * j, slope * units[j] / unit);
                step.Add(2 * j + 1, -slope * units[j] / unit);
            }

            double Room(double side, int sign) =>
                sign * (slack > 0 ? row.Activity.Allowance(side, slack) : 0) - row.Activity.Excess(side);
            step.EndRow(WithinReach(Room(row.Lower, -1) / unit), WithinReach(Room(row.Upper, 1) / unit));
        }

        // Any step will do, and a loose tolerance keeps this LP from needing a repair of its own.
        var loose = context.Remaining with { Gap = 1, FeasibilityTolerance = SolveOptions.LoosestTolerance };
        SolverResult result = new SolveContext(loose, context.Token).Solve(step.Build());
        return result.Point is not { } parts
            ? result
            : result with { Point = [.. units.Select((unit, j) => unit * (parts[2 * j] - parts[2 * j + 1]))] };
    }

    private double SizeOf(Tangent row, double[] point)
    {
        var slopes = new MagnitudeRange();
        double largest = 0;
        foreach (var (j, slope) in row.Columns.Zip(row.Slopes).Where(term => !_isInteger[term.First]))
        {
            slopes.Include(slope);
            largest = Math.Max(largest, Math.Abs(slope * point[j]));
        }

        return Magnitude.PowerOfTwo(Math.Max(largest, slopes.NearestToOne));
    }
}
