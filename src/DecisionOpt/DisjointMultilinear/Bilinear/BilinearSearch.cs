using DecisionOpt.Solvers;
using DecisionOpt.Solvers.Simplex;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Branch and bound for a bilinear form, on boxes, with the bound of <see cref="ProductRelaxation"/>.</summary>
/// <remarks>Each node climbs from the relaxation's x, and splits the variable whose products the relaxation gets most wrong.</remarks>
internal sealed class BilinearSearch(BilinearForm form, SolveContext context) : INodeSolver<BilinearSearch.Node>
{
    private const int StepsPerCheck = 20;
    private const int StepLimit = 600;

    /// <summary>How far a split leans from the middle of a range toward the relaxation's value.</summary>
    private const double Lean = 0.3;

    /// <summary>
    /// The error of an unconverged relaxation, as a share of the range of a cost. Only a split shrinks it for a variable in no product.
    /// </summary>
    private const double LinearShare = 1e-2;

    private readonly DenseSimplex _overX = new(form.X.Polytope, context.Checkpoint);
    private readonly DenseSimplex _overY = new(form.Y.Polytope, context.Checkpoint);
    private readonly MountainClimber _climber = new(form.Problem, context);
    private readonly double[] _point = new double[form.Problem.Region.Size];
    private ProductRelaxation? _relaxation;

    public static Minimum Run(BilinearForm form, Incumbent best, SearchSettings settings)
    {
        var root = new Node(Box.Around(form.X), Box.Around(form.Y), null);
        var openLimit = Math.Max(100, 1_000_000 / (form.X.Size * form.Y.Size));
        return new BranchAndBound<Node>(() => new BilinearSearch(form, settings.Context), diveLength: 3, settings) { OpenLimit = openLimit }
            .Run(root, form.Problem.TermwiseBound, best);
    }

    public void Expand(Node node, double bound, Incumbent best, Stack<(Node Node, double Bound)> children)
    {
        if (node.X.Enter(form.X, _overX) is not { } x || node.Y.Enter(form.Y, _overY) is not { } y)
        {
            return;
        }

        _relaxation ??= new ProductRelaxation(form.Matrix, x, y);
        _relaxation.Load(x, y, node.Start);
        if (best.TryDrop(bound = Math.Max(bound, Relax(_relaxation, best.Cutoff))))
        {
            return;
        }

        var moments = _relaxation.Moments();
        ClimbFrom(moments, best);
        var (onX, variable) = ChooseVariable(moments, x, y);
        if (bound >= best.Cutoff || variable < 0)
        {
            best.Drop(bound);
            return;
        }

        var (frame, mean) = onX ? (x, moments[variable + 1, 0]) : (y, moments[0, variable + 1]);
        var (low, high) = (frame.Lower[variable], frame.Upper[variable]);
        var at = Math.Clamp((Lean * Math.Clamp(mean, low, high)) + ((1 - Lean) * (low + high) / 2), low, high);
        var rest = new Node(Box.Of(x), Box.Of(y), _relaxation.Save());
        foreach (var part in new[] { Box.Of(frame).With(variable, low, at), Box.Of(frame).With(variable, at, high) })
        {
            children.Push((onX ? rest with { X = part } : rest with { Y = part }, bound));
        }
    }

    /// <summary>Steps until the bound reaches the cutoff, or the estimates have settled too far below it.</summary>
    private double Relax(ProductRelaxation relaxation, double cutoff)
    {
        var previous = double.NegativeInfinity;
        for (var steps = StepsPerCheck; ; steps += StepsPerCheck)
        {
            for (var k = 0; k < StepsPerCheck; k++)
            {
                relaxation.Step();
            }

            var (primal, dual) = (relaxation.PrimalEstimate, relaxation.DualEstimate);
            var doubt = Math.Abs(primal - dual) + Math.Abs(dual - previous);
            var isLast = steps >= StepLimit || dual + doubt < cutoff || context.ShouldStop;
            if ((isLast || dual >= cutoff) && relaxation.Bound(_overX, _overY) is var bound && (isLast || bound >= cutoff))
            {
                return bound;
            }

            previous = dual;
        }
    }

    private void ClimbFrom(Grid moments, Incumbent best)
    {
        for (var i = 0; i < form.X.Size; i++)
        {
            _point[form.X.Places[i]] = moments[i + 1, 0];
        }

        for (var j = 0; j < form.Y.Size; j++)
        {
            _point[form.Y.Places[j]] = moments[0, j + 1];
        }

        best.Offer(_climber.Climb(_point), _point);
    }

    /// <summary>The variable whose products gain the most from not being true products, or −1 if every box is a point.</summary>
    private (bool OnX, int Variable) ChooseVariable(Grid moments, SlackFrame x, SlackFrame y)
    {
        var (gainsX, gainsY) = (new double[form.X.Size], new double[form.Y.Size]);
        for (var i = 1; i <= gainsX.Length; i++)
        {
            for (var j = 1; j <= gainsY.Length; j++)
            {
                var gain = form.Matrix[i, j] * ((moments[i, 0] * moments[0, j]) - moments[i, j]);
                gainsX[i - 1] += gain;
                gainsY[j - 1] += gain;
            }
        }

        var (forX, forY) = (Best(gainsX, x, form.X), Best(gainsY, y, form.Y));
        return forX.Gain >= forY.Gain ? (true, forX.Variable) : (false, forY.Variable);

        static (double Gain, int Variable) Best(double[] gains, SlackFrame frame, BilinearSide side) => gains
            .Select((gain, j) => (Math.Abs(gain) + (LinearShare * side.LoneCosts[j] * (frame.Upper[j] - frame.Lower[j])), j))
            .Where(entry => frame.Upper[entry.j] - frame.Lower[entry.j] > 1e-9 * side.Polytope.Scale[entry.j])
            .Append((-1, -1)).Max();
    }

    internal sealed record Node(Box X, Box Y, ProductRelaxation.WarmStart? Start);

    /// <summary>The box of one side. A child keeps its parent's frame for the side that was not split.</summary>
    internal sealed record Box(double[] Lower, double[] Upper, SlackFrame? Frame)
    {
        public static Box Around(BilinearSide side) => new(side.Polytope.Lower, side.Polytope.Upper, null);

        public static Box Of(SlackFrame frame) => new(frame.Lower, frame.Upper, frame);

        public Box With(int variable, double low, double high)
        {
            var box = new Box([.. Lower], [.. Upper], null);
            (box.Lower[variable], box.Upper[variable]) = (low, high);
            return box;
        }

        /// <summary>Confines a solver to the box, and gives its frame; null if the side has no point in it.</summary>
        public SlackFrame? Enter(BilinearSide side, DenseSimplex simplex)
        {
            SlackFrame.Confine(simplex, Lower, Upper);
            return Frame ?? SlackFrame.Of(side, [.. Lower], [.. Upper], simplex);
        }
    }
}
