using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>A spatial branch and bound over the rival plans, whose work hardly depends on the evidence.</summary>
/// <remarks>
/// In a region, put the cut ℓⱼ ≤ Qⱼ from its centre in place of each cell's cost. The regret against x′ is at most
///   c·(x̄ − x′) + max over f of Σ wⱼ(f)·(Qⱼ(x̄) − ℓⱼ(x′)),
/// which is convex in x′, so over a polyhedron it is largest at a vertex or along a ray. A region is probed at that
/// peak. If the cuts are exact there, the bound is attained. If not, the region is split along the kink of the cell
/// that errs most. A fractional peak is branched on, and an infeasible one is cut off.
/// The next target takes over the leaves, each with its bound eased by that target's regret against the last one.
/// </remarks>
internal sealed class SpatialAdversary : IAdversary, INodeSolver<SpatialAdversary.PlanRegion?, Candidate>, IDisposable
{
    private const int MaxDecisions = 12, MaxCells = 20_000;

    /// <summary>Along a dive the probes lie close together, which spares the scenarios many pivots.</summary>
    private const int DiveLength = 16;

    /// <summary>The most numbers that the leaves may hold. Past half of this, the pruned ones are not kept.</summary>
    private const long MaxMemory = 60_000_000;

    private readonly SolverFactory _solvers;
    private readonly TwoStageProgram _program;
    private readonly SubgradientOracle _oracle;
    private readonly double[] _cells, _firstStageCost;
    private readonly HashSet<PlanRegion> _leaves = [];
    private SeparationProblem _problem = null!;
    private Stack<(PlanRegion?, double)> _children = null!;
    private long _memory;

    /// <summary>The target that the leaves were bounded for, if they cover every plan.</summary>
    private PlanCosts? _leavesTarget;

    public SpatialAdversary(SolverFactory solvers)
    {
        _solvers = solvers;
        _program = solvers.Program;
        _cells = new double[_program.CellCount];
        _firstStageCost = [.. _program.FirstStage.Cost, _program.FirstStage.Offset];
        double[][] axes = [.. Enumerable.Range(0, Dimension).Select(j => Shapes.Plane(Dimension, [j], [1], 0))];
        _oracle = new SubgradientOracle(_program, Enumerable.Range(0, _program.Pieces.Length), axes, solvers.Context);
    }

    public string Name => "spatial branch and bound";

    private int Dimension => _program.PlanVariables.Length;

    private double[] BestRival => _problem.Best.Solution!.Costs.Plan;

    /// <summary>
    /// The work of a search, in expected-cost solves. Each decision multiplies the regions, and by more the more
    /// groups there are to give the cost kinks of their own.
    /// </summary>
    public static double EstimatedSolves(SolverFactory solvers) =>
        solvers.Program is { HasIntegerRecourse: false, CellCount: <= MaxCells, PlanVariables.Length: <= MaxDecisions }
            ? 1.5 * Math.Pow(2 * Math.Pow(solvers.Upper.Groups.Length, 0.25), solvers.Program.PlanVariables.Length)
            : double.PositiveInfinity;

    public void Search(SeparationProblem problem)
    {
        _problem = problem;
        var tree = new BranchAndBound<PlanRegion?, Candidate>(() => this, _solvers.Context)
        {
            DiveLength = DiveLength,
            OpenLimit = int.MaxValue,
            AfterRound = _ => !problem.HasDeepCut && problem.Verdict is null,
        };
        var limit = tree.Run(root: null, double.NegativeInfinity, problem.Best);
        problem.StopUnlessSeparated(limit);
    }

    // The tree has one worker, so this uses the problem's own incumbent.
    public void Expand(PlanRegion? node, double bound, Incumbent<Candidate> best, Stack<(PlanRegion?, double)> children)
    {
        _children = children;
        if (node is null)
        {
            Begin();
            return;
        }

        // The leaves do not cover every plan while one is being replaced, and a stop may come at any time.
        var target = _leavesTarget;
        _leavesTarget = null;
        _leaves.Remove(node);
        _memory -= node.Size;
        if (node.Center is null)
        {
            Open(node.Shape);
        }
        else if (!(node.Shape.IsRay(node.Peak) ? TrySplitAlongRay(node) : TrySplitAtVertex(node)))
        {
            Close(node);
        }

        _leavesTarget = _memory <= MaxMemory / 2 ? target : null;
    }

    public void Dispose() => _oracle.Dispose();

    /// <summary>Makes the root's children: the last target's leaves if there are any, or the first stage.</summary>
    private void Begin()
    {
        double drift = _leavesTarget is { } last ? _problem.RegretAgainst(last.FirstStage, last.Cells) : 0;
        PlanRegion[] regions = _leavesTarget is null
            ? [.. Shapes.Of(_program.FirstStage, BestRival).Select(all => new PlanRegion(all, double.NegativeInfinity))]
            : [.. _leaves.Select(leaf => new PlanRegion(leaf.Shape, leaf.Bound - drift))];
        _leaves.Clear();
        _memory = 0;
        Array.ForEach(regions, Push);
        _leavesTarget = _memory <= MaxMemory / 2 ? _problem.Target : null;
    }

