using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>What a point and multipliers prove about a problem, measured on the problem as it was given.</summary>
/// <remarks>
/// Take row multipliers y of the right signs, λ in the cones, and d = c + Q·x̄ − Aᵀy − Gᵀλ. For every feasible x,
/// convexity and weak duality give
///   objective(x) ≥ offset − ½·x̄ᵀQx̄ + Σᵢ yᵢ·(the side of row i that yᵢ points at) − hᵀλ + Σⱼ dⱼ·xⱼ,
/// and the bounds of xⱼ limit the last sum. An optimum is proven when three residuals are within their settings:
///
///   <see cref="PrimalResidual"/>                   <see cref="SolveOptions.FeasibilityTolerance"/>
///   |dⱼ|, where no bound of xⱼ takes it up         <see cref="DualFeasibility"/>, times the size of its terms
///   <see cref="DualityGap"/>                       <see cref="SolveOptions.Gap"/>
/// </remarks>
internal sealed class ConicCertificate
{
    /// <summary>The dual residual that passes at an optimum, relative to the terms of its column.</summary>
    private const double DualFeasibility = 1e-8;

    /// <summary>The same in a Farkas certificate, whose multipliers converge more slowly.</summary>
    private const double FarkasFeasibility = 1e-7;

    /// <summary>
    /// Every column inherits the noise of the multipliers, which follows the largest cost. So this share of that cost
    /// counts among the terms of a column with no cost of its own, and that share among those of any other.
    /// </summary>
    private const double CostlessColumnFloor = 0.1, ColumnFloor = 1e-4;

    /// <summary>
    /// A cost is not noise for being small: its column may be in small units and, with no curvature to hold it, go far.
    /// So whatever the floor, the dual residual of such a column may be no more than this share of its own terms.
    /// </summary>
    private const double LinearColumnCap = 1e-3;

    /// <summary>A cost below this share of the largest is lost in its rounding, and earns no such cap.</summary>
    private const double NegligibleCost = 1e-16;

    /// <summary>The shares of the largest multiplier below which the others are dropped, in turn.</summary>
    private static readonly double[] DroppedShares = [0, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4];

    private readonly double[] _point;
    private readonly double[] _rowDuals;
    private readonly double[] _coneDuals;
    private readonly DualBound _dual;

    public ConicCertificate(ConicProblem problem, StandardForm form, Iterate at)
    {
        LinearProblem linear = problem.Linear;
        _point = form.RestorePoint(at.X, 1 / at.Tau);
        linear.Snap(_point);
        Objective = problem.ObjectiveAt(_point);
        PrimalResidual = Math.Max(linear.ViolationAt(_point), ConeViolation(problem, _point));

        (_rowDuals, _coneDuals) = form.RestoreDuals(at.Z, form.HasObjective ? 1 / at.Tau : 0);
        _dual = new DualBound(linear.ColumnCount);
        _dual.Start(linear.Cost, linear.Offset);
        for (int j = 0; j < problem.Quadratic?.RowCount; j++)
        {
            _dual.Subtract(-_point[j], problem.Quadratic.ColumnsOf(j), problem.Quadratic.ValuesOf(j));
            _dual.Add(-_point[j] * problem.Quadratic.Dot(j, _point) / 2);
        }

        AddConstraints(_dual, problem, _rowDuals, _coneDuals);
        for (int j = 0; j < _point.Length; j++)
        {
            double reducedCost = _dual.ReducedCosts[j];
            double atBound = DualBound.Term(reducedCost, linear.Lower[j], linear.Upper[j]);
            double nearPoint = reducedCost * _point[j] - Math.Abs(reducedCost * _point[j]);
            bool isDualFeasible = Math.Abs(reducedCost) <= DualToleranceOf(j, problem, form.CostUnit(j));
            _dual.Add(isDualFeasible ? Math.Max(atBound, nearPoint) : atBound);
        }

        Bound = double.IsNaN(_dual.Value) ? double.NegativeInfinity : _dual.Value;
    }

    public double Objective { get; }

    public double Bound { get; }

    /// <summary>The largest relative amount by which the point misses a row or a cone.</summary>
    public double PrimalResidual { get; }

    /// <summary>The distance between objective and bound. A point that beats the bound is infeasible.</summary>
    public double DualityGap => Math.Abs(Objective - Bound);

