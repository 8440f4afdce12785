using DecisionOpt.Numerics;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>What a node of a search has left of one block. It never changes: narrowing it makes another.</summary>
internal abstract class Domain(double[] lower, double[] upper)
{
    /// <summary>A box around all that is left.</summary>
    public double[] Lower { get; } = lower;

    public double[] Upper { get; } = upper;

    /// <summary>Whether it holds finitely many candidates, so that splitting it comes to an end.</summary>
    public virtual bool IsFinite => true;

    /// <summary>A whole block. If the objective is linear in it only its vertices matter, and they are listed when few.</summary>
    public static Domain Of(Block block, bool isLinear, bool isShared, SearchSettings settings)
    {
        // Levels make a block finite already, and only a search with no node limit repays a long list.
        var basisLimit = (block.Levels, isShared, settings.IsPatient) switch
        {
            (null, true, true) => 120_000,
            (null, false, true) => 3_000,
            (null, true, false) => 1_500,
            _ => 64,
        };
        return isLinear && block.Size <= 16 && block.VerticesWithin(basisLimit, settings.Context) is { } vertices
            ? VertexDomain.Of(vertices)
            : new BoxDomain(block, block.Least, block.Most, isLinear ? block.Levels : null);
    }

    /// <summary>The minimum of a linear function, or +∞ if nothing is left.</summary>
    public abstract double Minimize(ReadOnlySpan<double> cost, Span<double> point, LinearOracle oracle);

    /// <summary>The parts below and above a value of one variable, each null if empty.</summary>
    public abstract (Domain? Below, Domain? Above) Split(int variable, double at);

    /// <summary>Leaves out what costs more than a limit, as far as that is cheap to do, and tells the least cost left out.</summary>
    public virtual Domain Trim(ReadOnlySpan<double> cost, double limit, LinearOracle oracle, out double leastDropped)
    {
        leastDropped = double.PositiveInfinity;
        return this;
    }
}

/// <summary>Some of the vertices of a block, stored coordinate by coordinate so that all are priced at once.</summary>
internal sealed class VertexDomain : Domain
{
    private readonly double[] _coordinates;
    private readonly int _count;

    private VertexDomain(double[] coordinates, int size)
        : base(new double[size], new double[size])
    {
        (_coordinates, _count) = (coordinates, coordinates.Length / size);
        for (var j = 0; j < size; j++)
        {
            (Lower[j], Upper[j]) = (double.PositiveInfinity, double.NegativeInfinity);
            foreach (var value in Coordinate(j))
            {
                (Lower[j], Upper[j]) = (value < Lower[j] ? value : Lower[j], value > Upper[j] ? value : Upper[j]);
            }
        }
    }

    public static VertexDomain Of(IReadOnlyList<double[]> vertices) =>
        new([.. Enumerable.Range(0, vertices[0].Length).SelectMany(j => vertices.Select(vertex => vertex[j]))], vertices[0].Length);

    public override double Minimize(ReadOnlySpan<double> cost, Span<double> point, LinearOracle oracle)
    {
        var best = 0;
        var prices = Price(cost, oracle);
        for (var v = 1; v < prices.Length; v++)
        {
            best = prices[v] < prices[best] ? v : best;
        }

        for (var j = 0; j < point.Length; j++)
        {
            point[j] = _coordinates[(j * _count) + best];
        }

        return prices[best];
    }

    public override (Domain? Below, Domain? Above) Split(int variable, double at) =>
        (Keep(Coordinate(variable), at, above: false), Keep(Coordinate(variable), at, above: true));

    public override Domain Trim(ReadOnlySpan<double> cost, double limit, LinearOracle oracle, out double leastDropped)
    {
        leastDropped = double.PositiveInfinity;
        var prices = Price(cost, oracle);
        foreach (var price in prices)
        {
            leastDropped = price > limit && price < leastDropped ? price : leastDropped;
        }

        return double.IsFinite(leastDropped) ? Keep(prices, limit, above: false) ?? this : this;
    }

    private ReadOnlySpan<double> Coordinate(int variable) => _coordinates.AsSpan(variable * _count, _count);

    private Span<double> Price(ReadOnlySpan<double> cost, LinearOracle oracle)
    {
        var prices = oracle.Scratch(_count);
        for (var j = 0; j < cost.Length; j++)
        {
            if (cost[j] != 0)
            {
                Dense.AddScaled(prices, cost[j], Coordinate(j));
            }
        }

        return prices;
    }

    private VertexDomain? Keep(ReadOnlySpan<double> keys, double threshold, bool above)
    {
        var kept = _count <= 1024 ? stackalloc int[_count] : new int[_count];
        var count = 0;
        for (var v = 0; v < _count; v++)
        {
            kept[count] = v;
            count += keys[v] > threshold == above ? 1 : 0;
        }

        var coordinates = new double[count * Lower.Length];
        for (var j = 0; j < Lower.Length; j++)
        {
            for (var k = 0; k < count; k++)
            {
                coordinates[(j * count) + k] = _coordinates[(j * _count) + kept[k]];
            }
        }

        return count == 0 ? null : new VertexDomain(coordinates, Lower.Length);
    }
}

/// <summary>The part of a block inside a box. Given the levels that its vertices take, a split skips the gap between two of them.</summary>
internal sealed class BoxDomain(Block block, double[] lower, double[] upper, double[]? levels) : Domain(lower, upper)
{
    public override bool IsFinite => levels is not null;

    public override double Minimize(ReadOnlySpan<double> cost, Span<double> point, LinearOracle oracle) =>
        oracle.Minimize(block, Lower, Upper, cost, point);

    public override (Domain? Below, Domain? Above) Split(int variable, double at)
    {
        var (low, high) = (Lower[variable], Upper[variable]);
        if (levels is null)
        {
            // Both parts must shrink by a fixed share for the search to converge.
            at = Math.Clamp(at, low + ((high - low) / 5), high - ((high - low) / 5));
            return (Narrow(variable, low, at), Narrow(variable, at, high));
        }

        var found = Array.BinarySearch(levels, at);
        var next = Math.Clamp(found < 0 ? ~found : found + 1, 1, levels.Length - 1);
        return (Narrow(variable, low, levels[next - 1]), Narrow(variable, levels[next], high));
    }

    private BoxDomain? Narrow(int variable, double low, double high)
    {
        if (low > high + (1e-9 * block.Polytope.Scale[variable]))
        {
            return null;
        }

        double[] lower = [.. Lower], upper = [.. Upper];
        (lower[variable], upper[variable]) = (Math.Min(low, high), Math.Max(low, high));
        return BoundPropagation.Tighten(block, lower, upper) ? new BoxDomain(block, lower, upper, levels) : null;
    }
}
