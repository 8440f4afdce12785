namespace DecisionOpt.Solvers;

/// <summary>Optimisation-based bound tightening: the range of each of some rows over a linear program's set.</summary>
/// <remarks>
/// Each side takes one linear program, and becomes its certified bound. A side that an earlier solution attains cannot
/// be tightened, and is filtered out (Gleixner, Berthold, Müller and Weltge, 2017).
/// </remarks>
internal static class BoundTightening
{
    /// <summary>The rows with their sides moved in as far as the set allows; null if the set is empty.</summary>
    public static RangedRow[]? Tighten(this WarmLp lp, IReadOnlyList<RangedRow> rows)
    {
        RangedRow[] tightened = [.. rows];
        var cost = new double[lp.ColumnCount];
        foreach (int sign in (ReadOnlySpan<int>)[1, -1])
        {
            var isAttained = new bool[rows.Count];
            for (int i = 0; i < tightened.Length; i++)
            {
                if (isAttained[i])
                {
                    continue;
                }

                lp.Context.Checkpoint();
                RangedRow row = tightened[i];
                Array.Clear(cost);
                row.AddTo(cost, sign);
                SolveStatus status = lp.Minimize(cost);
                if (status == SolveStatus.Infeasible)
                {
                    return null;
                }

                double side = Math.Clamp(sign * lp.Bound, row.Lower, row.Upper);
                tightened[i] = sign > 0 ? row with { Lower = side } : row with { Upper = side };
                for (int k = i + 1; k < tightened.Length && status == SolveStatus.Optimal; k++)
                {
                    RangedRow later = tightened[k];
                    isAttained[k] = isAttained[k]
                        || (sign > 0 ? later.Dot(lp.Point) <= later.Lower : later.Dot(lp.Point) >= later.Upper);
                }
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
