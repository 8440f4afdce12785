namespace DecisionOpt.Solvers;

/// <summary>How near a point is to the KKT conditions and, for a convex problem, a lower bound.</summary>
/// <remarks>
/// With multipliers y of the right signs and r = ∇f(x̄) − Jᵀy, a convex Lagrangian lies above its tangent at x̄, so
///   f(x) ≥ f(x̄) − Σᵢ yᵢ·(cᵢ(x̄) − the side that yᵢ points at) + Σⱼ rⱼ·(xⱼ − x̄ⱼ)   for every feasible x,
/// and the bounds of xⱼ limit the last sum. Where they do not, the dual infeasibility rⱼ must be within its tolerance.
/// </remarks>
internal sealed class KktCertificate
{
    /// <summary>The dual infeasibility that passes, relative to the terms of its column.</summary>
    private const double DualTolerance = 1e-8;

    /// <summary>The shares of a column's curvature, and of the objective's unit, that count among its terms.</summary>
    private const double CurvatureShare = 1e-3, ObjectiveShare = 0.1;

    /// <summary>A row whose multiplier weighs less than this share of the objective may well be slack.</summary>
    private const double BindingShare = 1e-4;

    private readonly SmoothSystem _program;
    private readonly double[] _rowDuals;
    private readonly double[] _residuals;
    private readonly double _bound;

    /// <param name="program">The problem.</param>
    /// <param name="at">The point.</param>
    /// <param name="step">The step from that point, with its multipliers.</param>
    /// <param name="hessian">The Hessian behind the step, in the columns' units.</param>
    /// <param name="objectiveUnit">The size of the objective's changes.</param>
    public KktCertificate(
        SmoothSystem program, Linearization at, SqpStep step, SparseMatrix hessian, double objectiveUnit)
    {
        _program = program;
        _rowDuals = step.RowDuals;
        At = at;
        var dual = new DualBound(program.ColumnCount);
        dual.Start(at.Gradient, at.Objective);
        bool[] isDriven = Array.ConvertAll(program.Problem.Linear.Cost, cost => cost != 0);
        foreach (var (i, y) in _rowDuals.Index().Where(row => row.Item != 0))
        {
            dual.Add(-y * (at.Rows[i] - (y > 0 ? program.RowLower[i] : program.RowUpper[i])));
            dual.Subtract(y, at.Jacobian.ColumnsOf(i), at.Jacobian.ValuesOf(i));
            bool binds = program.Problem.IsConvex && Math.Abs(y) * at.RowUnit(i) > BindingShare * objectiveUnit;
            foreach (int j in binds ? at.Jacobian.ColumnsOf(i) : [])
            {
                isDriven[j] = true;
            }
        }

        _residuals = dual.ReducedCosts;
        for (int j = 0; j < _residuals.Length; j++)
        {
            double residual = Math.Abs(_residuals[j]);
            double room = _residuals[j] > 0 ? at.Point[j] - program.Lower[j] : program.Upper[j] - at.Point[j];
            double size = Math.Max(1, Math.Abs(at.Point[j]));
            double curvature = hessian.At(j, j);
            double terms =
                dual.TermSizes[j] + CurvatureShare * curvature / at.Unit(j) + ObjectiveShare * objectiveUnit / size;

            // The slope of a cost or a binding row that nothing balances and no curvature ends is real, however small.
            bool isUnopposed = isDriven[j] && curvature == 0 && residual > dual.TermSizes[j] / 2;
            bool isNoise = !isUnopposed && residual <= DualTolerance * terms;
            dual.Add(residual == 0 ? 0 : -residual * (isNoise ? Math.Min(room, size) : room));
        }

        _bound = dual.Value;
        double error = Math.Max(dual.Size - Math.Abs(at.Objective), Math.Abs(step.PredictedDecrease));
        Error = error / Math.Max(Math.Min(1, objectiveUnit), Math.Abs(at.Objective));
    }

    public Linearization At { get; }

    /// <summary>The relative amount by which the tangents or the quadratic model let the objective change.</summary>
    public double Error { get; }

    /// <summary>How many times wider than the options allow the error or the violation is.</summary>
    public double Shortfall(SolveOptions options) =>
        Math.Max(Error / options.Gap, At.Violation / options.FeasibilityTolerance);

    public SolverResult ToResult() => new()
    {
        Status = _program.Problem.IsConvex ? SolveStatus.Optimal : SolveStatus.LocallyOptimal,
        Point = At.Point,
        Objective = At.Objective,
        Bound = _program.Problem.IsConvex ? Math.Min(_bound, At.Objective) : double.NegativeInfinity,
        RowDuals = _rowDuals[.._program.LinearRowCount],
        ConstraintDuals = _rowDuals[_program.LinearRowCount..],
        ReducedCosts = _residuals,
    };
}
