using System.Numerics;

namespace DecisionOpt.Numerics;

/// <summary>A pointed polyhedron of few dimensions, held as vertices and rays, that hyperplanes can cut.</summary>
/// <remarks>
/// This is the double description method (Motzkin and others, 1953). A vertex x is the generator (x, 1) and a ray r is
/// (r, 0), so both are treated alike. A cut keeps the generators on one side and adds one on each edge that crosses it.
/// Two generators span an edge exactly when no third lies on every facet that both lie on (Fukuda and Prodon, 1996).
/// </remarks>
internal sealed class VertexPolyhedron
{
    /// <summary>A generator lies on a plane if its height is below this share of the terms.</summary>
    private const double OnPlane = 1e-11;

    /// <summary>A coordinate that cancels to this share of its terms is zero.</summary>
    private const double Cancellation = 1e-13;

    private readonly double[] _generators;

    // Bit f of a generator's words says that it lies on facet f.
    private readonly ulong[] _facets;
    private readonly int _words;

    private VertexPolyhedron(int dimension, double[] generators, ulong[] facets, int words)
    {
        Dimension = dimension;
        _generators = generators;
        _facets = facets;
        _words = words;
    }

    public int Dimension { get; }

    /// <summary>The number of vertices and rays.</summary>
    public int Count => _generators.Length / (Dimension + 1);

    /// <summary>A vertex followed by 1, or a ray followed by 0.</summary>
    public ReadOnlySpan<double> this[int generator] => _generators.AsSpan(generator * (Dimension + 1), Dimension + 1);

    /// <summary>The points corner + Σ tⱼ·signⱼ·eⱼ with t ≥ 0.</summary>
    public static VertexPolyhedron Orthant(ReadOnlySpan<double> corner, ReadOnlySpan<double> signs)
    {
        int width = corner.Length + 1, words = width / 64 + 1;
        var generators = new double[width * width];
        var facets = new ulong[width * words];
        corner.CopyTo(generators.AsSpan(corner.Length * width));
        for (int g = 0; g < width; g++)
        {
            generators[g * width + g] = g < corner.Length ? signs[g] : 1;
            for (int facet = 0; facet < width; facet++)
            {
                facets[g * words + facet / 64] |= facet == g ? 0 : 1UL << facet;
            }
        }

        return new VertexPolyhedron(corner.Length, generators, facets, words);
    }

    public bool IsRay(int generator) => this[generator][Dimension] == 0;

    /// <summary>
    /// The mean of the vertices, moved some way along the mean of the rays. If that is any way at all, it lies on no
    /// proper face.
    /// </summary>
    public double[] Center(double reach)
    {
        var center = new double[Dimension];
        var rays = 0;
        for (int g = 0; g < Count; g++)
        {
            rays += IsRay(g) ? 1 : 0;
        }

        for (int g = 0; g < Count; g++)
        {
            Dense.AddScaled(center, IsRay(g) ? reach / rays : 1.0 / (Count - rays), this[g]);
        }

        return center;
    }

    /// <summary>The part where plane·(x, 1) ≤ 0, or null if there is none.</summary>
    public VertexPolyhedron? Below(ReadOnlySpan<double> plane) => Split(plane, keepBoth: false).Below;

    /// <summary>
    /// The parts where plane·(x, 1) is at most 0 and at least 0. An empty part is null, and a part that is everything
    /// is this.
    /// </summary>
    public (VertexPolyhedron? Below, VertexPolyhedron? Above) Split(ReadOnlySpan<double> plane, bool keepBoth = true)
    {
        int count = Count;
        Span<double> heights = count <= 512 ? stackalloc double[count] : new double[count];
        bool anyBelow = false, anyAbove = false;
        for (int g = 0; g < count; g++)
        {
            heights[g] = Height(plane, this[g]);
            anyBelow = anyBelow || heights[g] < 0;
            anyAbove = anyAbove || heights[g] > 0;
        }

        var edges = new List<(int Below, int Above)>();
        for (int below = 0; below < count; below++)
        {
            for (int above = 0; above < count && heights[below] < 0; above++)
            {
                if (heights[above] > 0 && SpanAnEdge(below, above))
                {
                    edges.Add((below, above));
                }
            }
        }

        VertexPolyhedron? lower = anyAbove ? Side(-1, heights, edges) : this;
        return (lower, keepBoth ? (anyBelow ? Side(1, heights, edges) : this) : null);
    }

