using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>What a point and multipliers prove about a problem, measured on the problem as it was given.</summary>
/// <remarks>
/// Take row multipliers y of the right signs, λ in the cones, and d = c + Q·x̄ − Aᵀy − Gᵀλ. For every feasible x, convexity and
/// weak duality give
///   objective(x) ≥ offset − ½·x̄ᵀQx̄ + Σᵢ yᵢ·(the side of row i that yᵢ points at) − hᵀλ + Σⱼ dⱼ·xⱼ,
/// and the bounds of xⱼ limit the last sum. Where they do not, dⱼ must vanish to within a small share of its own terms.
/// </remarks>
internal sealed class ConicCertificate
{
    private const double DualTolerance = 1e-8;

    private static readonly double[] Traces = [0, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4];

    private readonly double[] _point;
    private readonly double[] _rowDuals;
    private readonly double[] _coneDuals;
    private readonly double[] _reducedCosts;
    private readonly double[] _termSizes;

    public ConicCertificate(ConicProblem problem, StandardForm form, Iterate at)
    {
        _point = form.RestorePoint(at.X, 1 / at.Tau);
        (_rowDuals, _coneDuals) = form.RestoreDuals(at.Z, form.HasObjective ? 1 / at.Tau : 0);
        (_reducedCosts, _termSizes) = ([.. problem.Linear.Cost], new double[_point.Length]);
        problem.Linear.Snap(_point);
        Objective = problem.ObjectiveAt(_point);
        Violation = Math.Max(problem.Linear.ViolationAt(_point), ConeViolation(problem, _point));
        double bound = problem.Linear.Offset + PriceQuadratic(problem.Quadratic) + PriceRows(problem.Linear) + PriceCones(problem);
        bound += PriceColumns(problem.Linear, problem.Quadratic, form);
        Bound = double.IsNaN(bound) ? double.NegativeInfinity : bound;
    }

    /// <summary>The bound that multipliers give to an objective of zero. It is positive only if no point is feasible.</summary>
    private ConicCertificate(ConicProblem problem, (double[] Rows, double[] Cones) duals)
    {
        LinearProblem linear = problem.Linear;
        (_point, _rowDuals, _coneDuals) = ([], duals.Rows, duals.Cones);
        (_reducedCosts, _termSizes) = (new double[linear.ColumnCount], new double[linear.ColumnCount]);
        Bound = PriceRows(linear) + PriceCones(problem);
        foreach (var (j, d) in _reducedCosts.Index())
        {
            double side = d > 0 ? linear.Lower[j] : linear.Upper[j];
            double atBound = Math.Abs(side) < Tolerance.Infinity ? d * side : double.NegativeInfinity;
            Bound += Math.Abs(d) <= 10 * DualTolerance * _termSizes[j] ? Math.Max(atBound, 0) : atBound;
        }
    }

    public double Objective { get; }

    public double Bound { get; }

    /// <summary>The largest relative amount by which the point misses a row or a cone.</summary>
    public double Violation { get; }

    /// <summary>The distance between the objective and the bound. A point that beats the bound is infeasible, so that counts too.</summary>
    public double Gap => Math.Abs(Objective - Bound);

    public bool Proves(SolveOptions options) =>
        Violation <= options.FeasibilityTolerance && Gap <= options.Gap * Math.Max(1, Math.Abs(Objective));

    /// <summary>The optimum if this proves one; otherwise whatever holds of the point and the bound.</summary>
    public SolverResult ToResult(SolveOptions options, LimitReason otherwise) =>
        Proves(options) ? new SolverResult
        {
            Status = SolveStatus.Optimal,
            Point = _point,
            Objective = Objective,
            Bound = Math.Min(Bound, Objective),
            RowDuals = _rowDuals,
            ConeDuals = _coneDuals,
            ReducedCosts = _reducedCosts,
        }
        : Violation <= options.FeasibilityTolerance
            ? SolverResult.Stopped(otherwise) with { Point = _point, Objective = Objective, Bound = Math.Min(Bound, Objective) }
            : SolverResult.Stopped(otherwise) with { Bound = Bound };

    /// <summary>Whether multipliers show, in a way that no choice of units can change, that nothing is feasible.</summary>
    /// <remarks>An interior point leaves traces on rows that play no part. Any multipliers may be tried, so small ones can go.</remarks>
    public static bool ProvesInfeasible(ConicProblem problem, StandardForm form, double[] z)
    {
        double largest = Dense.MaxNorm(z);
        return Traces.Any(trace => new ConicCertificate(problem, form.RestoreDuals(z, 1 / largest, trace * largest)).Bound > 0);
    }

