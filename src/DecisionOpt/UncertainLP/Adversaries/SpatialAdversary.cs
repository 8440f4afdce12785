using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Searches the space of rival plans, so its work depends on the number of decisions and hardly on the evidence.</summary>
/// <remarks>
/// In a region, put the cut ℓⱼ ≤ Qⱼ from its centre in place of each cell's cost. The regret against x′ is then at most
///   c·(x̄ − x′) + max over f of Σ wⱼ(f)·(Qⱼ(x̄) − ℓⱼ(x′)),
/// which is convex in x′, so over a polyhedron it is largest at a vertex or along a ray. The region with the highest such bound
/// is probed at that peak. If the cuts are exact there, the bound is attained. If not, the region is split along the kink of the
/// cell that errs most. A fractional peak splits the region as in branch and bound, and an infeasible one is cut off.
/// </remarks>
internal sealed class SpatialAdversary : IAdversary
{
    /// <summary>The most numbers that the open regions may hold together.</summary>
    private const long MaxMemory = 60_000_000;

    private readonly TwoStageProgram _program;
    private readonly UpperExpectation _upper;
    private readonly Rivals _rivals;
    private readonly SolveContext _context;
    private readonly Tangents _tangents;
    private readonly double[] _cells, _firstStageCost;
    private readonly PriorityQueue<Region, double> _open = new();
    private Challenge _challenge = null!;
    private double _setAside;
    private long _memory;

    public SpatialAdversary(TwoStageProgram program, UpperExpectation upper, Rivals rivals, SolveContext context)
    {
        (_program, _upper, _rivals, _context) = (program, upper, rivals, context);
        (_cells, _firstStageCost) = (new double[program.CellCount], [.. program.FirstStage.Cost, program.FirstStage.Offset]);
        double[][] axes = [.. Enumerable.Range(0, Dimension).Select(j => Shapes.Plane(Dimension, [j], [1], 0))];
        _tangents = new Tangents(program, Enumerable.Range(0, program.Pieces.Length), axes, context);
    }

    private int Dimension => _program.PlanVariables.Length;

    private double TypicalSize => Dense.MaxNorm(_challenge.Rival!.Plan);

    public void Search(Challenge challenge)
    {
        (_challenge, _setAside, _memory) = (challenge, double.NegativeInfinity, 0);
        _open.Clear();
        foreach (var shape in Shapes.Of(_program.FirstStage, challenge.Rival!.Plan))
        {
            Open(shape);
        }

        while (_open.TryDequeue(out var region, out _))
        {
            challenge.Limit(Math.Max(region.Bound, _setAside));
            if (region.Bound <= challenge.Threshold || challenge.IsGoodEnough)
            {
                return;
            }

            EarlyEnd.ThrowIfStopped(_context);
            _memory -= SizeOf(region.Shape);
            if (region.Shape.IsRay(region.Peak))
            {
                RefineAlongRay(region);
            }
            else
            {
                RefineAtVertex(region);
            }
        }

        challenge.Limit(_setAside);
    }

    public void Dispose() => _tangents.Dispose();

    private void RefineAtVertex(Region region)
    {
        double[] plan = PlanAt(region.Shape[region.Peak]);
        var probe = _tangents.At(plan);
        int fractional = _program.FirstStage.IntegerColumns.FirstOrDefault(j => !double.IsInteger(plan[j]), -1);
        if (probe.Costs is not null && fractional < 0 && _challenge.Value < _challenge.Offer(probe.Costs))
        {
            _rivals.Keep(probe.Costs);
        }

        if (region.Bound > _challenge.Threshold && TrySplit(region, probe, _challenge.Favouring(region.Center.Evaluate(region.Shape[region.Peak], _cells))))
        {
            return;
        }

        if (region.Bound > _challenge.Threshold && fractional >= 0)
        {
            Open(region.Shape.Below(Shapes.Plane(Dimension, [fractional], [1], -Math.Floor(plan[fractional]))));
            Open(region.Shape.Below(Shapes.Plane(Dimension, [fractional], [-1], Math.Ceiling(plan[fractional]))));
            return;
        }

        _setAside = Math.Max(_setAside, region.Bound);
    }

    /// <summary>Looks along a ray for a steeper cut. If there is none, the cost is unbounded under the ray's distribution.</summary>
    private void RefineAlongRay(Region region)
    {
        Dense.Scale(region.Center.Evaluate(region.Shape[region.Peak], _cells), -1);
        double[][] distribution = _upper.Maximize(_cells).Distribution;
        if (!_tangents.Along(region.Shape, region.Peak, TypicalSize).Any(probe => TrySplit(region, probe, distribution)))
        {
            _rivals.BestUnder(distribution);
            throw EarlyEnd.GaveUp(_context);
        }
    }

    private bool TrySplit(Region region, Tangents.Touch probe, double[][] distribution)
    {
        if (_tangents.Split(region.Shape, region.Center, region.Peak, probe, _program.CellWeights(distribution)) is not var (first, second))
        {
            return false;
        }

        Open(first);
        Open(second);
        return true;
    }

    /// <summary>Bounds a region, and queues it unless that settles it.</summary>
    private void Open(VertexPolyhedron? part)
    {
        if (_tangents.Center(part, TypicalSize) is not var (shape, center))
        {
            return;
        }

        var (peak, bound) = (-1, double.NegativeInfinity);
        for (int generator = 0; generator < shape.Count; generator++)
        {
            double firstStage = Dense.Dot(_firstStageCost, shape[generator]);
            double[] cells = center.Evaluate(shape[generator], _cells);
            double height = shape.IsRay(generator) ? HeightAlong(firstStage, cells) : _challenge.Against(firstStage, cells);
            (peak, bound) = height > bound ? (generator, height) : (peak, bound);
        }

        if (bound <= _challenge.Threshold)
        {
            _setAside = Math.Max(_setAside, bound);
            return;
        }

        _open.Enqueue(new Region(shape, center, bound, peak), -bound);
        if ((_memory += SizeOf(shape)) > MaxMemory || shape.Count > Shapes.MaxGenerators)
        {
            throw EarlyEnd.TooLarge();
        }
    }

    /// <summary>+∞ if the bound rises along a ray with these slopes, and otherwise −∞.</summary>
    private double HeightAlong(double firstStage, double[] cells)
    {
        Dense.Scale(cells, -1);
        return _upper.Of(cells) - firstStage > 1e-10 * (Math.Abs(firstStage) + Dense.MaxNorm(cells)) + 1e-13
            ? double.PositiveInfinity
            : double.NegativeInfinity;
    }

    /// <summary>A vertex as a plan, rid of the rounding that puts it just outside a bound or just beside a whole number.</summary>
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
            plan[j] = Math.Abs(plan[j] - Math.Round(plan[j])) <= 1e-9 * Math.Max(1, Math.Abs(plan[j])) ? Math.Round(plan[j]) : plan[j];
        }

        return plan;
    }

    private long SizeOf(VertexPolyhedron shape) => 50 + (_cells.Length + shape.Count) * (shape.Dimension + 2);

    /// <summary>A polyhedron of plans with the probe at its centre, its bound, and the generator that gives that.</summary>
    private sealed record Region(VertexPolyhedron Shape, Tangents.Touch Center, double Bound, int Peak);
}