    private static double Height(ReadOnlySpan<double> plane, ReadOnlySpan<double> generator)
    {
        double height = 0, size = 0;
        for (int j = 0; j < generator.Length; j++)
        {
            height += plane[j] * generator[j];
            size += Math.Abs(plane[j] * generator[j]);
        }

        return Math.Abs(height) <= OnPlane * size ? 0 : height;
    }

    private bool SpanAnEdge(int first, int second)
    {
        var facets = _facets;
        var words = _words;
        var shared = 0;
        for (int w = 0; w < words; w++)
        {
            shared += BitOperations.PopCount(facets[first * words + w] & facets[second * words + w]);
        }

        for (int third = 0; third * words < facets.Length && shared >= Dimension - 1; third++)
        {
            ulong missing = 0;
            for (int w = 0; w < words; w++)
            {
                missing |= facets[first * words + w] & facets[second * words + w] & ~facets[third * words + w];
            }

            if (missing == 0 && third != first && third != second)
            {
                return false;
            }
        }

        return shared >= Dimension - 1;
    }

    private VertexPolyhedron? Side(int sign, ReadOnlySpan<double> heights, List<(int Below, int Above)> edges)
    {
        int width = Dimension + 1;
        int facet = UnusedFacet();
        int words = Math.Max(_words, facet / 64 + 1);
        int count = edges.Count;
        foreach (double height in heights)
        {
            count += sign * height >= 0 ? 1 : 0;
        }

        var generators = new double[count * width];
        var facets = new ulong[count * words];
        var next = 0;
        for (int g = 0; g < heights.Length; g++)
        {
            if (sign * heights[g] >= 0)
            {
                this[g].CopyTo(generators.AsSpan(next * width));
                _facets.AsSpan(g * _words, _words).CopyTo(facets.AsSpan(next * words));
                facets[next++ * words + facet / 64] |= heights[g] == 0 ? 1UL << facet : 0;
            }
        }

        foreach (var (below, above) in edges)
        {
            Blend(this[below], heights[above], this[above], -heights[below], generators.AsSpan(next * width, width));
            for (int w = 0; w < _words; w++)
            {
                facets[next * words + w] = _facets[below * _words + w] & _facets[above * _words + w];
            }

            facets[next++ * words + facet / 64] |= 1UL << facet;
        }

        var side = new VertexPolyhedron(Dimension, generators, facets, words);
        return Enumerable.Range(0, count).All(side.IsRay) ? null : side;
    }

    private static void Blend(
        ReadOnlySpan<double> first, double firstShare, ReadOnlySpan<double> second, double secondShare,
        Span<double> blend)
    {
        for (int j = 0; j < blend.Length; j++)
        {
            // What cancels must be exactly zero, for later cuts to find it on their planes.
            double left = firstShare * first[j];
            double sum = left + secondShare * second[j];
            blend[j] = Math.Abs(sum) <= Cancellation * Math.Abs(left) ? 0 : sum;
        }

        double length = blend[^1] > 0 ? blend[^1] : Dense.MaxNorm(blend);
        foreach (ref double coordinate in blend)
        {
            coordinate /= length;
        }
    }

    /// <summary>A facet that no generator lies on any more gives up its bit, so the words stay few.</summary>
    private int UnusedFacet()
    {
        for (int w = 0; w < _words; w++)
        {
            ulong used = 0;
            for (int place = w; place < _facets.Length; place += _words)
            {
                used |= _facets[place];
            }

            if (used != ulong.MaxValue)
            {
                return 64 * w + BitOperations.TrailingZeroCount(~used);
            }
        }

        return 64 * _words;
    }
}
