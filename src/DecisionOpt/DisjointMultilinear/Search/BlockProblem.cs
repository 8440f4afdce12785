using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>A coefficient times variables of different blocks, in ascending order.</summary>
internal readonly record struct BlockTerm(double Coefficient, int[] Factors)
{
    /// <summary>The value at a point, leaving out one factor if one is named.</summary>
    public double At(double[] point, int without = -1)
    {
        var value = Coefficient;
        foreach (var factor in Factors)
        {
            value *= factor == without ? 1 : point[factor];
        }

        return value;
    }

    /// <summary>The range over a region, or over the part of it within so many units of zero.</summary>
    public Interval RangeOver(BlockRegion region, double? reach = null)
    {
        var range = new Interval(Coefficient, Coefficient);
        foreach (var factor in Factors)
        {
            double least = region.Least(factor), most = region.Most(factor);
            var far = reach is null ? double.PositiveInfinity : reach.Value * region.UnitOf(factor);
            range *= new Interval(Math.Clamp(-far, least, most), Math.Clamp(far, least, most));
        }

        return range;
    }
}

/// <summary>Minimize a constant plus a sum of products over a region. Every factor of a product is bounded.</summary>
internal sealed class BlockProblem
{
    private readonly List<(int Variable, BlockTerm Term)>[] _termsOf;

    public BlockProblem(BlockRegion region, IEnumerable<BlockTerm> terms)
        : this(region, Collect(terms, out var constant), constant)
    {
    }

    /// <summary>For terms that are collected already, since collecting a dense objective again is slow.</summary>
    private BlockProblem(BlockRegion region, BlockTerm[] terms, double constant)
    {
        Region = region;
        Terms = terms;
        Constant = constant;
        _termsOf = [.. region.Blocks.Select(_ => new List<(int, BlockTerm)>())];
        foreach (var term in Terms)
        {
            foreach (var factor in term.Factors)
            {
                _termsOf[region.BlockOf[factor]].Add((factor, term));
            }
        }
    }

    public BlockRegion Region { get; }

    public double Constant { get; }

    public BlockTerm[] Terms { get; }

    /// <summary>The size of the largest term, or 1 if none has a finite size.</summary>
    public double Magnitude => Terms.Select(term => term.RangeOver(Region))
        .Select(range => Math.Max(-range.Lower, range.Upper))
        .Where(size => size > 0 && double.IsFinite(size)).DefaultIfEmpty(1).Max();

    /// <summary>The bound that takes each term at its own minimum.</summary>
    public double TermwiseBound => Constant + Terms.Sum(term => term.RangeOver(Region).Lower);

    public double ValueAt(double[] point)
    {
        var value = Constant;
        foreach (var term in Terms)
        {
            value += term.At(point);
        }

        return value;
    }

    /// <summary>Writes one block's part of the gradient, which is its whole cost while the others are held.</summary>
    public Span<double> Gradient(double[] point, int block, double[] gradient)
    {
        var part = Region.Part(gradient, block);
        part.Clear();
        foreach (var (variable, term) in _termsOf[block])
        {
            gradient[variable] += term.At(point, without: variable);
        }

        return part;
    }

    /// <summary>The cost of each variable that is in no product, and zero for the others.</summary>
    public double[] LoneCosts()
    {
        var costs = new double[Region.Size];
        foreach (var term in Terms.OrderBy(term => term.Factors.Length))
        {
            Array.ForEach(term.Factors, factor => costs[factor] = term.Factors.Length == 1 ? term.Coefficient : 0);
        }

        return costs;
    }

    /// <summary>The blocks that share a product with the given one.</summary>
    public int[] NeighborsOf(int block)
    {
        var neighbors = new HashSet<int>();
        _termsOf[block].ForEach(entry => Array.ForEach(entry.Term.Factors, Include));
        neighbors.Remove(block);
        return [.. neighbors];

        void Include(int factor) => neighbors.Add(Region.BlockOf[factor]);
    }

    /// <summary>The same objective with one block held at the given values, which then no longer appears.</summary>
    public BlockProblem WithBlockAt(int block, double[] values, SolveContext context)
    {
        return new(Region, Terms.Select(Substitute).Append(new BlockTerm(Constant, [])).WithCheckpoints(context));

        BlockTerm Substitute(BlockTerm term)
        {
            var (coefficient, factors) = term;
            var k = Array.FindIndex(factors, factor => Region.BlockOf[factor] == block);
            return k < 0
                ? term
                : new(coefficient * values[Region.IndexOf(factors[k])], [.. factors[..k], .. factors[(k + 1)..]]);
        }
    }

    /// <summary>The same objective over another region of the same shape.</summary>
    public BlockProblem Over(BlockRegion region) => new(region, Terms, Constant);

    /// <summary>
    /// The problems that no product joins, each with its variables' places here. None has the constant.
    /// </summary>
    public List<(BlockProblem Problem, int[] Places)> Components()
    {
        var sets = new DisjointSets(Region.Blocks.Length);
        foreach (var term in Terms)
        {
            Array.ForEach(term.Factors, factor => sets.Union(Region.BlockOf[term.Factors[0]], Region.BlockOf[factor]));
        }

        var blocksOf = Enumerable.Range(0, Region.Blocks.Length).ToLookup(sets.Find);
        var renumbered = new int[Region.Size];
        var components = new List<(BlockProblem, int[])>();
        foreach (var terms in Terms.GroupBy(term => sets.Find(Region.BlockOf[term.Factors[0]])))
        {
            int[] places = [.. blocksOf[terms.Key].SelectMany(Region.VariablesOf)];
            for (var k = 0; k < places.Length; k++)
            {
                renumbered[places[k]] = k;
            }

            var region = new BlockRegion([.. blocksOf[terms.Key].Select(block => Region.Blocks[block])]);
            var own = terms.Select(
                term => term with { Factors = Array.ConvertAll(term.Factors, factor => renumbered[factor]) });
            components.Add((new BlockProblem(region, [.. own], 0), places));
        }

        return components;
    }

    private static BlockTerm[] Collect(IEnumerable<BlockTerm> terms, out double constant)
    {
        var sums = new Dictionary<int[], double>(Polynomial.SymbolsComparer.Instance);
        foreach (var term in terms)
        {
            sums[term.Factors] = sums.GetValueOrDefault(term.Factors) + term.Coefficient;
        }

        constant = sums.GetValueOrDefault([]);
        return [.. sums.Where(sum => sum.Value != 0 && sum.Key.Length > 0)
            .Select(sum => new BlockTerm(sum.Value, sum.Key))];
    }
}
