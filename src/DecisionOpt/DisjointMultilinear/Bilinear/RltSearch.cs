using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>The box of one side. A child keeps its parent's frame for the side that was not split.</summary>
internal sealed record SideBox(double[] Lower, double[] Upper, SlackFrame? Frame = null, RangedRow[]? Rows = null);

/// <summary>A box for each side, and the state of the parent's relaxation.</summary>
internal sealed record RltNode(SideBox X, SideBox Y, RltWarmStart? Start);

/// <summary>Spatial branch and bound for a bilinear form, with the bound of <see cref="RltRelaxation"/>.</summary>
/// <remarks>A node climbs from the relaxed point, and splits the variable whose products are most violated.</remarks>
internal sealed class RltSearch(BilinearForm form, List<double[]>[] directions, SolveContext context)
    : INodeSolver<RltNode, double[]>, IDisposable
{
    private const int StepsPerCheck = 20;
    private const int StepLimit = 600;

    /// <summary>A bound by LPs costs about as much as this many steps, so it is tried no more often.</summary>
    private const int StepsPerLpBound = 120;

    /// <summary>How far a branching point leans from the middle of a range toward the relaxation's value.</summary>
    private const double Lean = 0.3;

    /// <summary>An unconverged relaxation's error, as a share of the range of a cost that is in no product.</summary>
    private const double LinearShare = 1e-2;

    /// <summary>The entries of all the warm starts that may wait in order of their bounds.</summary>
    private const int OpenEntries = 1_000_000;

    private readonly WarmLp _overX = form.X.OpenLp(context), _overY = form.Y.OpenLp(context);
    private readonly MountainClimber _climber = new(form.Problem, context);
    private RltRelaxation? _relaxation;

    public static Minimum<double[]> Run(BilinearForm form, Minimum<double[]> known, SearchSettings settings)
    {
        var context = settings.Context;
        List<double[]>[] directions = [form.X.Directions(context), form.Y.Directions(context)];
        Polytope x = form.X.Polytope, y = form.Y.Polytope;
        var root = new RltNode(new(x.Lower, x.Upper), new(y.Lower, y.Upper), null);
        var openLimit = Math.Max(100, OpenEntries / (form.X.Size * form.Y.Size));
        return settings.Improve(
            known, Routes.RltSearch, root, () => new RltSearch(form, directions, context), diveLength: 3, openLimit);
    }

    public void Expand(
        RltNode node, double bound, Incumbent<double[]> best, Stack<(RltNode Node, double Bound)> children)
    {
        _overX.SetBox(node.X.Lower, node.X.Upper);
        _overY.SetBox(node.Y.Lower, node.Y.Upper);
        if ((node.X.Frame ?? SlackFrame.Of(form.X, directions[0], _overX, node.X.Rows)) is not { } x
            || (node.Y.Frame ?? SlackFrame.Of(form.Y, directions[1], _overY, node.Y.Rows)) is not { } y)
        {
            return;
        }

        _relaxation ??= new RltRelaxation(form.Matrix, x, y);
        _relaxation.Load(x, y, node.Start);
        bound = Math.Max(bound, Relax(_relaxation, best.Cutoff));
        if (best.TryPrune(bound))
        {
            return;
        }

        var moments = _relaxation.Moments();
        ClimbFrom(moments, best);
        var onX = ChooseBranch(moments, form.Matrix, x, form.X);
        var onY = ChooseBranch(moments.Transposed(), form.Matrix.Transposed(), y, form.Y);
        var splitsX = onX.Score >= onY.Score;
        var (_, variable, at) = splitsX ? onX : onY;
        if (bound >= best.Cutoff || variable < 0)
        {
            best.Prune(bound);
            return;
        }

        var rest = new RltNode(new(x.Lower, x.Upper, x), new(y.Lower, y.Upper, y), _relaxation.Save());
        var frame = splitsX ? x : y;
        SideBox below = new(frame.Lower, [.. frame.Upper], Rows: frame.Rows);
        SideBox above = new([.. frame.Lower], frame.Upper, Rows: frame.Rows);
        below.Upper[variable] = at;
        above.Lower[variable] = at;
        children.Push((splitsX ? rest with { X = below } : rest with { Y = below }, bound));
        children.Push((splitsX ? rest with { X = above } : rest with { Y = above }, bound));
    }

    public void Dispose()
    {
        _overX.Dispose();
        _overY.Dispose();
        _climber.Dispose();
    }

    /// <summary>The rows' variable that gains most from its products being relaxed; −1 if the box is a point.</summary>
    private static (double Score, int Variable, double At) ChooseBranch(
        TiledMatrix moments, TiledMatrix costs, SlackFrame frame, BilinearSide side)
    {
        (double Score, int Variable, double At) best = (-1, -1, 0);
        for (var i = 0; i < side.Size; i++)
        {
            double low = frame.Lower[i], high = frame.Upper[i], gain = 0;
            for (var j = 1; j < costs.Columns; j++)
            {
                gain += costs[i + 1, j] * (moments[i + 1, 0] * moments[0, j] - moments[i + 1, j]);
            }

            var score = Math.Abs(gain) + LinearShare * Math.Abs(side.LoneCosts[i]) * (high - low);
            if (score >= best.Score && high - low > Tolerance.Noise * side.Units[i])
            {
                var at = Lean * Math.Clamp(moments[i + 1, 0], low, high) + (1 - Lean) * (low + high) / 2;
                best = (score, i, Math.Clamp(at, low, high));
            }
        }

        return best;
    }

    /// <summary>Steps until the bound reaches the cutoff, or the estimates have settled too far below it.</summary>
    private double Relax(RltRelaxation relaxation, double cutoff)
    {
        var previous = double.NegativeInfinity;
        for (var steps = StepsPerCheck; ; steps += StepsPerCheck)
        {
            for (var k = 0; k < StepsPerCheck; k++)
            {
                relaxation.Step();
            }

            var dual = relaxation.DualEstimate;
            var error = Math.Abs(relaxation.PrimalEstimate - dual) + Math.Abs(dual - previous);
            var isLast = steps >= StepLimit || dual + error < cutoff || context.ShouldStop;
            var bound = isLast || dual >= cutoff ? relaxation.Bound(_overX, overY: null) : double.NegativeInfinity;
            if (bound < cutoff && steps % StepsPerLpBound == 0 && (isLast || dual >= cutoff))
            {
                bound = relaxation.Bound(_overX, _overY);
            }

            if (isLast || bound >= cutoff)
            {
                return bound;
            }

            previous = dual;
        }
    }

    private void ClimbFrom(TiledMatrix moments, Incumbent<double[]> best)
    {
        var point = new double[form.Problem.Region.Size];
        for (var i = 0; i < form.X.Size; i++)
        {
            point[form.X.Places[i]] = moments[i + 1, 0];
        }

        for (var j = 0; j < form.Y.Size; j++)
        {
            point[form.Y.Places[j]] = moments[0, j + 1];
        }

        best.Offer(_climber.Climb(point), point);
    }
}
