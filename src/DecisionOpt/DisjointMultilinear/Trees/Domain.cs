using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>What a node of a search has left of one block. It never changes: narrowing it makes another.</summary>
internal abstract class Domain(double[] lower, double[] upper)
{
    /// <summary>Pricing a list costs less than a warm LP up to about this many vertices.</summary>
    private const int ShortList = 64;

    /// <summary>The nodes that a search with no limit is expected to take.</summary>
    private const int LongSearchNodes = 30_000;

    /// <summary>The bases that one node repays: a shared block takes several LPs at each, and another few.</summary>
    private const double SharedBasesPerNode = 4, OwnBasesPerNode = 0.1;

    /// <summary>Past this size, only a block that is nearly a simplex has few vertices, and trying is costly.</summary>
    private const int ListedSizeLimit = 16;

    /// <summary>A box around all that is left.</summary>
    public double[] Lower { get; } = lower;

    public double[] Upper { get; } = upper;

    /// <summary>Whether it holds finitely many candidates, so that splitting it comes to an end.</summary>
    public virtual bool IsFinite => true;

    public bool IsPoint => Lower == Upper;

    /// <summary>A whole block. If the tree is linear in it only its vertices matter, and few are listed.</summary>
    public static Domain Of(LinkedTree tree, int index, SearchSettings settings)
    {
        var block = tree.Region.Blocks[index];
        var isLinear = tree.IsLinearIn(index);
        var basesPerNode = tree.ForksOf[index].Length > 1 ? SharedBasesPerNode : OwnBasesPerNode;
        var repaid = (int)(basesPerNode * Math.Min(settings.NodeLimit, LongSearchNodes));

        // Levels make a block finite already, so a long list gains nothing there.
        var basisLimit = block.Levels is null ? Math.Max(ShortList, repaid) : ShortList;
        var isListed = isLinear && block.Size <= ListedSizeLimit;
        return isListed && block.VerticesWithin(basisLimit, settings.Context) is { } vertices
            ? VertexDomain.Of(vertices)
            : new BoxDomain(block, block.Least, block.Most, isLinear ? block.Levels : null);
    }

    /// <summary>The minimum of a linear function, or +∞ if nothing is left.</summary>
    public abstract LinearMinimum Minimize(ReadOnlySpan<double> cost, Span<double> point, LinearOracle oracle);

    /// <summary>The parts below and above a value of one variable, each null if empty.</summary>
    public abstract (Domain? Below, Domain? Above) Split(int variable, double at);

    /// <summary>Leaves out what costs more than a limit, if that is cheap, and tells the least cost left out.</summary>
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
        _coordinates = coordinates;
        _count = coordinates.Length / size;
        for (var j = 0; j < size; j++)
        {
            double least = double.PositiveInfinity, most = double.NegativeInfinity;
            foreach (var value in Coordinate(j))
            {
                least = double.MinNative(least, value);
                most = double.MaxNative(most, value);
            }

            Lower[j] = least;
            Upper[j] = most;
        }
    }

    public static VertexDomain Of(IReadOnlyList<double[]> vertices)
    {
        var coordinates = new double[vertices.Count * vertices[0].Length];
        for (var k = 0; k < coordinates.Length; k++)
        {
            coordinates[k] = vertices[k % vertices.Count][k / vertices.Count];
        }

        return new VertexDomain(coordinates, vertices[0].Length);
    }

    public override LinearMinimum Minimize(ReadOnlySpan<double> cost, Span<double> point, LinearOracle oracle)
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

        return LinearMinimum.Exactly(prices[best]);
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

/// <summary>The part of a block inside a box. Given levels, a split skips the gap between two of them.</summary>
internal sealed class BoxDomain(Block block, double[] lower, double[] upper, double[]? levels) : Domain(lower, upper)
{
    /// <summary>Both parts of a split shrink by at least this share, so that the search converges.</summary>
    private const double LeastShrinkage = 0.2;

    public override bool IsFinite => levels is not null;

    public override LinearMinimum Minimize(ReadOnlySpan<double> cost, Span<double> point, LinearOracle oracle)
    {
        if (IsPoint)
        {
            Lower.CopyTo(point);
            return LinearMinimum.Exactly(Dense.Dot(cost, point));
        }

        return oracle.Minimize(block, Lower, Upper, cost, point);
    }

    public override (Domain? Below, Domain? Above) Split(int variable, double at)
    {
        double low = Lower[variable], high = Upper[variable];
        if (levels is null)
        {
            at = Math.Clamp(at, low + LeastShrinkage * (high - low), high - LeastShrinkage * (high - low));
            return (Narrow(variable, low, at), Narrow(variable, at, high));
        }

        var found = Array.BinarySearch(levels, at);
        var next = Math.Clamp(found < 0 ? ~found : found + 1, 1, levels.Length - 1);
        return (Narrow(variable, low, levels[next - 1]), Narrow(variable, levels[next], high));
    }

    private BoxDomain? Narrow(int variable, double low, double high)
    {
        double[] lower = [.. Lower], upper = [.. Upper];
        lower[variable] = low;
        upper[variable] = high;
        return low <= high && block.Propagate(lower, upper) ? new BoxDomain(block, lower, upper, levels) : null;
    }
}
