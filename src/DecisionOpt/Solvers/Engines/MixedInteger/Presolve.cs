using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>
/// Takes big Ms out of a mixed-integer problem's rows without rounding the rest. Indices stay the same.
/// </summary>
internal static class Presolve
{
    /// <summary>A coefficient is tightened only if that shrinks it this many times, which aids the scaling.</summary>
    private const double LeastShrinkage = 8;

    /// <summary>A tightened coefficient keeps this much to spare, so that no feasible point is at its edge.</summary>
    private const double Margin = 1.01;

    /// <summary>The share of its allowance by which a folded row is widened, so that its edge still passes.</summary>
    private const double RoomShare = 0.25;

    /// <summary>The most room for a row that may be a switch, whose M is not data and so has no rounding.</summary>
    private const double MostRoom = 5e-7;

    /// <summary>The problem with its fixed integer columns moved into the sides, in compensated arithmetic.</summary>
    /// <remarks>Only the others stay integer columns. A row of fixed integers alone is judged here, exactly.</remarks>
    public static LinearProblem FoldFixedIntegers(LinearProblem problem) => Rewrite(problem, box: null);

    /// <summary>The problem with tighter integer bounds and big Ms, and fixed integers folded; null if empty.</summary>
    /// <remarks>It keeps every point with an objective up to the cutoff, and gains none.</remarks>
    public static LinearProblem? Tighten(LinearProblem problem, double cutoff)
    {
        var box = problem with { Lower = [.. problem.Lower], Upper = [.. problem.Upper] };
        if (!new BoundPropagation(problem).Tighten(box.Lower, box.Upper, cutoff))
        {
            return null;
        }

        // The continuous bounds are implied, and as nearly redundant rows they would only trouble the simplex method.
        double[] lower = [.. problem.Lower], upper = [.. problem.Upper];
        foreach (int j in problem.IntegerColumns)
        {
            lower[j] = box.Lower[j];
            upper[j] = box.Upper[j];
        }

        return Rewrite(problem with { Lower = lower, Upper = upper }, box);
    }

    private static LinearProblem Rewrite(LinearProblem problem, LinearProblem? box)
    {
        bool[] isInteger = problem.IntegerMask();
        var result = new LinearProblemBuilder(problem, rows: []);
        result.IntegerColumns.RemoveAll(j => problem.Lower[j] == problem.Upper[j]);
        for (int i = 0; i < problem.RowCount; i++)
        {
            double lower = problem.RowLower[i], upper = problem.RowUpper[i];
            int sign = double.IsInfinity(lower) ? 1 : -1;
            bool isOneSided = double.IsInfinity(lower) != double.IsInfinity(upper);
            bool isTightened = box is not null && isOneSided;
            double enough = isTightened ? SufficientCoefficient(box!, i, sign) : double.PositiveInfinity;
            var moved = new RowActivity();
            bool isEmpty = true, hasContinuous = false;
            for (int k = problem.Matrix.RowStarts[i]; k < problem.Matrix.RowStarts[i + 1]; k++)
            {
                int j = problem.Matrix.Columns[k];
                double coefficient = problem.Matrix.Values[k];
                double kept = !isInteger[j] ? coefficient
                    : problem.Lower[j] == problem.Upper[j] ? 0
                    : Math.Abs(coefficient) > LeastShrinkage * enough ? Math.CopySign(enough, coefficient)
                    : coefficient;
                if (kept != coefficient)
                {
                    // The row stays the same at the end of the column's range where it is tight.
                    double tightEnd = sign * coefficient > 0 ? problem.Upper[j] : problem.Lower[j];
                    moved.Add(coefficient, tightEnd, isExact: true);
                    moved.Add(-kept, tightEnd, isExact: true);
                }

                result.Add(j, kept);
                isEmpty &= kept == 0;
                hasContinuous |= !isInteger[j];
            }

            if (isEmpty)
            {
                bool holds = moved.Against(lower, upper).Scaled == 0;
                result.EndRow(holds ? double.NegativeInfinity : double.PositiveInfinity, double.PositiveInfinity);
            }
            else
            {
                // What is left of a side keeps the rounding error of the cents in the large terms that left it.
                double side = double.IsFinite(upper) ? upper : double.IsFinite(lower) ? lower : 0;
                double room = moved.Value == 0 ? 0 : RoomShare * moved.Allowance(side, tolerance: 0);
                room = isOneSided && hasContinuous ? Math.Min(room, MostRoom) : room;
                result.EndRow(-moved.Excess(lower) - room, -moved.Excess(upper) + room);
            }
        }

        return result.Build();
    }

    /// <summary>The size of a coefficient that switches a one-sided row off within a box (Savelsbergh, 1994).</summary>
    /// <remarks>It is the most by which the row can be exceeded, which one step of an integer takes back.</remarks>
    private static double SufficientCoefficient(LinearProblem box, int row, int sign)
    {
        var excess = new CompensatedSum(sign > 0 ? -box.RowUpper[row] : box.RowLower[row]);
        var sizes = new MagnitudeRange();
        for (int k = box.Matrix.RowStarts[row]; k < box.Matrix.RowStarts[row + 1]; k++)
        {
            int j = box.Matrix.Columns[k];
            double coefficient = sign * box.Matrix.Values[k];
            excess.AddProduct(coefficient, coefficient > 0 ? box.Upper[j] : box.Lower[j]);
            sizes.Include(coefficient);
        }

        return double.IsFinite(excess.Value)
            ? Math.Max(Margin * excess.Value, sizes.Smallest)
            : double.PositiveInfinity;
    }
}
