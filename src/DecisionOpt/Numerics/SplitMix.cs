namespace DecisionOpt.Numerics;

/// <summary>Seeded random numbers in unrelated streams, on any platform (Steele, Lea and Flood, 2014).</summary>
/// <remarks><see cref="Random"/> will not do for streams: those of neighbouring seeds are correlated.</remarks>
internal sealed class SplitMix(int seed, int stream)
{
    private ulong _state = Mix((ulong)(uint)seed << 32 | (uint)stream);

    /// <summary>A uniform number in [0, 1).</summary>
    public double NextDouble() => (Mix(_state += 0x9E3779B97F4A7C15) >> 11) * (1.0 / (1UL << 53));

    /// <summary>A uniform whole number from 0 to count − 1.</summary>
    public int Next(int count) => (int)(NextDouble() * count);

    /// <summary>Fills a vector with independent standard normals, by Marsaglia's polar method.</summary>
    public void FillNormal(Span<double> values)
    {
        for (int k = 0; k < values.Length;)
        {
            double u = 2 * NextDouble() - 1;
            double v = 2 * NextDouble() - 1;
            double square = u * u + v * v;
            if (square is > 0 and < 1)
            {
                double stretch = Math.Sqrt(-2 * Math.Log(square) / square);
                values[Math.Min(k + 1, values.Length - 1)] = v * stretch;
                values[k] = u * stretch;
                k += 2;
            }
        }
    }

    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
