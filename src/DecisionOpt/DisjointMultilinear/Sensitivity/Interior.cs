using DecisionOpt.Numerics;
using DecisionOpt.Solvers;
using DecisionOpt.Solvers.Simplex;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>The central point of a block, and a random walk whose points are uniform in the block.</summary>
/// <remarks>
/// A lone range is centered at its middle, and ranges with a fixed total at the same fraction of each. Any other block is centered
/// at its analytic center, where the product of the slacks is greatest. The walk is coordinate hit-and-run: it moves to a uniform point
/// of the chord through the current one, along axes in which the block is about as wide as it is long.
/// </remarks>
internal sealed class Interior
{
    private const int NewtonLimit = 200;

    private readonly Block _block;

    /// <summary>The inequalities that are not always tight, each as coefficients · x ≥ lower.</summary>
    private readonly List<DenseRow> _sides = [];

    /// <summary>For each axis, the change of the point and of the slacks along it.</summary>
    private (double[] Point, double[] Slacks)[] _axes = [];

    public Interior(Block block, SolveContext context)
    {
        _block = block;
        Center = block.Size == 1 ? [(block.Least[0] + block.Most[0]) / 2] : [.. block.Start];
        if (!block.IsSortable)
        {
            MoveToAnalyticCenter(FindDirections(context), context);
        }
    }

    public double[] Center { get; }

    /// <summary>Moves a point of the block once along each axis.</summary>
    public void Walk(Span<double> point, Random random)
    {
        if (_block.Size == 1)
        {
            point[0] = Between(_block.Least[0], _block.Most[0], random);
        }
        else if (_block.IsSortable)
        {
            Exchange(point, random);
        }
        else
        {
            HitAndRun(point, random);
        }
    }

    private static double Between(double low, double high, Random random) => low + (random.NextDouble() * (high - low));

    /// <summary>Shifts a random amount between each variable and a random other, which keeps their total.</summary>
    private void Exchange(Span<double> point, Random random)
    {
        var (least, most) = (_block.Least, _block.Most);
        for (var j = 0; j < point.Length; j++)
        {
            var k = (j + 1 + random.Next(point.Length - 1)) % point.Length;
            var shift =
                Between(Math.Max(least[j] - point[j], point[k] - most[k]), Math.Min(most[j] - point[j], point[k] - least[k]), random);
            (point[j], point[k]) = (point[j] + shift, point[k] - shift);
        }
    }

    private void HitAndRun(Span<double> point, Random random)
    {
        Span<double> slacks = _sides.Count <= 1024 ? stackalloc double[_sides.Count] : new double[_sides.Count];
        ComputeSlacks(point, slacks);
        foreach (var axis in _axes)
        {
            var (low, high) = (double.NegativeInfinity, double.PositiveInfinity);
            for (var i = 0; i < slacks.Length; i++)
            {
                var reach = -Math.Max(0, slacks[i]) / axis.Slacks[i];
                (low, high) = (axis.Slacks[i] > 0 && reach > low ? reach : low, axis.Slacks[i] < 0 && reach < high ? reach : high);
            }

            var step = Between(low, high, random);
            Dense.AddScaled(point, step, axis.Point);
            Dense.AddScaled(slacks, step, axis.Slacks);
        }
    }

    private void ComputeSlacks(ReadOnlySpan<double> point, Span<double> slacks)
    {
        for (var i = 0; i < slacks.Length; i++)
        {
            slacks[i] = Dense.Dot(_sides[i].Coefficients, point) - _sides[i].Lower;
        }
    }

    /// <summary>Finds the sides that can be slack, a point where they all are, and the directions that keep the others tight.</summary>
    private List<double[]> FindDirections(SolveContext context)
    {
        var (polytope, simplex) = (_block.Polytope, _block.OpenSimplex(context));
        var bounds = Enumerable.Range(0, _block.Size).Select(j =>
            new DenseRow([.. Enumerable.Range(0, _block.Size).Select(k => k == j ? 1.0 : 0)], polytope.Lower[j], polytope.Upper[j]));
        foreach (var (variable, row) in bounds.Concat(polytope.Rows).Index().Where(entry => entry.Item.Lower < entry.Item.Upper))
        {
            var negated = new DenseRow(Array.ConvertAll(row.Coefficients, a => -a), -row.Upper, -row.Lower);
            foreach (var (side, opposite) in new[] { (row, negated), (negated, row) }.Where(pair => double.IsFinite(pair.Item1.Lower)))
            {
                context.Checkpoint();
                if (-simplex.Minimum(opposite.Coefficients) - side.Lower <= 1e-8 * simplex.Tableau.Scale[variable])
                {
                    var level = Dense.Dot(row.Coefficients, simplex.Point);
                    simplex.SetBounds(variable, level, level);
                    break;
                }

                _sides.Add(side);
                Dense.AddScaled(Center, 1, simplex.Point);
            }
        }

        Dense.Scale(Center, 1.0 / (_sides.Count + 1));
        simplex.Minimum([]);
        simplex.MoveToVertex();
        return Edge.AllAt(simplex.Tableau, polytope).ConvertAll(edge => edge.Direction);
    }

    /// <summary>
    /// Damped Newton steps on −Σ log slack. With the axes orthonormal in its Hessian's metric, a step is just the gradient.
    /// </summary>
    private void MoveToAnalyticCenter(List<double[]> directions, SolveContext context)
    {
        _axes = [.. directions.Select(direction =>
        {
            context.Checkpoint();
            return (direction, _sides.Select(side => Dense.Dot(side.Coefficients, direction)).ToArray());
        })];
        var slacks = new double[_sides.Count];
        for (var (step, decrement) = (0, 1.0); step < NewtonLimit && decrement > 1e-9 && _axes.Length > 0; step++)
        {
            ComputeSlacks(Center, slacks);
            var gradient = Orthonormalize(slacks, context);
            decrement = Dense.Norm(gradient);
            if (!double.IsFinite(decrement))
            {
                throw new SolveStoppedException(LimitReason.Numerical);
            }

            var length = StepLength(gradient, slacks, safe: 1 / (1 + decrement));
            for (var k = 0; k < _axes.Length; k++)
            {
                Dense.AddScaled(Center, length * gradient[k], _axes[k].Point);
            }
        }
    }

    /// <summary>Lengthens the step that is always safe for as long as Σ log slack still rises at its end.</summary>
    private double StepLength(double[] gradient, double[] slacks, double safe)
    {
        var change = new double[slacks.Length];
        for (var k = 0; k < _axes.Length; k++)
        {
            Dense.AddScaled(change, gradient[k], _axes[k].Slacks);
        }

        bool RisesAt(double t) =>
            slacks.Zip(change, (slack, rate) => slack + (t * rate) is > 0 and var left ? rate / left : double.NaN).Sum() > 0;
        var length = safe;
        while (RisesAt(1.25 * length))
        {
            length *= 1.25;
        }

        return length;
    }

    /// <summary>Gram-Schmidt on the axes' relative changes of the slacks. Returns the slope of Σ log slack along each axis.</summary>
    private double[] Orthonormalize(double[] slacks, SolveContext context)
    {
        var relative = Array.ConvertAll(_axes, axis => axis.Slacks.Zip(slacks, (change, slack) => change / slack).ToArray());
        var basis = new OrthonormalBasis();
        for (var k = 0; k < _axes.Length; k++)
        {
            context.Checkpoint();
            basis.Add(relative[k], _axes[k].Point);
            _axes[k].Slacks = [.. relative[k].Zip(slacks, (change, slack) => change * slack)];
        }

        return Array.ConvertAll(relative, changes => changes.Sum());
    }
}
