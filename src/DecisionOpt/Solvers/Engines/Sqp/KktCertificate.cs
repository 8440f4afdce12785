namespace DecisionOpt.Solvers;

/// <summary>What multipliers prove about a point: how near it is to stationary and, for a convex problem, a lower bound.</summary>
/// <remarks>
/// With multipliers y of the right signs and r = ∇f(x̄) − Jᵀy, the Lagrangian of a convex problem lies above its tangent at x̄, so
///   f(x) ≥ f(x̄) − Σᵢ yᵢ·(cᵢ(x̄) − the side that yᵢ points at) + Σⱼ rⱼ·(xⱼ − x̄ⱼ)   for every feasible x,
/// and the bounds of xⱼ limit the last sum. Where they do not, rⱼ must be no more than the rounding error of its own terms.
/// </remarks>
internal sealed class KktCertificate
{
    private const double DualTolerance = 1e-8;

    /// <summary>A row whose multiplier weighs less than this share of the objective may be slack, and its multiplier only noise.</summary>
    private const double BindingShare = 1e-4;

    private readonly SmoothSystem _program;
    private readonly double[] _rowDuals;
    private readonly double[] _residuals;
    private readonly double _bound;

    /// <param name="program">The problem.</param>
    /// <param name="at">The point.</param>
    /// <param name="step">The step from that point, with its multipliers.</param>
    /// <param name="hessian">The Hessian behind the step, in the columns' units.</param>
    /// <param name="objectiveUnit">The size of the objective's changes, of which a tiny share is noise in every column.</param>
    public KktCertificate(SmoothSystem program, Linearization at, Step step, SparseMatrix hessian, double objectiveUnit)
    {
        (_program, At, _rowDuals, _residuals, _bound) = (program, at, step.RowDuals, [.. at.Gradient], at.Objective);
        double[] termSizes = Array.ConvertAll(at.Gradient, Math.Abs);
        bool[] pulled = Array.ConvertAll(program.Problem.Linear.Cost, cost => cost != 0);
        double error = 0;
        for (int i = 0; i < _rowDuals.Length; i++)
        {
            double y = _rowDuals[i], slackness = y == 0 ? 0 : y * (at.Rows[i] - (y > 0 ? program.RowLower[i] : program.RowUpper[i]));
            (_bound, error) = (_bound - slackness, error + Math.Abs(slackness));
            bool binds = program.Problem.IsConvex && Math.Abs(y) * at.RowUnit(i) > BindingShare * objectiveUnit;
            for (int k = at.Jacobian.RowStarts[i]; k < at.Jacobian.RowStarts[i + 1]; k++)
            {
                pulled[at.Jacobian.Columns[k]] |= binds;
                _residuals[at.Jacobian.Columns[k]] -= y * at.Jacobian.Values[k];
                termSizes[at.Jacobian.Columns[k]] += Math.Abs(y * at.Jacobian.Values[k]);
            }
        }

        for (int j = 0; j < _residuals.Length; j++)
        {
            double r = Math.Abs(_residuals[j]), room = _residuals[j] > 0 ? at.Point[j] - program.Lower[j] : program.Upper[j] - at.Point[j];
            double curvature = hessian.ColumnsOf(j).BinarySearch(j) is int k and >= 0 ? hessian.ValuesOf(j)[k] : 0;

            // The pull of a cost or a binding row that nothing balances and no curvature ends is real, however small.
            bool unopposed = pulled[j] && curvature == 0 && r > termSizes[j] / 2;
            double size = Math.Max(1, Math.Abs(at.Point[j]));
            bool noise = !unopposed && r <= DualTolerance * (termSizes[j] + 1e-3 * curvature / at.Unit(j) + 0.1 * objectiveUnit / size);
            double loss = r == 0 ? 0 : r * (noise ? Math.Min(room, size) : room);
            (_bound, error) = (_bound - loss, error + loss);
        }

        Error = Math.Max(error, Math.Abs(step.Gain)) / Math.Max(Math.Min(1, objectiveUnit), Math.Abs(at.Objective));
    }

    public Linearization At { get; }

    /// <summary>The relative amount by which the objective might still change, by the tangents or by the quadratic model.</summary>
    public double Error { get; }

    /// <summary>How many times wider than the options allow the error or the violation is.</summary>
    public double Shortfall(SolveOptions options) => Math.Max(Error / options.Gap, At.Violation / options.FeasibilityTolerance);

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