    /// <summary>Whether multipliers are a Farkas certificate, in a way that no choice of units can change.</summary>
    /// <remarks>An interior point leaves traces on idle rows. Any multipliers may be tried, so those can go.</remarks>
    public static bool ProvesInfeasible(ConicProblem problem, StandardForm form, double[] z)
    {
        LinearProblem linear = problem.Linear;
        double largest = Dense.MaxNorm(z);
        var dual = new DualBound(linear.ColumnCount);
        return DroppedShares.Any(share =>
        {
            var (rowDuals, coneDuals) = form.RestoreDuals(z, 1 / largest, share * largest);
            dual.Start(cost: []);
            AddConstraints(dual, problem, rowDuals, coneDuals);
            foreach (var (j, reducedCost) in dual.ReducedCosts.Index())
            {
                double atBound = DualBound.Term(reducedCost, linear.Lower[j], linear.Upper[j]);
                bool isDualFeasible = Math.Abs(reducedCost) <= FarkasFeasibility * dual.TermSizes[j];
                dual.Add(isDualFeasible ? Math.Max(atBound, 0) : atBound);
            }

            return dual.ProvesInfeasible;
        });
    }

    /// <summary>The largest miss of a cone, on the scale that <see cref="Tolerance.RowViolation"/> uses.</summary>
    public static double ConeViolation(ConicProblem problem, double[] x)
    {
        double worst = 0;
        for (int cone = 0, first = 0; cone < problem.ConeSizes.Length; first += problem.ConeSizes[cone++])
        {
            SparseMatrix matrix = problem.ConeMatrix!;
            double[] values = problem.ConeOffsets.AsSpan(first, problem.ConeSizes[cone]).ToArray();
            double largestTerm = Dense.MaxNorm(values);
            var coefficients = new MagnitudeRange();
            for (int i = 0; i < values.Length; i++)
            {
                for (int k = matrix.RowStarts[first + i]; k < matrix.RowStarts[first + i + 1]; k++)
                {
                    double term = matrix.Values[k] * x[matrix.Columns[k]];
                    values[i] += term;
                    largestTerm = double.MaxNative(largestTerm, Math.Abs(term));
                    coefficients.Include(matrix.Values[k]);
                }
            }

            worst = Math.Max(worst, -SecondOrderCone.Margin(values) / Math.Max(largestTerm, coefficients.NearestToOne));
        }

        return double.IsNaN(worst) ? double.PositiveInfinity : worst;
    }

    public bool IsFeasible(SolveContext context) => PrimalResidual <= context.Options.FeasibilityTolerance;

    public bool Proves(SolveContext context) => IsFeasible(context) && DualityGap <= context.Gap.ToleranceAt(Objective);

    /// <summary>The optimum if this proves one; otherwise whatever holds of the point and the bound.</summary>
    public SolverResult ToResult(SolveContext context, LimitReason otherwise)
    {
        var result = SolverResult.Stopped(otherwise) with { Bound = Bound };
        if (IsFeasible(context))
        {
            result = result with { Point = _point, Objective = Objective, Bound = Math.Min(Bound, Objective) };
        }

        return !Proves(context) ? result : result with
        {
            Status = SolveStatus.Optimal,
            Limit = LimitReason.None,
            RowDuals = _rowDuals,
            ConeDuals = _coneDuals,
            ReducedCosts = _dual.ReducedCosts,
        };
    }

    /// <summary>Takes in the rows and the cones, once each cone's multipliers are moved into it.</summary>
    private static void AddConstraints(DualBound dual, ConicProblem problem, double[] rowDuals, double[] coneDuals)
    {
        dual.AddRows(problem.Linear, rowDuals);
        for (int cone = 0, first = 0; cone < problem.ConeSizes.Length; first += problem.ConeSizes[cone++])
        {
            Span<double> duals = coneDuals.AsSpan(first, problem.ConeSizes[cone]);
            duals[0] = Math.Max(duals[0], Dense.Norm(duals[1..]));
        }

        for (int i = 0; i < coneDuals.Length; i++)
        {
            dual.Subtract(coneDuals[i], problem.ConeMatrix!.ColumnsOf(i), problem.ConeMatrix.ValuesOf(i));
            dual.Add(-coneDuals[i] * problem.ConeOffsets[i]);
        }
    }

    private double DualToleranceOf(int column, ConicProblem problem, double largestCost)
    {
        double cost = Math.Abs(problem.Linear.Cost[column]);
        double terms = _dual.TermSizes[column];
        double tolerance = DualFeasibility * (terms + (cost == 0 ? CostlessColumnFloor : ColumnFloor) * largestCost);
        bool isLinear = problem.Quadratic is null || problem.Quadratic.ValuesOf(column).IsEmpty;
        bool mayGoFar = isLinear && cost > NegligibleCost * largestCost;
        return mayGoFar ? Math.Min(tolerance, LinearColumnCap * terms) : tolerance;
    }
}
