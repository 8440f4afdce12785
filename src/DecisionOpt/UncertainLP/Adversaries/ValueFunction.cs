using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>One group's cost as a function of its tenders, under each of its options, listed in full.</summary>
/// <remarks>
/// Any feasible value of the tenders is a convex combination of the facets' vertices, plus rays, and under any option
/// its cost is the least that such a combination gives.
/// </remarks>
/// <param name="Tenders">The functions of the plan that the group's cost depends on.</param>
/// <param name="Facets">The parts of the space of tenders on which that cost is linear.</param>
/// <param name="Sources">The group's imprecise sources.</param>
/// <param name="Cells">The group's cells among the program's.</param>
/// <param name="Options">Each way to pick an extreme distribution for every source, with its cell weights.</param>
internal sealed record ValueFunction(
    Tenders Tenders, Facets Facets, int[] Sources, int[] Cells, (double[][] Distributions, double[] Weights)[] Options)
{
    private const int MaxTenders = 4;
    private const int MaxCells = 1000;
    private const int MaxOptions = 2000;

    /// <summary>The work of listing one, in expected-cost solves. Each tender multiplies the facets.</summary>
    public static double EstimatedSolves(TwoStageProgram program, int[] pieces)
    {
        Piece[] members = [.. pieces.Select(index => program.Pieces[index])];
        double share = members.Sum(piece => piece.ScenarioCount) / program.ScenarioCount;
        double kinks = members.Sum(piece => piece.ScenarioCount * piece.Problem.RowCount);
        return Tenders.Of(members, program.PlanVariables.Length, MaxTenders) is { } tenders
            ? share * Math.Pow(kinks, tenders.Forms.Length / 2.0)
            : double.PositiveInfinity;
    }

    /// <summary>The value function of some pieces; null with too many tenders, cells, options or facets.</summary>
    public static ValueFunction? Of(
        TwoStageProgram program, int[] pieces, double[] feasiblePlan, int maxFacets, SolveContext context)
    {
        Piece[] members = [.. pieces.Select(index => program.Pieces[index])];
        int[] sources = [.. members.SelectMany(piece => piece.ImpreciseSources).Distinct()];
        if (members.Sum(piece => piece.CellCount) > MaxCells
            || Tenders.Of(members, feasiblePlan.Length, MaxTenders) is not { } tenders
            || Combinations.ExtremesOf(sources.Select(k => program.Sources[k].Set), MaxOptions) is not { } extremes)
        {
            return null;
        }

        using var oracle = new SubgradientOracle(program, pieces, tenders.Axes, context);
        double[] lower = program.FirstStage.Lower, upper = program.FirstStage.Upper, start = tenders.At(feasiblePlan);
        var box = Shapes.OfBox(tenders.Least(lower, upper), tenders.Least(upper, lower), start);
        if (Facets.Explore(oracle, box, Dense.MaxNorm(start), maxFacets, context) is not { } facets)
        {
            return null;
        }

        int[] cells = [.. members.SelectMany(piece => piece.Cells)];
        return new ValueFunction(tenders, facets, sources, cells, [..
            from option in Combinations.Of(extremes)
            let weights = program.CellWeights(program.EqualSplitBut(sources, option))
            select (option, Array.ConvertAll(cells, cell => weights[cell]))]);
    }

    /// <summary>The option under which a rival gains most on a target.</summary>
    public int OptionFor(PlanCosts target, PlanCosts rival)
    {
        double[] gains = [.. Cells.Select(cell => target.Cells[cell] - rival.Cells[cell])];
        return Enumerable.Range(0, Options.Length).MaxBy(option => Dense.Dot(Options[option].Weights, gains));
    }

    /// <summary>The group against a target plan, without the options that another dominates at every corner.</summary>
    /// <returns>That function, and for each option the expected cost at each corner less the target's.</returns>
    public (ValueFunction Group, double[][] Costs) Against(PlanCosts target)
    {
        double[] own = [.. Cells.Select(cell => target.Cells[cell])];
        List<(int Option, double[] Costs)> kept = [];
        foreach (var (index, (_, weights)) in Options.Index())
        {
            double targetCost = Dense.Dot(weights, own);
            double[] costs =
                [.. Facets.Costs.Select((at, k) => Dense.Dot(weights, at) - targetCost * Facets.Corners[k][^1])];
            if (!kept.Exists(other => Matches(other.Costs, costs)))
            {
                kept.RemoveAll(other => Matches(costs, other.Costs));
                kept.Add((index, costs));
            }
        }

        var reduced = this with { Options = [.. kept.Select(entry => Options[entry.Option])] };
        return (reduced, [.. kept.Select(entry => entry.Costs)]);
    }

    private static bool Matches(double[] better, double[] worse)
    {
        int k = 0;
        while (k < worse.Length && better[k] <= worse[k] + Tolerance.Residue / 10 * (1 + Math.Abs(worse[k])))
        {
            k++;
        }

        return k == worse.Length;
    }
}
