using System.Runtime.CompilerServices;

namespace DecisionOpt.Numerics;

/// <summary>Operations on one row of a sparse matrix.</summary>
internal static class Sparse
{
    private const int ShortestDenseRun = 16;

    public static double Dot(ReadOnlySpan<int> columns, ReadOnlySpan<double> values, ReadOnlySpan<double> x)
    {
        double sum = 0;
        for (int k = 0; k < columns.Length; k++)
        {
            sum += values[k] * x[columns[k]];
        }

        return sum;
    }

    /// <summary>target ← target + factor · row.</summary>
    public static void AddScaled(
        Span<double> target, double factor, ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        for (int k = 0; k < columns.Length; k++)
        {
            target[columns[k]] += factor * values[k];
        }
    }

    /// <summary>
    /// Returns row · x and adds weight · row to a target: one pass over a matrix then multiplies by it and by its
    /// transpose. The columns must ascend.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double DotAndScatter(
        ReadOnlySpan<int> columns, ReadOnlySpan<double> values, ReadOnlySpan<double> x, double weight,
        Span<double> target)
    {
        if (columns.Length >= ShortestDenseRun && columns[^1] - columns[0] == columns.Length - 1)
        {
            Dense.AddScaled(target.Slice(columns[0], columns.Length), weight, values);
            return Dense.Dot(values, x[columns[0]..]);
        }

        double sum = 0;
        for (int k = 0; k < columns.Length; k++)
        {
            sum += values[k] * x[columns[k]];
            target[columns[k]] += weight * values[k];
        }

        return sum;
    }
}
