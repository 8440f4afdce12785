namespace DecisionOpt.Solvers;

/// <summary>Optimisation-based bound tightening: the range of each of some rows over a linear program's set.</summary>
/// <remarks>
/// Each side takes one linear program, and becomes its certified bound. A side that an earlier solution attains cannot
/// be tightened, and is filtered out (Gleixner, Berthold, Müller and Weltge, 2017).
/// </remarks>
internal static class BoundTightening
{
    /// <summary>The rows with their sides moved in as far as the set allows; null if the set is empty.</summary>
    /// <param name="lp">The set.</param>
    /// <param name="rows">The rows, with sides that are known to hold.</param>
    /// <param name="isWanted">Whether to tighten a row's lower side (1) or upper side (−1). By default, all.</param>
    public static RangedRow[]? Tighten(this WarmLp lp, RangedRow[] rows, Func<int, int, bool>? isWanted = null)
    {
        RangedRow[] tightened = [.. rows];
        var cost = new double[lp.ColumnCount];

        // For each row, the least value seen so far, then the least of its negative.
        var seen = new double[2 * rows.Length];
        Array.Fill(seen, double.PositiveInfinity);
        for (int k = 0; k < seen.Length; k++)
        {
            int i = k % rows.Length, sign = k < rows.Length ? 1 : -1;
            RangedRow row = tightened[i];
            double side = sign > 0 ? row.Lower : -row.Upper;
            if (seen[k] <= side + Tolerance.Residue * Math.Abs(side) || isWanted?.Invoke(i, sign) == false)
            {
                continue;
            }

            lp.Context.Checkpoint();
            Array.Clear(cost);
            row.AddTo(cost, sign);
            if (lp.Minimize(cost) == SolveStatus.Infeasible)
            {
                return null;
            }

            side = Math.Clamp(sign * lp.Bound, row.Lower, row.Upper);
            tightened[i] = sign > 0 ? row with { Lower = side } : row with { Upper = side };
            for (int other = 0; other < rows.Length && double.IsFinite(lp.Bound); other++)
            {
                double value = rows[other].Dot(lp.Point);
                seen[other] = double.MinNative(seen[other], value);
                seen[rows.Length + other] = double.MinNative(seen[rows.Length + other], -value);
            }
        }

        return tightened;
    }

    /// <summary>Solves for new costs. An empty span asks for any feasible point.</summary>
    public static SolveStatus Minimize(this WarmLp lp, ReadOnlySpan<double> cost)
    {
        lp.SetCosts(cost);
        return lp.SolveOrStop();
    }

    public static void SetBox(this WarmLp lp, double[] lower, double[] upper)
    {
        for (int j = 0; j < lower.Length; j++)
        {
            lp.SetBounds(j, lower[j], upper[j]);
        }
    }
}
