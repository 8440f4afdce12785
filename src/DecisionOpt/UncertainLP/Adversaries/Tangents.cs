using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Finds, at any point of a space of few dimensions, the cut that touches each of some cells' costs there.</summary>
/// <remarks>
/// A region takes the cuts of its centre. Where a probe elsewhere in it finds a higher cut for some cell, the plane on which the two
/// cross passes through the region. Each cost has finitely many facets, so splitting along such planes comes to an end.
/// </remarks>
internal sealed class Tangents : IDisposable
{
    private readonly TwoStageProgram _program;
    private readonly SolveContext _context;
    private readonly LocalEvaluator _evaluator;
    private readonly Pricer _pricer;
    private readonly double[][] _axes;
    private readonly int _width;

    /// <summary>Prepares for the cells of some pieces, in a space where the point t stands for the plan Σ tₖ·axesₖ.</summary>
    public Tangents(TwoStageProgram program, IEnumerable<int> pieces, double[][] axes, SolveContext context)
    {
        (_program, _context, _axes, _width) = (program, context, axes, axes.Length + 1);
        _evaluator = LocalEvaluator.ByCell(program, pieces, context);
        _pricer = new Pricer(program, _evaluator, context);
    }

    public Touch At(double[] point)
    {
        var plan = new double[_program.PlanVariables.Length];
        for (int k = 0; k < point.Length; k++)
        {
            Dense.AddScaled(plan, point[k], _axes[k]);
        }

        var (costs, answers) = _pricer.Evaluate(new BatchRequest(plan));
        var cuts = new double[answers.Length * _width];
        for (int cell = 0; cell < answers.Length; cell++)
        {
            var cut = cuts.AsSpan(cell * _width, _width);
            int[] columns = _program.Pieces[_evaluator.Batches[cell].Piece].PlanColumns;
            for (int k = 0; k < point.Length; k++)
            {
                double size = 0;
                for (int j = 0; j < columns.Length; j++)
                {
                    cut[k] += _axes[k][columns[j]] * answers[cell].Slopes[j];
                    size += Math.Abs(answers[cell].Slopes[j]);
                }

                cut[k] = Math.Abs(cut[k]) <= 1e-14 * size ? 0 : cut[k];
            }

            cut[^1] = answers[cell].Value - Dense.Dot(point, cut);
        }

        return new Touch(costs, cuts, costs is not null ? [] : [.. answers.Index().Where(cell => cell.Item.Status == SolveStatus.Infeasible)
            .Select(cell => cuts[(cell.Index * _width)..((cell.Index + 1) * _width)])]);
    }

    /// <summary>
    /// Probes the centre of a region, after cutting off whatever shows that centre to be infeasible. Null if nothing is left.
    /// </summary>
    public (VertexPolyhedron Shape, Touch Center)? Center(VertexPolyhedron? shape, double typicalSize)
    {
        while (shape is not null)
        {
            var touch = At(shape.Center(Math.Max(1, typicalSize)));
            if (touch.Costs is not null)
            {
                return (shape, touch);
            }

            shape = Shapes.Cut(shape, touch.FeasibilityCuts) is var left && left != shape ? left : throw EarlyEnd.GaveUp(_context);
        }

        return null;
    }

    /// <summary>Probes ever further along a ray of a region, out to ten billion times a typical size.</summary>
    public IEnumerable<Touch> Along(VertexPolyhedron shape, int ray, double typicalSize)
    {
        double[] origin = shape.Center(Math.Max(1, typicalSize));
        double size = Math.Max(1, Math.Max(Dense.MaxNorm(origin), typicalSize));
        for (double reach = 4 * size; reach < 1e10 * size; reach *= 64)
        {
            double[] point = [.. origin];
            Dense.AddScaled(point, reach, shape[ray]);
            yield return At(point);
        }
    }

    /// <summary>
    /// The parts of a region that a probe at one of its generators divides it into. Null if the probe shows nothing new there.
    /// </summary>
    /// <param name="shape">The region.</param>
    /// <param name="center">The probe at its centre.</param>
    /// <param name="generator">The vertex or ray that was probed.</param>
    /// <param name="probe">What was found there.</param>
    /// <param name="weights">How much each cell's error matters; null for all alike.</param>
    public (VertexPolyhedron? First, VertexPolyhedron? Second)? Split(
        VertexPolyhedron shape, Touch center, int generator, Touch probe, double[]? weights)
    {
        if (probe.Costs is null)
        {
            // Far along a ray that runs beside a wall, rounding alone may cross the wall.
            return Shapes.Cut(shape, probe.FeasibilityCuts) is var left && left != shape ? (left, null)
                : shape.IsRay(generator) ? null
                : throw EarlyEnd.GaveUp(_context);
        }

        var (chosen, largest) = (-1, 0.0);
        for (int cell = 0; cell < _evaluator.Batches.Count; cell++)
        {
            double gain = weights?[cell] == 0 ? 0 : (weights?[cell] ?? 1) * Gain(center.Cuts, probe.Cuts, cell, shape[generator]);
            (chosen, largest) = gain > largest ? (cell, gain) : (chosen, largest);
        }

        var (first, second) = chosen < 0 ? (shape, shape) : shape.Split(Crossing(center.Cuts, probe.Cuts, chosen));
        return first == shape || second == shape ? null : (first, second);
    }

    public void Dispose() => _evaluator.Dispose();

    /// <summary>What rounding error in two cuts' coefficients may amount to. Scaled slopes are near 1, hence the constant.</summary>
    private static double Noise(double old, double fresh) => 1e-12 * (Math.Abs(old) + Math.Abs(fresh) + 1e-2);

    private double Gain(double[] old, double[] fresh, int cell, ReadOnlySpan<double> generator)
    {
        double gain = 0, noise = 0;
        for (int k = 0, place = cell * _width; k < _width; k++, place++)
        {
            gain += (fresh[place] - old[place]) * generator[k];
            noise += Noise(old[place], fresh[place]) * Math.Abs(generator[k]);
        }

        return gain > 20 * noise ? gain : 0;
    }

    /// <summary>The plane below which a cell's new cut is the higher.</summary>
    private double[] Crossing(double[] old, double[] fresh, int cell)
    {
        var plane = new double[_width];
        for (int k = 0, place = cell * _width; k < _width; k++, place++)
        {
            // Slopes that differ by rounding alone would make parallel planes meet, somewhere near 1e16.
            plane[k] = Math.Abs(old[place] - fresh[place]) <= Noise(old[place], fresh[place]) ? 0 : old[place] - fresh[place];
        }

        return plane;
    }

    /// <summary>What a probe found: the plan's costs and cuts, or else the planes that exclude it.</summary>
    internal sealed class Touch(PlanCosts? costs, double[] cuts, double[][] feasibilityCuts)
    {
        public PlanCosts? Costs => costs;

        /// <summary>For each cell in turn, the slopes of its cut and then the constant.</summary>
        public double[] Cuts => cuts;

        public double[][] FeasibilityCuts => feasibilityCuts;

        /// <summary>Fills an array with each cell's cut at a vertex, or its slope along a ray.</summary>
        public double[] Evaluate(ReadOnlySpan<double> generator, double[] values)
        {
            for (int cell = 0; cell < values.Length; cell++)
            {
                var cut = cuts.AsSpan(cell * generator.Length, generator.Length);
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
}
