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
/// The next target takes over the regions, each with its bound raised by that target's regret against the last one.
/// </remarks>
internal sealed class SpatialAdversary : IAdversary
{
    /// <summary>The most numbers that the settled regions may hold together. The open ones may hold twice as many.</summary>
    private const long MaxMemory = 30_000_000;

    private readonly TwoStageProgram _program;
    private readonly UpperExpectation _upper;
    private readonly Rivals _rivals;
    private readonly SolveContext _context;
    private readonly Tangents _tangents;
    private readonly double[] _cells, _firstStageCost;
    private readonly PriorityQueue<Region, double> _open = new();
    private readonly List<Region> _settled = [];
    private Challenge _challenge = null!;
    private double _setAside;
    private long _openMemory, _settledMemory;

    /// <summary>The target of the last search, if the regions that it left cover every plan.</summary>
    private PlanCosts? _lastTarget;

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
        Begin(challenge);
        while (_open.TryPeek(out var region, out _))
        {
            challenge.Limit(Math.Max(region.Bound, _setAside));
            if (region.Bound <= challenge.Threshold || challenge.IsGoodEnough)
            {
                break;
            }

            EarlyEnd.ThrowIfStopped(_context);
            _openMemory -= SizeOf(_open.Dequeue());
            if (region.Center is null)
            {
                Open(region.Shape);
            }
            else if (region.Shape.IsRay(region.Peak))
            {
                RefineAlongRay(region, region.Center);
            }
            else
            {
                RefineAtVertex(region, region.Center);
            }
        }

        challenge.Limit(_open.TryPeek(out var highest, out _) ? Math.Max(highest.Bound, _setAside) : _setAside);
        _lastTarget = _settledMemory <= MaxMemory ? challenge.Target : null;
    }

    public void Dispose() => _tangents.Dispose();

    private void Begin(Challenge challenge)
    {
        double drift = _lastTarget is null ? 0 : challenge.Against(_lastTarget.FirstStage, _lastTarget.Cells);
        Region[] regions = _lastTarget is null
            ? [.. Shapes.Of(_program.FirstStage, challenge.Rival!.Plan).Select(shape => new Region(shape, double.PositiveInfinity))]
            : [.. _settled.Concat(_open.UnorderedItems.Select(item => item.Element))
                .Select(old => new Region(old.Shape, old.Bound + drift))];
        (_challenge, _lastTarget, _setAside, _openMemory, _settledMemory) = (challenge, null, double.NegativeInfinity, 0, 0);
        _open.Clear();
        _settled.Clear();
        Array.ForEach(regions, File);
    }

    private void RefineAtVertex(Region region, Tangents.Touch center)
    {
        double[] plan = PlanAt(region.Shape[region.Peak]);
        var probe = _tangents.At(plan);
        int fractional = _program.FirstStage.IntegerColumns.FirstOrDefault(j => !double.IsInteger(plan[j]), -1);
        if (probe.Costs is not null && fractional < 0 && _challenge.Value < _challenge.Offer(probe.Costs))
        {
            _rivals.Keep(probe.Costs);
        }

        if (region.Bound > _challenge.Threshold
            && TrySplit(region, probe, _challenge.Favouring(center.Evaluate(region.Shape[region.Peak], _cells))))
        {
            return;
        }

        if (region.Bound > _challenge.Threshold && fractional >= 0)
        {
            Open(region.Shape.Below(Shapes.Plane(Dimension, [fractional], [1], -Math.Floor(plan[fractional]))));
            Open(region.Shape.Below(Shapes.Plane(Dimension, [fractional], [-1], Math.Ceiling(plan[fractional]))));
            return;
        }

        Settle(region);
    }

    /// <summary>Looks along a ray for a steeper cut. If there is none, the cost is unbounded under the ray's distribution.</summary>
    private void RefineAlongRay(Region region, Tangents.Touch center)
    {
        Dense.Scale(center.Evaluate(region.Shape[region.Peak], _cells), -1);
        double[][] distribution = _upper.Maximize(_cells).Distribution;
        if (!_tangents.Along(region.Shape, region.Peak, TypicalSize).Any(probe => TrySplit(region, probe, distribution)))
        {
            _rivals.BestUnder(distribution);
            throw EarlyEnd.GaveUp(_context);
        }
    }

    private bool TrySplit(Region region, Tangents.Touch probe, double[][] distribution)
    {
        double[] weights = _program.CellWeights(distribution);
        if (_tangents.Split(region.Shape, region.Center!, region.Peak, probe, weights) is not var (first, second))
        {
            return false;
        }

        Open(first);
        Open(second);
        return true;
    }

    /// <summary>Bounds a region afresh.</summary>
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

        File(new Region(shape, bound, center, peak));
    }

    private void File(Region region)
    {
        if (region.Bound <= _challenge.Threshold)
        {
            Settle(region);
            return;
        }

        _open.Enqueue(region, -region.Bound);
        if ((_openMemory += SizeOf(region)) > 2 * MaxMemory || region.Shape.Count > Shapes.MaxGenerators)
        {
            throw EarlyEnd.TooLarge();
        }
    }

    private void Settle(Region region)
    {
        region = region with { Center = null };
        _setAside = Math.Max(_setAside, region.Bound);
        if ((_settledMemory += SizeOf(region)) <= MaxMemory)
        {
            _settled.Add(region);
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

    private static long SizeOf(Region region) => 30 + region.Shape.Count * (region.Shape.Dimension + 2) + (region.Center?.Cuts.Length ?? 0);

    /// <summary>
    /// A polyhedron of plans and its bound; and, if that is fresh, the probe at its centre and the generator that gives it.
    /// </summary>
    private sealed record Region(VertexPolyhedron Shape, double Bound, Tangents.Touch? Center = null, int Peak = -1);
}
