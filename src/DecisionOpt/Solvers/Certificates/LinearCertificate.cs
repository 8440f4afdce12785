using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Turns what an engine claims of a linear program into a proven verdict, or rejects it.</summary>
internal static class LinearCertificate
{
    /// <summary>An optimum, if the point is feasible and the multipliers prove it. It takes over both arrays.</summary>
    public static SolverResult? Certify(LinearProblem problem, double[] point, double[] rowDuals, SolveContext context)
    {
        problem.Snap(point);
        if (!problem.IsFeasible(point, context.Options.FeasibilityTolerance))
        {
            return null;
        }

        double objective = problem.ObjectiveAt(point);
        double tolerance = context.Gap.ToleranceAt(objective);
        var dual = new DualBound(problem.ColumnCount);
        double bound = dual.Prove(problem, point, rowDuals, goal: objective - tolerance);
        if (dual.Doubt(problem.Lower, problem.Upper, point) > tolerance)
        {
            return null;
        }

        // A point that beats the bound by more than the gap owes its value to its violations.
        return !(Math.Abs(objective - bound) <= tolerance) ? null : new SolverResult
        {
            Status = SolveStatus.Optimal,
            Point = point,
            Objective = objective,
            Bound = Math.Min(bound, objective),
            RowDuals = rowDuals,
            ReducedCosts = dual.ReducedCosts,
        };
    }

    /// <summary>A direction as a ray, without its tiny entries if need be; null if it is none.</summary>
    public static double[]? CertifyRay(LinearProblem problem, double[] direction)
    {
        double largest = Dense.MaxNorm(direction);
        return new[] { 0, Tolerance.Residue, Tolerance.Noise }
            .Select(share => Array.ConvertAll(direction, step => Math.Abs(step) > share * largest ? step : 0))
            .FirstOrDefault(ray => IsRay(problem, ray));
    }

    /// <summary>Whether the cost falls along a direction, and no row or bound stops it, beyond their noise.</summary>
    public static bool IsRay(LinearProblem problem, ReadOnlySpan<double> direction)
    {
        for (int i = 0; i < problem.RowCount; i++)
        {
            var columns = problem.Matrix.ColumnsOf(i);
            var values = problem.Matrix.ValuesOf(i);
            double change = 0, size = 0;
            for (int k = 0; k < columns.Length; k++)
            {
                change += values[k] * direction[columns[k]];
                size += Math.Abs(values[k] * direction[columns[k]]);
            }

            if (Math.Abs(change) > Tolerance.Noise * size
                && IsStopped(change, problem.RowLower[i], problem.RowUpper[i]))
            {
                return false;
            }
        }

        double slope = 0, slopeSize = 0;
        for (int j = 0; j < problem.ColumnCount; j++)
        {
            if (direction[j] != 0 && IsStopped(direction[j], problem.Lower[j], problem.Upper[j]))
            {
                return false;
            }

            slope += problem.Cost[j] * direction[j];
            slopeSize += Math.Abs(problem.Cost[j] * direction[j]);
        }

        return slope < -Tolerance.Noise * slopeSize;
    }

    private static bool IsStopped(double change, double lower, double upper) =>
        double.IsFinite(change < 0 ? lower : upper);
}
