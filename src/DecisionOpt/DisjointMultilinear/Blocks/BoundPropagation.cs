namespace DecisionOpt.DisjointMultilinear;

/// <summary>Narrows a box by the rows of a block: no term can exceed a row's limit less the least that the other terms add up to.</summary>
internal static class BoundPropagation
{
    private const int PassLimit = 30;
    private const double Slack = 1e-9;

    /// <summary>Narrows the box in place. False when no point of the block is left in it.</summary>
    public static bool Tighten(Block block, double[] lower, double[] upper)
    {
        var rows = block.Polytope.Rows;
        var changed = true;
        for (var pass = 0; changed && pass < PassLimit; pass++)
        {
            changed = false;
            for (var k = 0; k < rows.Count; k++)
            {
                // Sweeping back and forth carries a bound along a whole chain of comparisons in either direction.
                var i = pass % 2 == 0 ? k : rows.Count - 1 - k;
                var (coefficients, support) = (rows[i].Coefficients, block.Supports[i]);
                if (!Apply(coefficients, support, 1, rows[i].Upper, lower, upper, ref changed)
                    || !Apply(coefficients, support, -1, -rows[i].Lower, lower, upper, ref changed))
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>Applies sign · coefficients · x ≤ limit.</summary>
    private static bool Apply(
        double[] coefficients, int[] support, int sign, double limit, double[] lower, double[] upper, ref bool changed)
    {
        if (double.IsInfinity(limit))
        {
            return true;
        }

        var (room, size) = (limit, Math.Abs(limit));
        foreach (var j in support)
        {
            var a = sign * coefficients[j];
            var least = a * (a > 0 ? lower[j] : upper[j]);
            (room, size) = (room - least, size + Math.Abs(least));
        }

        if (!double.IsFinite(room))
        {
            return true;
        }

        if (room < 0)
        {
            // A miss within rounding is left to the simplex method to judge.
            return room >= -Slack * (size + LargestTerm(coefficients, support, lower, upper));
        }

        foreach (var j in support)
        {
            var a = sign * coefficients[j];
            var span = Math.Abs(a) * (upper[j] - lower[j]);
            if (room < (1 - 1e-6) * span && span > 1e-7 * size && size < 1e6 * Math.Max(room, Math.Abs(a)))
            {
                // An end that is the small difference of huge numbers must give way by their rounding.
                var end = (a > 0 ? lower[j] : upper[j]) + (room / a);
                end += size > 1e3 * Math.Abs(a) * Math.Max(1, Math.Abs(end)) ? 1e-15 * size / a : 0;
                (lower[j], upper[j]) = a > 0 ? (lower[j], end) : (end, upper[j]);
                changed = true;
            }
        }

        return true;
    }

    private static double LargestTerm(double[] coefficients, int[] support, double[] lower, double[] upper) =>
        support.Select(j => Math.Abs(coefficients[j]) * Math.Min(1, upper[j] - lower[j])).DefaultIfEmpty().Max();
}
