using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>A box of tenders, split into parts on each of which the cost of every cell of a group is linear.</summary>
internal sealed class Facets
{
    private readonly List<(VertexPolyhedron Shape, SubgradientCuts Cuts)> _parts;

    private Facets(List<(VertexPolyhedron Shape, SubgradientCuts Cuts)> parts)
    {
        var corners =
            new OrderedDictionary<double[], (double[] Corner, double[] Costs)>(SequenceComparer<double>.Instance);
        foreach (var (shape, cuts) in _parts = parts)
        {
            for (int generator = 0; generator < shape.Count; generator++)
            {
                if (KeyOf(shape[generator]) is var key && !corners.ContainsKey(key))
                {
                    double[] corner = shape[generator].ToArray();
                    corners[key] = (corner, cuts.Evaluate(corner, new double[cuts.Cuts.Length / key.Length]));
                }
            }
        }

        Corners = [.. corners.Values.Select(entry => entry.Corner)];
        Costs = [.. corners.Values.Select(entry => entry.Costs)];
    }

    /// <summary>Each vertex of any part, followed by 1, and each ray, followed by 0.</summary>
    public double[][] Corners { get; }

    /// <summary>For each corner, every cell's cost there or its slope along it.</summary>
    public double[][] Costs { get; }

    /// <summary>
    /// Splits a box until the cuts from each part's centre are exact all over it. Null if that takes more parts than a
    /// limit.
    /// </summary>
    public static Facets? Explore(
        SubgradientOracle oracle, IEnumerable<VertexPolyhedron> box, double size, int limit, SolveContext context)
    {
        var open = new Stack<VertexPolyhedron?>(box);
        var parts = new List<(VertexPolyhedron, SubgradientCuts)>();
        var probes = new Dictionary<double[], SubgradientCuts[]>(SequenceComparer<double>.Instance);
        while (parts.Count + open.Count <= limit && open.TryPop(out var part))
        {
            context.Checkpoint();
            if (oracle.Center(part, size) is not var (shape, center))
            {
                continue;
            }

            var splits = Enumerable.Range(0, shape.Count)
                .SelectMany(generator => Probe(shape, generator).Select(probe =>
                    oracle.Split(shape, center, generator, probe, null)));
            if (splits.FirstOrDefault(split => split is not null) is var (first, second))
            {
                open.Push(first);
                open.Push(second);
            }
            else
            {
                parts.Add((shape, center));
            }
        }

        return open.Count == 0 ? new Facets(parts) : null;

        // The slope far along a ray is the same from any origin, so a ray, like a vertex, is probed only once.
        SubgradientCuts[] Probe(VertexPolyhedron shape, int generator) =>
            probes.TryGetValue(KeyOf(shape[generator]), out var known) && known.All(probe => probe.Costs is not null)
                ? known
                : probes[KeyOf(shape[generator])] = shape.IsRay(generator)
                    ? [.. oracle.Along(shape, generator, size)]
                    : [oracle.At(shape[generator][..^1].ToArray())];
    }

    /// <summary>The parts as far as they lie within a smaller box.</summary>
    public Facets Within(double[] lower, double[] upper)
    {
        double[] Wall(int k, double sign, double constant) => Shapes.Plane(lower.Length, [k], [sign], constant);
        double[][] walls = [.. lower.SelectMany((_, k) => new[] { Wall(k, -1, lower[k]), Wall(k, 1, -upper[k]) })];
        var parts = _parts.Select(part => part with { Shape = Shapes.Cut(part.Shape, walls)! });
        return new Facets([.. parts.Where(part => part.Shape is not null)]);
    }

    /// <summary>
    /// A generator with its last twelve bits rounded away, so that neighbouring parts agree on the corners that they
    /// share.
    /// </summary>
    private static double[] KeyOf(ReadOnlySpan<double> generator) => Array.ConvertAll(
        generator.ToArray(),
        value => BitConverter.Int64BitsToDouble((BitConverter.DoubleToInt64Bits(value + 0.0) + 0x800) & ~0xFFFL));
}