    /// <summary>The largest miss of a cone, on the scale that <see cref="Tolerance.RowViolation"/> uses for a row.</summary>
    public static double ConeViolation(ConicProblem problem, double[] x)
    {
        double worst = 0;
        for (int cone = 0, row = 0; cone < problem.ConeSizes.Length; cone++)
        {
            SparseMatrix matrix = problem.ConeMatrix!;
            double head = 0, squares = 0, largestTerm = 0, smallest = double.PositiveInfinity, largest = 0;
            for (int first = row; row < first + problem.ConeSizes[cone]; row++)
            {
                double value = problem.ConeOffsets[row];
                largestTerm = Math.Max(largestTerm, Math.Abs(value));
                for (int k = matrix.RowStarts[row]; k < matrix.RowStarts[row + 1]; k++)
                {
                    double term = matrix.Values[k] * x[matrix.Columns[k]], size = Math.Abs(matrix.Values[k]);
                    value += term;
                    largestTerm = double.MaxNative(largestTerm, Math.Abs(term));
                    (smallest, largest) = (size > 0 ? double.MinNative(smallest, size) : smallest, double.MaxNative(largest, size));
                }

                (head, squares) = row == first ? (value, 0) : (head, squares + value * value);
            }

            double floor = largest > 0 ? Math.Clamp(1, smallest, largest) : 1;
            worst = Math.Max(worst, (Math.Sqrt(squares) - head) / Math.Max(largestTerm, floor));
        }

        return double.IsNaN(worst) ? double.PositiveInfinity : worst;
    }

    private double PriceQuadratic(SparseMatrix? quadratic)
    {
        for (int j = 0; j < quadratic?.RowCount; j++)
        {
            Charge(quadratic, j, -_point[j]);
        }

        double curvature = 0;
        for (int j = 0; j < quadratic?.RowCount; j++)
        {
            curvature += _point[j] * quadratic.Dot(j, _point);
        }

        return -curvature / 2;
    }

    private double PriceRows(LinearProblem linear)
    {
        double sum = 0;
        for (int i = 0; i < _rowDuals.Length; i++)
        {
            if (_rowDuals[i] != 0)
            {
                sum += _rowDuals[i] * (_rowDuals[i] > 0 ? linear.RowLower[i] : linear.RowUpper[i]);
                Charge(linear.Matrix, i, _rowDuals[i]);
            }
        }

        return sum;
    }

    private double PriceCones(ConicProblem problem)
    {
        for (int cone = 0, first = 0; cone < problem.ConeSizes.Length; first += problem.ConeSizes[cone++])
        {
            Span<double> duals = _coneDuals.AsSpan(first, problem.ConeSizes[cone]);
            duals[0] = Math.Max(duals[0], Dense.Norm(duals[1..]));
            for (int k = 0; k < duals.Length; k++)
            {
                Charge(problem.ConeMatrix!, first + k, duals[k]);
            }
        }

        return -Dense.Dot(_coneDuals, problem.ConeOffsets);
    }

    private double PriceColumns(LinearProblem linear, SparseMatrix? quadratic, StandardForm form)
    {
        double sum = 0;
        for (int j = 0; j < _point.Length; j++)
        {
            double d = _reducedCosts[j], side = d > 0 ? linear.Lower[j] : linear.Upper[j];
            double atBound = Math.Abs(side) < Tolerance.Infinity ? d * side : double.NegativeInfinity;

            // A column with no cost of its own inherits the noise of the multipliers, which follows the largest cost.
            double floor = (linear.Cost[j] == 0 ? 0.1 : 1e-4) * form.CostUnit(j);
            double terms = Math.Abs(linear.Cost[j]) + _termSizes[j], noise = DualTolerance * (terms + floor);

            // A cost is not noise for being small: its column may be in small units and, with no curvature to hold it, go far.
            bool mayGoFar = Math.Abs(linear.Cost[j]) > 1e-16 * form.CostUnit(j) && (quadratic is null || quadratic.ValuesOf(j).IsEmpty);
            noise = mayGoFar ? Math.Min(noise, 1e-3 * terms) : noise;
            sum += Math.Abs(d) <= noise ? Math.Max(atBound, d * _point[j] - Math.Abs(d * _point[j])) : atBound;
        }

        return sum;
    }

    /// <summary>Subtracts a multiple of a row from the reduced costs.</summary>
    private void Charge(SparseMatrix matrix, int row, double multiplier)
    {
        ReadOnlySpan<int> columns = matrix.ColumnsOf(row);
        ReadOnlySpan<double> values = matrix.ValuesOf(row);
        for (int k = 0; k < columns.Length; k++)
        {
            _reducedCosts[columns[k]] -= multiplier * values[k];
            _termSizes[columns[k]] += Math.Abs(multiplier * values[k]);
        }
    }
}
