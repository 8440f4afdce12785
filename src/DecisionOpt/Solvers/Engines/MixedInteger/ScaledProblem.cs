namespace DecisionOpt.Solvers;

/// <summary>
/// A mixed-integer problem with its continuous columns in their own units, and the big Ms that remain.
/// </summary>
/// <remarks>
/// Dollars beside binaries are only a matter of units, which scaling mends. A big M is an integer's coefficient so far
/// above another term of its row that the integrality tolerance lets a visible amount of that term through.
/// </remarks>
internal sealed class ScaledProblem
{
    /// <summary>At this ratio, a tenth of the smallest quantity leaks through an integer that counts as zero.</summary>
    /// <remarks>On random fixed-charge networks, SCIP's first false bounds come at ten times this ratio.</remarks>
    public const double BigRatio = 0.1 / Tolerance.Integrality;

    /// <summary>A side below this share of a column's unit is taken for a cut's residue, not for a demand.</summary>
    private const double FinestShare = 1e-4;

    private readonly LinearProblem _problem;
    private readonly bool[] _isInteger;

    /// <summary>For each row, its largest integer coefficient, and the smallest term that matters beside it.</summary>
    private readonly double[] _largest, _resolution;

    public ScaledProblem(LinearProblem problem)
    {
        _problem = problem;
        _isInteger = problem.IntegerMask();
        Units = ColumnUnits.Of(problem);
        double[] finest = FinestQuantities();
        _largest = [.. problem.RowLower.Select((_, row) => LargestOf(row))];
        _resolution = [.. problem.RowLower.Select((_, row) => ResolutionOf(row, finest))];
        IsBigM = new bool[problem.ColumnCount];
        for (int i = 0; i < problem.RowCount; i++)
        {
            for (int k = problem.Matrix.RowStarts[i]; k < problem.Matrix.RowStarts[i + 1]; k++)
            {
                IsBigM[problem.Matrix.Columns[k]] |= IsBig(i, k, BigRatio);
            }
        }
    }

    public double[] Units { get; }

    /// <summary>For each column, whether it has a big M in some row.</summary>
    public bool[] IsBigM { get; }

    public bool HasBigM => IsBigM.Contains(true);

    /// <summary>The scaled problem, relaxed by putting each term past a ratio at its most favourable value.</summary>
    public LinearProblem Relaxation(double ratio)
    {
        var result = new LinearProblemBuilder { Offset = _problem.Offset };
        for (int j = 0; j < Units.Length; j++)
        {
            double unit = Units[j];
            double cost = _problem.Cost[j] * unit;
            result.AddColumn(_problem.Lower[j] / unit, _problem.Upper[j] / unit, cost, _isInteger[j]);
        }

        for (int i = 0; i < _problem.RowCount; i++)
        {
            double lower = _problem.RowLower[i], upper = _problem.RowUpper[i];
            for (int k = _problem.Matrix.RowStarts[i]; k < _problem.Matrix.RowStarts[i + 1]; k++)
            {
                int j = _problem.Matrix.Columns[k];
                double coefficient = _problem.Matrix.Values[k];
                if (IsBig(i, k, ratio) || IsMinor(i, k, ratio))
                {
                    lower -= Math.Max(coefficient * _problem.Lower[j], coefficient * _problem.Upper[j]);
                    upper -= Math.Min(coefficient * _problem.Lower[j], coefficient * _problem.Upper[j]);
                }
                else
                {
                    result.Add(j, coefficient * Units[j]);
                }
            }

            result.EndRow(lower, upper);
        }

        return result.Build();
    }

    /// <summary>
    /// For each column, whether it is the largest in a row whose minor terms the engine is not shown.
    /// </summary>
    public bool[] DominantColumns()
    {
        SparseMatrix matrix = _problem.Matrix;
        var isDominant = new bool[_problem.ColumnCount];
        for (int i = 0; i < _problem.RowCount; i++)
        {
            var entries = Enumerable.Range(matrix.RowStarts[i], matrix.ColumnsOf(i).Length);
            if (entries.Any(k => IsMinor(i, k, BigRatio)))
            {
                isDominant[matrix.Columns[entries.First(k => IntegerSizeOf(k) == _largest[i])]] = true;
            }
        }

        return isDominant;
    }

    public double[] Unscale(double[] point) => [.. point.Zip(Units, (value, unit) => value * unit)];

    private bool IsBig(int row, int entry, double ratio) =>
        _isInteger[_problem.Matrix.Columns[entry]]
        && Math.Abs(_problem.Matrix.Values[entry]) > ratio * _resolution[row];

    /// <summary>A $100 item in a budget of billions is relaxed itself, since the large items are what binds.</summary>
    private bool IsMinor(int row, int entry, double ratio) =>
        _isInteger[_problem.Matrix.Columns[entry]] && ratio * ReachOf(entry) < _largest[row];

    private double ReachOf(int entry)
    {
        int j = _problem.Matrix.Columns[entry];
        return Math.Abs(_problem.Matrix.Values[entry]) * (_problem.Upper[j] - _problem.Lower[j]);
    }

    /// <summary>For each column, its unit, or less if a row has a smaller side.</summary>
    private double[] FinestQuantities()
    {
        double[] finest = [.. Units];
        foreach (var (i, sides) in ColumnUnits.SideSizes(_problem).Index().Where(row => !row.Item.IsEmpty))
        {
            for (int k = _problem.Matrix.RowStarts[i]; k < _problem.Matrix.RowStarts[i + 1]; k++)
            {
                int j = _problem.Matrix.Columns[k];
                double demand = sides.Smallest / Math.Abs(_problem.Matrix.Values[k]);
                double quantity = Math.Max(demand, FinestShare * Units[j]);
                finest[j] = _isInteger[j] ? 1 : Math.Min(finest[j], quantity);
            }
        }

        return finest;
    }

    private double IntegerSizeOf(int entry) =>
        _isInteger[_problem.Matrix.Columns[entry]] ? Math.Abs(_problem.Matrix.Values[entry]) : 0;

    private double LargestOf(int row)
    {
        double largest = 0;
        for (int k = _problem.Matrix.RowStarts[row]; k < _problem.Matrix.RowStarts[row + 1]; k++)
        {
            largest = Math.Max(largest, IntegerSizeOf(k));
        }

        return largest;
    }

    private double ResolutionOf(int row, double[] finest)
    {
        double resolution = double.PositiveInfinity;
        for (int k = _problem.Matrix.RowStarts[row]; k < _problem.Matrix.RowStarts[row + 1]; k++)
        {
            double size = Math.Abs(_problem.Matrix.Values[k]) * finest[_problem.Matrix.Columns[k]];
            bool isResidue = IsMinor(row, k, BigRatio) || ReachOf(k) <= Tolerance.Rounding * _largest[row];
            resolution = isResidue ? resolution : Math.Min(resolution, size);
        }

        return resolution;
    }
}
