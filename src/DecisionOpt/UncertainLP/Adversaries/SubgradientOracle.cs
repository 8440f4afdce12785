using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Finds a subgradient cut of each of some cells' costs, at any point of a space of few dimensions.</summary>
/// <remarks>
/// A region takes the cuts of its centre. Where a probe elsewhere in it finds a higher cut for some cell, the plane on
/// which the two cross passes through the region. Each cost has finitely many facets, so splitting along such planes
/// comes to an end.
/// </remarks>
/// <param name="program">The program.</param>
/// <param name="pieces">The pieces whose cells it answers for.</param>
/// <param name="axes">The point t stands for the plan Σ tₖ·axesₖ.</param>
/// <param name="context">The solve.</param>
internal sealed class SubgradientOracle(
    TwoStageProgram program, IEnumerable<int> pieces, double[][] axes, SolveContext context) : IDisposable
{
    /// <summary>Probes along a ray start at this many typical sizes, and grow by this factor up to the last.</summary>
    private const double FirstReach = 4, ReachGrowth = 64, LastReach = 1e10;

    /// <summary>Scaled slopes are near 1, so even one that should be 0 has the error of a number this big.</summary>
    private const double LeastSlope = 0.01;

    /// <summary>A cut is higher than another only if it is so by this many times their rounding error.</summary>
    private const double Significance = 20;

    private readonly RecourseEvaluator _evaluator = new(program, pieces, piece => piece.CellCount, context);
    private readonly int _width = axes.Length + 1;

    public SubgradientCuts At(double[] point)
    {
        var plan = new double[program.PlanVariables.Length];
        for (int k = 0; k < point.Length; k++)
        {
            Dense.AddScaled(plan, point[k], axes[k]);
        }

        var (costs, verdict, answers) = _evaluator.Evaluate(new BatchRequest(plan));
        if (verdict?.Status == SolveStatus.Unbounded)
        {
            throw context.GaveUp();
        }

        var cuts = new double[answers.Length * _width];
        List<double[]> feasibilityCuts = [];
        for (int cell = 0; cell < answers.Length; cell++)
        {
            var cut = cuts.AsSpan(cell * _width, _width);
            int[] columns = _evaluator.PieceOf(_evaluator.Batches[cell]).PlanColumns;
            double[] slopes = answers[cell].Slopes;
            double size = LeastSlope;
            for (int j = 0; j < slopes.Length; j++)
            {
                size += Math.Abs(slopes[j]);
                for (int k = 0; slopes[j] != 0 && k < axes.Length; k++)
                {
                    cut[k] += axes[k][columns[j]] * slopes[j];
                }
            }

            foreach (ref double slope in cut)
            {
                slope = Math.Abs(slope) <= Tolerance.Residue / 10 * size ? 0 : slope;
            }

            cut[^1] = answers[cell].Bound - Dense.Dot(point, cut);
            if (answers[cell].Status == SolveStatus.Infeasible)
            {
                feasibilityCuts.Add(cut.ToArray());
            }
        }

        return new SubgradientCuts(costs, cuts, feasibilityCuts);
    }

    /// <summary>
    /// Probes the centre of a region, after cutting off whatever shows that centre to be infeasible. Null if nothing is
    /// left.
    /// </summary>
    public (VertexPolyhedron Shape, SubgradientCuts Center)? Center(VertexPolyhedron? shape, double typicalSize)
    {
        while (shape is not null)
        {
            var cuts = At(shape.Center(Math.Max(1, typicalSize)));
            if (cuts.Costs is not null)
            {
                return (shape, cuts);
            }

            var left = Shapes.Cut(shape, cuts.FeasibilityCuts);
            shape = left != shape ? left : throw context.GaveUp();
        }

        return null;
    }

    /// <summary>Probes ever further along a ray of a region.</summary>
    public IEnumerable<SubgradientCuts> Along(VertexPolyhedron shape, int ray, double typicalSize)
    {
        double[] origin = shape.Center(Math.Max(1, typicalSize));
        double size = Math.Max(1, Math.Max(Dense.MaxNorm(origin), typicalSize));
        for (double reach = FirstReach * size; reach < LastReach * size; reach *= ReachGrowth)
        {
            double[] point = [.. origin];
            Dense.AddScaled(point, reach, shape[ray]);
            yield return At(point);
        }
    }

    /// <summary>
    /// The parts of a region that a probe at one of its generators divides it into. Null if the probe shows nothing new
    /// there.
    /// </summary>
    /// <param name="shape">The region.</param>
    /// <param name="center">The probe at its centre.</param>
    /// <param name="generator">The vertex or ray that was probed.</param>
    /// <param name="probe">What was found there.</param>
    /// <param name="weights">How much each cell's error matters; null for all alike.</param>
    public (VertexPolyhedron? First, VertexPolyhedron? Second)? Split(
        VertexPolyhedron shape, SubgradientCuts center, int generator, SubgradientCuts probe, double[]? weights)
    {
        if (probe.Costs is null)
        {
            // Far along a ray that runs beside a wall, rounding alone may cross the wall.
            return Shapes.Cut(shape, probe.FeasibilityCuts) is var left && left != shape ? (left, null)
                : shape.IsRay(generator) ? null
                : throw context.GaveUp();
        }

        int chosen = -1;
        double largest = 0;
        for (int cell = 0; cell < _evaluator.Batches.Count; cell++)
        {
            double weight = weights?[cell] ?? 1;
            double gain = weight == 0 ? 0 : weight * Gain(center.Cuts, probe.Cuts, cell, shape[generator]);
            chosen = gain > largest ? cell : chosen;
            largest = Math.Max(largest, gain);
        }

        var (first, second) = chosen < 0 ? (shape, shape) : shape.Split(Crossing(center.Cuts, probe.Cuts, chosen));
        return first == shape || second == shape ? null : (first, second);
    }

    public void Dispose() => _evaluator.Dispose();

    /// <summary>What rounding error in two cuts' coefficients may amount to.</summary>
    private static double Noise(double old, double fresh) =>
        Tolerance.Residue * (Math.Abs(old) + Math.Abs(fresh) + LeastSlope);

    private double Gain(double[] old, double[] fresh, int cell, ReadOnlySpan<double> generator)
    {
        double gain = 0, noise = 0;
        for (int k = 0, place = cell * _width; k < _width; k++, place++)
        {
            gain += (fresh[place] - old[place]) * generator[k];
            noise += Noise(old[place], fresh[place]) * Math.Abs(generator[k]);
        }

        return gain > Significance * noise ? gain : 0;
    }

    /// <summary>The plane below which a cell's new cut is the higher.</summary>
    private double[] Crossing(double[] old, double[] fresh, int cell)
    {
        var plane = new double[_width];
        for (int k = 0, place = cell * _width; k < _width; k++, place++)
        {
            // Slopes that differ by rounding alone would make parallel planes meet, somewhere near 1e16.
            double difference = old[place] - fresh[place];
            plane[k] = Math.Abs(difference) <= Noise(old[place], fresh[place]) ? 0 : difference;
        }

        return plane;
    }
}

/// <summary>What the oracle found at a point: the plan's costs and cuts, or else the planes that exclude it.</summary>
/// <param name="Costs">The plan's costs; null if it is infeasible.</param>
/// <param name="Cuts">For each cell in turn, the slopes of its cut and then the constant.</param>
/// <param name="FeasibilityCuts">Planes that every feasible plan lies below.</param>
internal sealed record SubgradientCuts(PlanCosts? Costs, double[] Cuts, List<double[]> FeasibilityCuts)
{
    /// <summary>Fills an array with each cell's cut at a vertex, or its slope along a ray.</summary>
    public double[] Evaluate(ReadOnlySpan<double> generator, double[] values)
    {
        for (int cell = 0; cell < values.Length; cell++)
        {
            var cut = Cuts.AsSpan(cell * generator.Length, generator.Length);
            double value = 0;
            for (int k = 0; k < cut.Length; k++)
            {
                value += cut[k] * generator[k];
            }

            values[cell] = value;
        }

        return values;
    }
}
