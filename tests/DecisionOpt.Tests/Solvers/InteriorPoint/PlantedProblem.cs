using DecisionOpt.Solvers;

namespace DecisionOpt.Tests.Solvers;

/// <summary>
/// A random conic problem built around a chosen point and multipliers that meet the optimality conditions, so its minimum is known.
/// </summary>
/// <remarks>
/// Degenerate on purpose: rows bind with a zero multiplier, equalities repeat, cones bind at their tips, and Q is singular.
/// </remarks>
internal sealed class PlantedProblem
{
    private readonly Random _random;
    private readonly double[] _point;
    private readonly double[] _cost;
    private readonly double[] _columnUnits;
    private readonly double _rowSpread;

    /// <summary>Draws a problem.</summary>
    /// <param name="seed">The seed. The same seed gives the same problem in any units.</param>
    /// <param name="size">The most columns.</param>
    /// <param name="costScale">The factor on the objective.</param>
    /// <param name="rowSpread">Each row and cone is multiplied by a power of ten up to this, either way.</param>
    /// <param name="columnSpread">The same for the unit of each column.</param>
    /// <param name="pointScale">A common factor on the size of the solution.</param>
    public PlantedProblem(int seed, int size, double costScale = 1, double rowSpread = 0, double columnSpread = 0, double pointScale = 1)
    {
        (_random, _rowSpread) = (new Random(seed), rowSpread);
        int n = _random.Next(1, size + 1);
        _point = [.. Enumerable.Range(0, n).Select(_ => _random.Next(4) == 0 ? 0 : 5 * Uniform())];
        _columnUnits = [.. _point.Select(_ => Math.Pow(10, columnSpread * Uniform()) / pointScale)];
        _cost = new double[n];

        var linear = new LinearProblemBuilder();
        for (int j = 0; j < n; j++)
        {
            var (lower, upper, multiplier) = RangeAround(_point[j]);
            linear.AddColumn(lower / _columnUnits[j], upper / _columnUnits[j]);
            _cost[j] += multiplier;
        }

        for (int rows = _random.Next(n + 2); rows > 0; rows--)
        {
            AddRow(linear);
        }

        var (cones, offsets) = (new SparseMatrixBuilder(), new List<double>());
        int[] sizes = [.. Enumerable.Range(0, _random.Next(2 + n / 3)).Select(_ => AddCone(cones, offsets))];
        SparseMatrix? quadratic = _random.Next(2) == 0 ? AddQuadratic(costScale) : null;
        Problem = new ConicProblem
        {
            Linear = linear.Build() with { Cost = [.. _cost.Select((c, j) => c * costScale * _columnUnits[j])] },
            Quadratic = quadratic,
            ConeMatrix = cones.Build(n),
            ConeOffsets = [.. offsets],
            ConeSizes = sizes,
        };
        Minimum = Problem.ObjectiveAt([.. _point.Select((x, j) => x / _columnUnits[j])]);
    }

    public ConicProblem Problem { get; }

    public double Minimum { get; }

    private double Uniform() => 2 * _random.NextDouble() - 1;

    private double Multiplier() => _random.Next(5) == 0 ? 0 : 0.1 + _random.NextDouble();

    private (double Lower, double Upper, double Multiplier) RangeAround(double value)
    {
        double below = _random.Next(2) == 0 ? double.NegativeInfinity : value - 0.1 - 3 * _random.NextDouble();
        double above = _random.Next(2) == 0 ? double.PositiveInfinity : value + 0.1 + 3 * _random.NextDouble();
        return _random.Next(10) switch
        {
            0 => (value, value, Uniform()),
            1 or 2 => (value, above, Multiplier()),
            3 or 4 => (below, value, -Multiplier()),
            _ => (below, above, 0),
        };
    }

    private double[] SparseRow() => [.. _point.Select(_ => _random.Next(_point.Length) < 4 ? Uniform() : 0)];

    private double ValueOf(double[] row) => row.Zip(_point, (a, x) => a * x).Sum();

    private void Enter(double[] row, double multiplier, double scale, Action<int, double> add)
    {
        for (int j = 0; j < row.Length; j++)
        {
            _cost[j] += multiplier * row[j];
            add(j, scale * row[j] * _columnUnits[j]);
        }
    }

    private void AddRow(LinearProblemBuilder linear)
    {
        double[] row = SparseRow();
        var (lower, upper, multiplier) = RangeAround(ValueOf(row));
        for (int copies = _random.Next(8) == 0 ? 2 : 1; copies > 0; copies--)
        {
            double scale = Math.Pow(10, _rowSpread * Uniform());
            Enter(row, multiplier, scale, linear.Add);
            linear.EndRow(scale * lower, scale * upper);
        }
    }

    private int AddCone(SparseMatrixBuilder cones, List<double> offsets)
    {
        double[] slack = [.. Enumerable.Range(0, _random.Next(2, 9)).Select(_ => Uniform())];
        slack[0] = Math.Sqrt(slack.Skip(1).Sum(u => u * u));
        double weight = Multiplier(), scale = Math.Pow(10, _rowSpread * Uniform());
        double[] duals = [.. slack.Select((s, k) => k == 0 ? weight * s : -weight * s)];
        switch (_random.Next(5))
        {
            case 0:
                Array.Clear(slack);
                duals[0] += 0.5;
                break;
            case 1:
                Array.Clear(duals);
                slack[0] += 0.5;
                break;
        }

        for (int k = 0; k < slack.Length; k++)
        {
            double[] row = SparseRow();
            Enter(row, duals[k], scale, cones.Add);
            cones.EndRow();
            offsets.Add(scale * (slack[k] - ValueOf(row)));
        }

        return slack.Length;
    }

    private SparseMatrix AddQuadratic(double costScale)
    {
        double[][] roots = [.. Enumerable.Range(0, _random.Next(1, _point.Length + 2)).Select(_ => SparseRow())];
        var quadratic = new SparseMatrixBuilder();
        for (int i = 0; i < _point.Length; i++)
        {
            for (int j = 0; j < _point.Length; j++)
            {
                double entry = roots.Sum(root => root[i] * root[j]);
                _cost[i] -= entry * _point[j];
                quadratic.Add(j, entry * costScale * (_columnUnits[i] * _columnUnits[j]));
            }

            quadratic.EndRow();
        }

        return quadratic.Build(_point.Length);
    }
}
