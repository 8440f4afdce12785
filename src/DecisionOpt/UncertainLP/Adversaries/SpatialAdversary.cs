using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Searches the space of rival plans, so its work depends on the number of decisions and hardly on the evidence.</summary>
/// <remarks>
/// Put one cut ℓⱼ ≤ Qⱼ in place of each cell's cost. The regret against x′ is then at most
///   c·(x̄ − x′) + max over f of Σ wⱼ(f)·(Qⱼ(x̄) − ℓⱼ(x′)),
/// which is convex in x′, so over a polyhedron it is largest at a vertex or along a ray. The region with the highest such bound
/// is probed there. If the cuts are exact at that point, the bound is attained. If not, the cell that errs most has a better cut,
/// and the region is split along the plane where the two cross. Each Qⱼ has finitely many facets, so the search ends.
/// A fractional vertex splits the region as in branch and bound, and an infeasible one is cut off.
/// </remarks>
internal sealed class SpatialAdversary(TwoStageProgram program, UpperExpectation upper, Rivals rivals, SolveContext context) : IAdversary
{
    /// <summary>The most numbers that the open regions may hold together.</summary>
    private const long MaxMemory = 60_000_000;

    private const int MaxVertices = 3000;

    private readonly Tangents _tangents = new(program, context);
    private readonly double[] _cells = new double[program.CellCount];
    private readonly double[] _firstStageCost = [.. program.FirstStage.Cost, program.FirstStage.Offset];
    private readonly PriorityQueue<Region, double> _open = new();
    private Challenge _challenge = null!;
    private double _setAside;
    private long _memory;