    private bool TrySplitAtVertex(PlanRegion region)
    {
        double[] plan = PlanAt(region.Shape[region.Peak]);
        var probe = _oracle.At(plan);
        int fractional = _program.FirstStage.IntegerColumns.FirstOrDefault(j => !double.IsInteger(plan[j]), -1);
        if (probe.Costs is { } rival && fractional < 0 && _program.Admits(plan, _solvers.Context)
            && _problem.Regret < _problem.Offer(rival))
        {
            _solvers.Rivals.Keep(rival);
        }

        if (region.Bound >= _problem.Best.Cutoff)
        {
            return false;
        }

        if (TrySplit(region, probe, _problem.Favouring(region.Center!.Evaluate(region.Shape[region.Peak], _cells))))
        {
            return true;
        }

        if (fractional >= 0)
        {
            Open(region.Shape.Below(Shapes.Plane(Dimension, [fractional], [1], -Math.Floor(plan[fractional]))));
            Open(region.Shape.Below(Shapes.Plane(Dimension, [fractional], [-1], Math.Ceiling(plan[fractional]))));
        }

        return fractional >= 0;
    }

    /// <summary>Looks along a ray for a steeper cut. With none, the cost is unbounded under its distribution.</summary>
    private bool TrySplitAlongRay(PlanRegion region)
    {
        Dense.Scale(region.Center!.Evaluate(region.Shape[region.Peak], _cells), -1);
        double[][] distribution = _solvers.Upper.Maximizer(_cells);
        var probes = _oracle.Along(region.Shape, region.Peak, Dense.MaxNorm(BestRival));
        if (probes.Any(probe => TrySplit(region, probe, distribution)))
        {
            return true;
        }

        _solvers.Rivals.BestUnder(distribution, _problem);
        return false;
    }

    private bool TrySplit(PlanRegion region, SubgradientCuts probe, double[][] distribution)
    {
        var parts = _oracle.Split(region.Shape, region.Center!, region.Peak, probe, _program.CellWeights(distribution));
        Open(parts?.First);
        Open(parts?.Second);
        return parts is not null;
    }

    /// <summary>Bounds a region afresh.</summary>
    private void Open(VertexPolyhedron? part)
    {
        if (_oracle.Center(part, Dense.MaxNorm(BestRival)) is not var (shape, center))
        {
            return;
        }

        (int Generator, double Regret) peak = (-1, double.NegativeInfinity);
        for (int generator = 0; generator < shape.Count; generator++)
        {
            double firstStage = Dense.Dot(_firstStageCost, shape[generator]);
            double[] cells = center.Evaluate(shape[generator], _cells);
            double regret =
                shape.IsRay(generator) ? RegretAlong(firstStage, cells) : _problem.RegretAgainst(firstStage, cells);
            peak = regret > peak.Regret ? (generator, regret) : peak;
        }

        Push(new PlanRegion(shape, -peak.Regret, center, peak.Generator));
    }

    private void Push(PlanRegion region)
    {
        if (region.Bound >= _problem.Best.Cutoff)
        {
            Close(region);
            return;
        }

        _leaves.Add(region);
        _children.Push((region, region.Bound));
        if ((_memory += region.Size) > MaxMemory || region.Shape.Count > Shapes.MaxGenerators)
        {
            throw new SolveStoppedException(LimitReason.Iterations);
        }
    }

    private void Close(PlanRegion region)
    {
        _problem.Best.Prune(region.Bound);
        var leaf = new PlanRegion(region.Shape, region.Bound);
        if (_memory <= MaxMemory / 2)
        {
            _leaves.Add(leaf);
            _memory += leaf.Size;
        }
    }

    /// <summary>+∞ if the bound on the regret rises along a ray with these slopes, and otherwise −∞.</summary>
    private double RegretAlong(double firstStage, double[] cells)
    {
        Dense.Scale(cells, -1);
        double noise = Tolerance.Noise * (Math.Abs(firstStage) + Dense.MaxNorm(cells)) + Tolerance.Residue;
        return _solvers.Upper.Of(cells) - firstStage > noise / 10 ? double.PositiveInfinity : double.NegativeInfinity;
    }

    /// <summary>A vertex as a plan, rid of the rounding that puts it outside a bound or beside an integer.</summary>
    private double[] PlanAt(ReadOnlySpan<double> vertex)
    {
        var stage = _program.FirstStage;
        var plan = new double[Dimension];
        for (int j = 0; j < plan.Length; j++)
        {
            plan[j] = Math.Clamp(vertex[j], stage.Lower[j], stage.Upper[j]);
        }

        foreach (int j in stage.IntegerColumns)
        {
            double nearest = Math.Round(plan[j]);
            bool isInteger = Math.Abs(plan[j] - nearest) <= Tolerance.Residue * Math.Max(1, Math.Abs(nearest));
            plan[j] = isInteger ? nearest : plan[j];
        }

        return plan;
    }

    /// <summary>
    /// A polyhedron of plans and its bound; and, if that is fresh, the cuts of its centre and the generator at its
    /// peak.
    /// </summary>
    internal sealed record PlanRegion(
        VertexPolyhedron Shape, double Bound, SubgradientCuts? Center = null, int Peak = -1)
    {
        /// <summary>About how many numbers it holds.</summary>
        public long Size => (Shape.Count + 4L) * (Shape.Dimension + 2) + (Center?.Cuts.Length ?? 0);
    }
}
