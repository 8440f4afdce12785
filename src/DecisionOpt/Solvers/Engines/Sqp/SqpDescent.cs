namespace DecisionOpt.Solvers;

/// <summary>Descends from one point to a stationary one by sequential quadratic programming.</summary>
/// <remarks>
/// Each iteration minimises a quadratic model of the Lagrangian over the linearised rows, inside a box that follows the length
/// of the steps that succeed, and searches along the answer on an exact penalty (Nocedal and Wright, 2006, chapter 18).
/// It aims well inside the requested tolerances, since the last digits cost only a step; if rounding errors end the progress
/// first, the best iterate is judged by the tolerances as requested.
/// </remarks>
internal sealed class SqpDescent(SmoothSystem program, SolveContext context)
{
    private const int MaxIterations = 500;
    private const int Patience = 3;
    private const int MostIdleSteps = 20;
    private const double WidestRadius = 1e3;

    private readonly LagrangianHessian _hessian = new(program, context);
    private readonly MeritSearch _search = new(program, context);
    private readonly Divergence _divergence = new(program, context);
    private readonly double _goal = Math.Clamp(1e-9 / context.Options.Gap, 1e-7, 0.1);
    private double _radius = program.Problem.IsConvex ? 10 : 1;
    private double _firstUnit;
    private KktCertificate? _best;
    private Linearization? _bestFeasible;
    private int _bestIteration;
    private int _idleSteps;

    public int Iterations { get; private set; }

    /// <summary>The infeasible point at which the linearised rows gave no useful step, if that is why the descent ended.</summary>
    public Linearization? Stranded { get; private set; }

    public SolverResult Run(Linearization at)
    {
        for (Step? step = null; ; Iterations++)
        {
            Remember(at);
            if (context.ShouldStop || Iterations == MaxIterations)
            {
                return Finish(LimitReason.Iterations);
            }

            var problem = new StepProblem(program, at, _hessian.At(at, step));
            step = FindStep(problem, at);
            if (step is not null && HasConverged(problem, step, at))
            {
                return Finish(LimitReason.Numerical);
            }

            if (step is null || _search.Advance(at, problem, step, _radius) is not var (next, share) || IsCrawling(next, share))
            {
                Stranded = at.Violation > context.Options.FeasibilityTolerance ? at : null;
                return Finish(LimitReason.Numerical);
            }

            if (_divergence.Judge(at, next) is { } unbounded)
            {
                return unbounded;
            }

            _radius = Math.Clamp(share == 1 ? Math.Max(_radius, 4 * step.Length) : 2 * share * step.Length, 1e-3, WidestRadius);
            at = next;
        }
    }

    private Step? FindStep(StepProblem problem, Linearization at)
    {
        Step? step = problem.Solve(_radius, at.Rows, context);
        while (step is null && _radius < WidestRadius && !context.ShouldStop)
        {
            _radius = Math.Min(WidestRadius, 30 * _radius);
            step = problem.Solve(_radius, at.Rows, context);
        }

        return step;
    }

    private bool HasConverged(StepProblem problem, Step step, Linearization at)
    {
        // At a flat minimum such as that of x⁴ every derivative fades, so the scale of the objective is remembered from the start.
        _firstUnit = Iterations == 0 ? Math.Min(1, problem.ObjectiveUnit) : _firstUnit;
        var certificate = new KktCertificate(program, at, step, problem.Hessian, Math.Max(_firstUnit, problem.ObjectiveUnit));
        double shortfall = certificate.Shortfall(context.Options), record = _best?.Shortfall(context.Options) ?? double.PositiveInfinity;
        _best = shortfall <= Math.Min(1, record) ? certificate : _best;
        _bestIteration = shortfall <= 0.7 * record ? Iterations : _bestIteration;
        _idleSteps = Math.Abs(step.Gain) <= 1e-13 * Math.Abs(at.Objective) && at.Violation <= 1e-12 ? _idleSteps + 1 : 0;
        return _idleSteps == MostIdleSteps || shortfall <= _goal || (_best is not null && Iterations - _bestIteration >= Patience);
    }

    /// <summary>Near a point of least violation the tangents meet ever farther away, and the steps toward them shrink to nothing.</summary>
    private static bool IsCrawling(Linearization next, double share) => share < 1e-4 && next.Violation > 1e-3;

    private void Remember(Linearization at)
    {
        if (at.Violation <= context.Options.FeasibilityTolerance && !(_bestFeasible?.Objective <= at.Objective))
        {
            _bestFeasible = at;
        }

        context.Report("Sequential quadratic programming", Iterations, _bestFeasible?.Objective ?? double.NaN, double.NaN);
    }

    private SolverResult Finish(LimitReason otherwise) => _best?.ToResult() ?? SolverResult.Stopped(context.ReasonOr(otherwise)) with
    {
        Point = _bestFeasible?.Point,
        Objective = _bestFeasible?.Objective ?? double.PositiveInfinity,
    };
}
