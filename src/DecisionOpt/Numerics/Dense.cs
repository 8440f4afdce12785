using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace DecisionOpt.Numerics;

/// <summary>Vectorised operations on dense vectors. The first argument sets the length.</summary>
/// <remarks>
/// System.Numerics.Tensors is faster from about 200 entries, but its multiply-add takes twice as long up to 50, which
/// is where the simplex method, the cones and the supernodes spend their time.
/// </remarks>
internal static class Dense
{
    /// <summary>target ← target + factor · source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        source = source[..target.Length];
        Span<Vector<double>> targets = MemoryMarshal.Cast<double, Vector<double>>(target);
        ReadOnlySpan<Vector<double>> sources = MemoryMarshal.Cast<double, Vector<double>>(source);
        var factors = new Vector<double>(factor);
        for (int i = 0; i < targets.Length; i++)
        {
            targets[i] = Vector.MultiplyAddEstimate(factors, sources[i], targets[i]);
        }

        for (int i = targets.Length * Vector<double>.Count; i < target.Length; i++)
        {
            target[i] += factor * source[i];
        }
    }

    /// <summary>A new vector, point + length · direction.</summary>
    public static double[] Along(double[] point, double length, ReadOnlySpan<double> direction)
    {
        double[] moved = [.. point];
        AddScaled(moved, length, direction);
        return moved;
    }

    /// <summary>target ← factor · target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Scale(Span<double> target, double factor)
    {
        Span<Vector<double>> targets = MemoryMarshal.Cast<double, Vector<double>>(target);
        foreach (ref Vector<double> vector in targets)
        {
            vector *= factor;
        }

        for (int i = targets.Length * Vector<double>.Count; i < target.Length; i++)
        {
            target[i] *= factor;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        right = right[..left.Length];
        ReadOnlySpan<Vector<double>> lefts = MemoryMarshal.Cast<double, Vector<double>>(left);
        ReadOnlySpan<Vector<double>> rights = MemoryMarshal.Cast<double, Vector<double>>(right);
        Vector<double> even = default, odd = default;
        int pair = 0;
        for (; pair + 1 < lefts.Length; pair += 2)
        {
            even = Vector.MultiplyAddEstimate(lefts[pair], rights[pair], even);
            odd = Vector.MultiplyAddEstimate(lefts[pair + 1], rights[pair + 1], odd);
        }

        double sum = Vector.Sum(even + odd);
        for (int i = pair * Vector<double>.Count; i < left.Length; i++)
        {
            sum += left[i] * right[i];
        }

        return sum;
    }

    /// <summary>The Euclidean length.</summary>
    public static double Norm(ReadOnlySpan<double> values) => Math.Sqrt(Dot(values, values));

    /// <summary>The largest magnitude, or NaN if there is one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double MaxNorm(ReadOnlySpan<double> values)
    {
        ReadOnlySpan<Vector<double>> vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        Vector<double> lanes = default;
        foreach (Vector<double> vector in vectors)
        {
            lanes = Vector.Max(lanes, Vector.Abs(vector));
        }

        double largest = 0;
        for (int lane = 0; lane < Vector<double>.Count; lane++)
        {
            largest = Math.Max(largest, lanes[lane]);
        }

        for (int i = vectors.Length * Vector<double>.Count; i < values.Length; i++)
        {
            largest = Math.Max(largest, Math.Abs(values[i]));
        }

        return largest;
    }
}