    public void Search(Challenge challenge)
    {
        (_challenge, _setAside, _memory) = (challenge, double.NegativeInfinity, 0);
        _open.Clear();
        var first = _tangents.At(challenge.Rival!.Plan);
        foreach (var shape in FirstStageShapes(first.Costs?.Plan ?? throw EarlyEnd.GaveUp(context)))
        {
            Open(shape, [.. Enumerable.Repeat(first.Cuts, _cells.Length)], null);
        }

        while (_open.TryDequeue(out var region, out _))
        {
            challenge.Limit(Math.Max(region.Bound, _setAside));
            if (region.Bound <= challenge.Threshold || challenge.IsGoodEnough)
            {
                return;
            }

            EarlyEnd.ThrowIfStopped(context);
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
        var vertex = region.Shape[region.Peak];
        var touch = region.Touch is { } known && vertex[..^1].SequenceEqual(known.Point) ? known : _tangents.At(vertex[..^1].ToArray());
        if (touch.Costs is null)
        {
            CutOff(region, touch);
            return;
        }

        int fractional = program.FirstStage.IntegerColumns.FirstOrDefault(j => touch.Costs.Plan[j] != Math.Round(touch.Costs.Plan[j]), -1);
        if (fractional < 0 && touch != region.Touch && _challenge.Value is var before && _challenge.Offer(touch.Costs) > before)
        {
            rivals.Keep(touch.Costs);
        }

        if (region.Bound > _challenge.Threshold && TrySplit(region, touch, _challenge.Favouring(Evaluate(region.Cuts, vertex))))
        {
            return;
        }

        if (region.Bound > _challenge.Threshold && fractional >= 0)
        {
            Open(region.Shape.Below(Plane([fractional], [1], -Math.Floor(vertex[fractional]))), region.Cuts, null);
            Open(region.Shape.Below(Plane([fractional], [-1], Math.Ceiling(vertex[fractional]))), region.Cuts, null);
            return;
        }

        _setAside = Math.Max(_setAside, region.Bound);
    }

    /// <summary>Looks ever further along a ray for a steeper cut. If there is none, the cost is unbounded under the ray's distribution.</summary>
    private void RefineAlongRay(Region region)
    {
        var origin = region.Shape[Enumerable.Range(0, region.Shape.Count).First(generator => !region.Shape.IsRay(generator))][..^1];
        double[][] distribution = upper.Maximize([.. Evaluate(region.Cuts, region.Shape[region.Peak]).Select(slope => -slope)]).Distribution;
        double size = Math.Max(1, Math.Max(Dense.MaxNorm(origin), Dense.MaxNorm(_challenge.Rival!.Plan)));
        for (double reach = 4 * size; reach < 1e10 * size; reach *= 16)
        {
            double[] point = [.. origin];
            Dense.AddScaled(point, reach, region.Shape[region.Peak]);
            var touch = _tangents.At(point);
            if (touch.Costs is null)
            {
                CutOff(region, touch);
                return;
            }

            if (TrySplit(region, touch, distribution))
            {
                return;
            }
        }

        rivals.BestUnder(distribution);
        throw EarlyEnd.GaveUp(context);
    }

    /// <summary>Splits a region by the new cut that matters most at its peak. False if none is better there than the one in use.</summary>
    private bool TrySplit(Region region, Tangents.Touch touch, double[][] distribution)
    {
        var peak = region.Shape[region.Peak];
        double[] weights = program.CellWeights(distribution);
        var (worst, largest) = (-1, 0.0);
        for (int cell = 0; cell < weights.Length; cell++)
        {
            double error = weights[cell] * _tangents.Gain(region.Cuts[cell], touch.Cuts, cell, peak);
            (worst, largest) = error > largest ? (cell, error) : (worst, largest);
        }

        var (improved, unchanged) = worst < 0 ? default : region.Shape.Split(_tangents.Crossing(region.Cuts[worst], touch.Cuts, worst));
        if (worst < 0 || (unchanged == region.Shape && improved != region.Shape))
        {
            return false;
        }

        double[][] cuts = [.. region.Cuts];
        cuts[worst] = touch.Cuts;
        Open(improved, cuts, touch);
        Open(improved == region.Shape ? null : unchanged, region.Cuts, null);
        return true;
    }

    private void CutOff(Region region, Tangents.Touch touch)
    {
        var shape = region.Shape;
        foreach (var cut in touch.FeasibilityCuts)
        {
            shape = shape?.Below(Plane(cut.Columns, cut.Coefficients, cut.Constant));
        }

        Open(shape != region.Shape ? shape : throw EarlyEnd.GaveUp(context), region.Cuts, null);
    }

    /// <summary>Bounds a region, and queues it unless that settles it.</summary>
    private void Open(VertexPolyhedron? shape, double[][] cuts, Tangents.Touch? touch)
    {
        var (peak, bound) = (-1, double.NegativeInfinity);
        for (int generator = 0; generator < shape?.Count; generator++)
        {
            double firstStage = Dense.Dot(_firstStageCost, shape[generator]);
            double[] cells = Evaluate(cuts, shape[generator]);
            double height = shape.IsRay(generator) ? HeightAlong(firstStage, cells) : _challenge.Against(firstStage, cells);
            (peak, bound) = height > bound ? (generator, height) : (peak, bound);
        }

        if (shape is null || bound <= _challenge.Threshold)
        {
            _setAside = Math.Max(_setAside, bound);
            return;
        }

        _open.Enqueue(new Region(shape, cuts, bound, peak, touch), -bound);
        if ((_memory += SizeOf(shape)) > MaxMemory || shape.Count > MaxVertices)
        {
            throw EarlyEnd.TooLarge();
        }
    }

    /// <summary>+∞ if the bound rises along a ray with these slopes, and otherwise −∞.</summary>
    private double HeightAlong(double firstStage, double[] cells)
    {
        Dense.Scale(cells, -1);
        return upper.Of(cells) - firstStage > 1e-10 * (Dense.MaxNorm(program.FirstStage.Cost) + Dense.MaxNorm(cells))
            ? double.PositiveInfinity
            : double.NegativeInfinity;
    }

    /// <summary>Each cell's cut at a vertex, or its slope along a ray, in a buffer that the next call overwrites.</summary>
    private double[] Evaluate(double[][] cuts, ReadOnlySpan<double> generator)
    {
        for (int cell = 0; cell < cuts.Length; cell++)
        {
            _cells[cell] = Tangents.ValueOf(cuts[cell], cell, generator);
        }

        return _cells;
    }

    /// <summary>The first stage as polyhedra with vertices. A decision with no bound at all is searched on each side of a plan.</summary>
    private IEnumerable<VertexPolyhedron?> FirstStageShapes(double[] plan)
    {
        var stage = program.FirstStage;
        double[] corner = [.. plan.Select((value, j) => double.IsFinite(stage.Lower[j]) ? stage.Lower[j] : double.IsFinite(stage.Upper[j]) ? stage.Upper[j] : value)];
        var signs = plan.Select((_, j) => double.IsFinite(stage.Lower[j]) ? [1.0] : double.IsFinite(stage.Upper[j]) ? [-1] : new List<double> { 1, -1 });
        var planes = Enumerable.Range(0, stage.RowCount)
            .SelectMany(i => Sides(stage.Matrix.ColumnsOf(i).ToArray(), stage.Matrix.ValuesOf(i).ToArray(), stage.RowLower[i], stage.RowUpper[i]))
            .Concat(plan.SelectMany((_, j) => Sides([j], [1], double.NegativeInfinity, stage.Upper[j])))
            .ToList();
        return Combinations.Of(signs).Select(orthant => planes.Aggregate(
            (VertexPolyhedron?)VertexPolyhedron.Orthant(corner, orthant),
            (shape, plane) => shape?.Count > MaxVertices ? throw EarlyEnd.TooLarge() : shape?.Below(plane)));
    }

    private IEnumerable<double[]> Sides(int[] columns, double[] coefficients, double lower, double upper) =>
        new[] { Plane(columns, coefficients, -upper), Plane(columns, [.. coefficients.Select(value => -value)], lower) }
            .Where(plane => double.IsFinite(plane[^1]));

    private double[] Plane(int[] columns, double[] coefficients, double constant)
    {
        var plane = new double[_firstStageCost.Length];
        foreach (var (column, coefficient) in columns.Zip(coefficients))
        {
            plane[column] = coefficient;
        }

        plane[^1] = constant;
        return plane;
    }

    private long SizeOf(VertexPolyhedron shape) => 40 + 2 * _cells.Length + shape.Count * (shape.Dimension + 2);

    /// <summary>A polyhedron of plans with a cut for each cell, its bound, the generator that gives it, and the probe that last split it.</summary>
    private sealed record Region(VertexPolyhedron Shape, double[][] Cuts, double Bound, int Peak, Tangents.Touch? Touch);
}
