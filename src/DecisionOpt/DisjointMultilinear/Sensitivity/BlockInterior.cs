using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>The central point of a block, and a random walk whose points are uniform in the block.</summary>
/// <remarks>
/// A lone range is centered at its middle, and ranges with a fixed total at the same fraction of each. Any other block
/// is centered at its analytic center, where the product of the slacks is greatest. The walk is coordinate hit-and-run:
/// it moves to a uniform point of the chord through the current one, along axes in which the block is about as wide as
/// it is long.
/// </remarks>
internal sealed class BlockInterior
{
    private const int NewtonLimit = 200;

    /// <summary>The factor by which a line search lengthens its step.</summary>
    private const double StepGrowth = 1.25;

    /// <summary>A side that can have no more slack than this many units is an implicit equality.</summary>
    private const double LeastSlack = 10 * Tolerance.Noise;

    private readonly Block _block;

    /// <summary>The inequalities that are not always tight, each as coefficients · x ≥ lower.</summary>
    private readonly List<RangedRow> _sides = [];

    /// <summary>For each axis, the change of the point and of the slacks along it.</summary>
    private (double[] Point, double[] Slacks)[] _axes = [];

    public BlockInterior(Block block, SolveContext context)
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
        double[] least = _block.Least, most = _block.Most;
        for (var j = 0; j < point.Length; j++)
        {
            var k = (j + 1 + random.Next(point.Length - 1)) % point.Length;
            var low = Math.Max(least[j] - point[j], point[k] - most[k]);
            var high = Math.Min(most[j] - point[j], point[k] - least[k]);
            var shift = Between(low, high, random);
            point[j] += shift;
            point[k] -= shift;
        }
    }

    private void HitAndRun(Span<double> point, Random random)
    {
        Span<double> slacks = _sides.Count <= 1024 ? stackalloc double[_sides.Count] : new double[_sides.Count];
        ComputeSlacks(point, slacks);
        foreach (var axis in _axes)
        {
            double low = double.NegativeInfinity, high = double.PositiveInfinity;
            for (var i = 0; i < slacks.Length; i++)
            {
                var reach = -Math.Max(0, slacks[i]) / axis.Slacks[i];
                low = axis.Slacks[i] > 0 && reach > low ? reach : low;
                high = axis.Slacks[i] < 0 && reach < high ? reach : high;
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
            slacks[i] = _sides[i].Dot(point) - _sides[i].Lower;
        }
    }

    /// <summary>Finds the implicit equalities, the directions that keep them, and a relative interior point.</summary>
    private List<double[]> FindDirections(SolveContext context)
    {
        var polytope = _block.Polytope;
        using var lp = _block.OpenLp(context);
        RangedRow[] rows = [.. Polytope.AsRows(polytope.Lower, polytope.Upper), .. polytope.Rows];
        foreach (ref var row in rows.AsSpan())
        {
            var negated = new RangedRow(row.Columns, Array.ConvertAll(row.Values, a => -a), -row.Upper, -row.Lower);
            if (row.Lower < row.Upper && !(TryAddSide(row, lp) && TryAddSide(negated, lp)))
            {
                var level = row.Dot(lp.Point);
                row = row with { Lower = level, Upper = level };
            }
        }

        Dense.Scale(Center, 1.0 / (_sides.Count + 1));
        var bounds = rows[.._block.Size];
        var hull = new Polytope(
            Array.ConvertAll(bounds, row => row.Lower),
            Array.ConvertAll(bounds, row => row.Upper),
            rows[_block.Size..]);
        return new Tableau(hull, _block.Units, Center, context).Edges().ConvertAll(edge => edge.Direction);
    }

    /// <summary>Adds a row's lower side, and its slackest point to the center. False if it is always tight.</summary>
    private bool TryAddSide(RangedRow row, WarmLp lp)
    {
        if (double.IsInfinity(row.Lower))
        {
            return true;
        }

        lp.Context.Checkpoint();
        var cost = new double[_block.Size];
        row.AddTo(cost, -1);
        var slack = lp.Minimize(cost) == SolveStatus.Optimal ? -lp.Objective - row.Lower : throw lp.Context.GaveUp();
        if (slack <= LeastSlack * row.LargestTerm(_block.Units))
        {
            return false;
        }

        _sides.Add(row);
        Dense.AddScaled(Center, 1, lp.Point);
        return true;
    }

    /// <summary>
    /// Damped Newton steps on −Σ log slack. With the axes orthonormal in its Hessian's metric, a step is just the
    /// gradient.
    /// </summary>
    private void MoveToAnalyticCenter(List<double[]> directions, SolveContext context)
    {
        _axes = [.. directions.Select(direction =>
        {
            context.Checkpoint();
            return (direction, _sides.Select(side => side.Dot(direction)).ToArray());
        })];
        var slacks = new double[_sides.Count];
        var decrement = 1.0;
        for (var step = 0; step < NewtonLimit && decrement > Tolerance.Noise && _axes.Length > 0; step++)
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
            slacks.Zip(change, (slack, rate) => slack + t * rate > 0 ? rate / (slack + t * rate) : double.NaN)
                .Sum() > 0;
        var length = safe;
        while (RisesAt(StepGrowth * length))
        {
            length *= StepGrowth;
        }

        return length;
    }

    /// <summary>Gram-Schmidt in the Hessian's metric. Returns the slope of Σ log slack along each axis.</summary>
    private double[] Orthonormalize(double[] slacks, SolveContext context)
    {
        var relative = Array.ConvertAll(
            _axes, axis => axis.Slacks.Zip(slacks, (change, slack) => change / slack).ToArray());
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
