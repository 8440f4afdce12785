using DecisionOpt.Solvers.Simplex;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Chooses the unit of each variable of a block. The simplex method cannot see a billionth of one.</summary>
/// <remarks>
/// A narrow range shows a small unit, but a wide one may only be loose: a slack that may reach 1e12 still has to tell 0 from 1.
/// So a unit grows only as far as the coefficients and the block's other numbers bear it out.
/// </remarks>
internal static class Units
{
    private const double Noise = 1e-9;

    /// <summary>How many times the finest number of a block a unit may be.</summary>
    private const double Headroom = 1e3;

    /// <summary>The unit of a narrow range is its size. Any other is 1, unless coefficients show that to be far off.</summary>
    public static double[] FromCoefficients(Block block)
    {
        double[] sizes = [.. block.Least.Zip(block.Most, Polytope.SizeOf)];
        var needs = new double[block.Size];
        foreach (var (row, support) in block.Polytope.Rows.Zip(block.Supports))
        {
            // A variable needs no more than it takes to outweigh the rest of each of its rows.
            double[] terms = [.. support.Select(j => Math.Abs(row.Coefficients[j]) * sizes[j]), Finite(row.Lower), Finite(row.Upper)];
            var (first, second) = (terms.Max(), terms.OrderDescending().ElementAt(1));
            foreach (var (k, j) in support.Index())
            {
                needs[j] = Math.Max(needs[j], (terms[k] == first ? second : first) / Math.Abs(row.Coefficients[j]));
            }
        }

        return Balance(
            block,
            [.. sizes.Select((size, j) => size < 1 ? size : needs[j] > 0 ? Math.Min(1, Headroom * needs[j]) : 1)],
            [.. block.Polytope.Lower.Zip(block.Polytope.Upper, (low, high) => Math.Max(-low, high))]);

        static double Finite(double side) => double.IsFinite(side) ? Math.Abs(side) : 0;
    }

    /// <summary>Better units, once the ranges are known. A range that is only rounding noise about zero says nothing.</summary>
    public static double[] FromRanges(Block block)
    {
        var earlier = block.Polytope.Scale;
        var growth = Math.Max(1, Headroom * FinestNumber(block));
        var units = earlier.Select((unit, j) => Math.Max(-block.Least[j], block.Most[j]) is var size && size > Noise * unit
            && double.IsFinite(size) ? Math.Min(size, growth * unit) : unit);
        return Balance(block, [.. units], earlier);
    }

    /// <summary>The smallest end or width of the range of a variable or a row, in the present units, that is not zero.</summary>
    private static double FinestNumber(Block block)
    {
        var scale = block.Polytope.Scale;
        var ends = scale.Select((unit, j) => (Lower: block.Least[j], Upper: block.Most[j], Unit: unit));
        var sides = block.Polytope.Rows.Select((row, i) => (row.Lower, row.Upper, Unit: LargestTerm(block, i, scale)));
        return ends.Concat(sides)
            .SelectMany(range => SizesOf(range.Lower / range.Unit, range.Upper / range.Unit)).Where(size => size > Noise)
            .DefaultIfEmpty(1).Min();

        static double[] SizesOf(double low, double high) =>
            [Math.Abs(low), Math.Abs(high), high - low > 1e-13 * Math.Abs(high) ? high - low : 0];
    }

    /// <summary>Raises each unit that would leave its variable negligible in all its rows, but not past its ceiling.</summary>
    private static double[] Balance(Block block, double[] units, double[] ceilings)
    {
        var weights = new double[block.Size];
        foreach (var (i, row) in block.Polytope.Rows.Index())
        {
            var largest = LargestTerm(block, i, units);
            Array.ForEach(block.Supports[i], j => weights[j] = Math.Max(weights[j], Math.Abs(row.Coefficients[j]) * units[j] / largest));
        }

        return [.. units.Select((unit, j) => Math.Clamp(ceilings[j], unit, weights[j] > 0 ? unit / weights[j] : unit))];
    }

    private static double LargestTerm(Block block, int row, double[] units) =>
        block.Supports[row].Select(j => Math.Abs(block.Polytope.Rows[row].Coefficients[j]) * units[j]).DefaultIfEmpty().Max();
}
