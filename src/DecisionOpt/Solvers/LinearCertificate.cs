using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Turns an engine's point and multipliers into a proof, or rejects them.</summary>
/// <remarks>
/// For any row multipliers y, with d = c − Aᵀy, weak duality gives
///   c·x ≥ Σᵢ min(yᵢ·rowLowerᵢ, yᵢ·rowUpperᵢ) + Σⱼ min(dⱼ·lowerⱼ, dⱼ·upperⱼ)   for every feasible x.
/// The bound needs no trust in the engine. A dⱼ that is only the rounding error of its own terms counts as zero.
/// </remarks>
internal static class LinearCertificate
{
    /// <summary>
    /// An optimal result if the point is feasible and the multipliers prove it; otherwise null. It takes over both arrays.
    /// </summary>
    public static SolverResult? Certify(LinearProblem problem, double[] point, double[] rowDuals, SolveContext context)
    {
        problem.Snap(point);
        if (problem.ViolationAt(point) > context.Options.FeasibilityTolerance)
        {
            return null;
        }

        double objective = problem.ObjectiveAt(point);
        double bound = DualBound(problem, point, rowDuals, out double[] reducedCosts);

        // A multiplier that should be 0 but is 1e-17 can point a column at a missing bound. Any y gives a valid bound, so such may go.
        for (double share = 1e-15; share < 1e-8 && !context.IsProven(objective, bound); share *= 1000)
        {
            DropResidue(problem, rowDuals, share);
            bound = DualBound(problem, point, rowDuals, out reducedCosts);
        }

        return !(Tolerance.Gap(objective, bound) <= context.Options.Gap) ? null : new SolverResult
        {
            Status = SolveStatus.Optimal,
            Point = point,
            Objective = objective,
            Bound = Math.Min(bound, objective),
            RowDuals = rowDuals,
            ReducedCosts = reducedCosts,
        };
    }

    /// <summary>The lower bound that the multipliers prove. Those that point at a missing bound are set to zero first.</summary>
    public static double DualBound(LinearProblem problem, ReadOnlySpan<double> point, Span<double> rowDuals, out double[] reducedCosts)
    {
        reducedCosts = [.. problem.Cost];
        var termSizes = new double[problem.ColumnCount];
        double bound = problem.Offset;
        for (int i = 0; i < problem.RowCount; i++)
        {
            double y = rowDuals[i], side = y > 0 ? problem.RowLower[i] : problem.RowUpper[i];
            if (y == 0 || Math.Abs(side) >= Tolerance.Infinity)
            {
                rowDuals[i] = 0;
                continue;
            }

            bound += y * side;
            var columns = problem.Matrix.ColumnsOf(i);
            var values = problem.Matrix.ValuesOf(i);
            for (int k = 0; k < columns.Length; k++)
            {
                reducedCosts[columns[k]] -= y * values[k];
                termSizes[columns[k]] += Math.Abs(y * values[k]);
            }
        }

        for (int j = 0; j < problem.ColumnCount; j++)
        {
            double d = reducedCosts[j], side = d > 0 ? problem.Lower[j] : problem.Upper[j];
            bound += Math.Abs(d) <= 1e-9 * (Math.Abs(problem.Cost[j]) + termSizes[j]) ? d * point[j]
                : Math.Abs(side) < Tolerance.Infinity ? d * side
                : double.NegativeInfinity;
        }

        return bound;
    }

    /// <summary>Sets to zero the multipliers whose rows weigh less than a share of the heaviest.</summary>
    private static void DropResidue(LinearProblem problem, double[] rowDuals, double share)
    {
        double[] weights = [.. rowDuals.Select((y, i) => Math.Abs(y) * Magnitude.Geometric(problem.Matrix.ValuesOf(i)))];
        double least = share * weights.Concat(problem.Cost.Select(Math.Abs)).DefaultIfEmpty().Max();
        for (int i = 0; i < rowDuals.Length; i++)
        {
            rowDuals[i] = weights[i] < least ? 0 : rowDuals[i];
        }
    }
}
