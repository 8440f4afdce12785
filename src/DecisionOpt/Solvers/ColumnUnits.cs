using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Estimates the size at which each continuous column of a problem matters, as a power of two.</summary>
/// <remarks>
/// A row is sensitive down to its smallest quantity: a side, an integer's coefficient, or another column's unit times
/// its coefficient. Divided by a column's coefficient, that is one hint of the column's unit, and its bounds are
/// others. Of the range of hints, the number nearest to 1 is taken. So a column in dollars gets a large unit only if
/// all that it touches is large, and neither a big M nor a loose bound can hide a small demand, as they do in a
/// geometric mean.
/// </remarks>
internal static class ColumnUnits
{
    /// <summary>Each pass carries the hints one row further.</summary>
    private const int Passes = 3;

    /// <summary>
    /// A row's hint counts only if it is this many times beyond a column's others. Among dense rows, small differences
    /// would else compound from row to row, until a column in billions had the unit 1.
    /// </summary>
    private const double LeastRatio = 1e3;

    public static double[] Of(LinearProblem problem)
    {
        bool[] isInteger = problem.IntegerMask();
        var hints = new MagnitudeRange[problem.ColumnCount];
        for (int j = 0; j < hints.Length; j++)
        {
            hints[j].Include(isInteger[j] ? 1 : problem.Lower[j]);
            hints[j].Include(isInteger[j] ? 1 : problem.Upper[j]);
        }

        MagnitudeRange[] sides = SideSizes(problem);
        for (int pass = 0; pass < Passes; pass++)
        {
            for (int i = 0; i < sides.Length; i++)
            {
                int row = pass % 2 == 0 ? i : sides.Length - 1 - i;
                Spread(problem.Matrix, row, sides[row], hints, isInteger);
            }
        }

        return [.. hints.Select((hint, j) => isInteger[j] ? 1 : Magnitude.PowerOfTwo(hint.NearestToOne))];
    }

    /// <summary>For each row, the sizes of its sides.</summary>
    public static MagnitudeRange[] SideSizes(LinearProblem problem)
    {
        bool[] isInteger = problem.IntegerMask();
        var sides = new MagnitudeRange[problem.RowCount];
        for (int i = 0; i < sides.Length; i++)
        {
            IncludeSide(ref sides[i], problem, i, problem.RowUpper[i], sign: 1, isInteger);
            IncludeSide(ref sides[i], problem, i, problem.RowLower[i], sign: -1, isInteger);
        }

        return sides;
    }

    private static void Spread(
        SparseMatrix matrix, int row, MagnitudeRange sides, MagnitudeRange[] hints, bool[] isInteger)
    {
        var columns = matrix.ColumnsOf(row);
        var values = matrix.ValuesOf(row);
        double size = Sensitivity(columns, values, sides, hints);
        for (int k = 0; k < columns.Length; k++)
        {
            ref MagnitudeRange known = ref hints[columns[k]];
            double hint = isInteger[columns[k]] ? 1 : Math.Abs(size / values[k]);
            known.Include(hint * LeastRatio < known.Smallest || hint > LeastRatio * known.Largest ? hint : 0);
        }
    }

    /// <summary>The size of a row's smallest quantities; 0 if none is known.</summary>
    /// <remarks>
    /// It is the geometric mean of those that are alike. The very smallest would make each row of a long chain hand on
    /// a smaller unit than it was given.
    /// </remarks>
    private static double Sensitivity(
        ReadOnlySpan<int> columns, ReadOnlySpan<double> values, MagnitudeRange sides, MagnitudeRange[] hints)
    {
        MagnitudeRange all = sides;
        for (int k = 0; k < columns.Length; k++)
        {
            all.Include(Quantity(values[k], hints[columns[k]]));
        }

        double logSum = 0, count = 0;
        for (int k = 0; k <= columns.Length; k++)
        {
            double quantity = k < columns.Length ? Quantity(values[k], hints[columns[k]]) : sides.Smallest;
            if (quantity > 0 && quantity >= all.Smallest && quantity <= LeastRatio * all.Smallest)
            {
                logSum += Math.Log2(quantity / all.Smallest);
                count++;
            }
        }

        return count == 0 ? 0 : all.Smallest * double.Exp2(logSum / count);

        static double Quantity(double coefficient, MagnitudeRange hint) =>
            hint.IsEmpty ? 0 : Math.Abs(coefficient) * hint.NearestToOne;
    }

    /// <summary>Includes a side, and what is left of it when big Ms cancel: the 20 of x + M·y ≤ M + 20.</summary>
    private static void IncludeSide(
        ref MagnitudeRange sizes, LinearProblem problem, int row, double side, int sign, bool[] isInteger)
    {
        var tightest = new RowActivity();
        double largest = 0;
        for (int k = problem.Matrix.RowStarts[row]; k < problem.Matrix.RowStarts[row + 1]; k++)
        {
            int j = problem.Matrix.Columns[k];
            double coefficient = problem.Matrix.Values[k];
            if (isInteger[j])
            {
                tightest.Add(coefficient, sign * coefficient > 0 ? problem.Upper[j] : problem.Lower[j], isExact: true);
                largest = Math.Max(largest, Math.Abs(coefficient));
            }
        }

        double rounding = tightest.Allowance(side, tolerance: 0);
        sizes.Include(side);
        foreach (double rest in (ReadOnlySpan<double>)[tightest.Excess(side), Math.IEEERemainder(side, largest)])
        {
            sizes.Include(Math.Abs(rest) > rounding ? rest : 0);
        }
    }
}
