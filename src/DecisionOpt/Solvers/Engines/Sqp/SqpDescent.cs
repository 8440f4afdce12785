namespace DecisionOpt.Solvers;

/// <summary>Descends from one point to a stationary one by sequential quadratic programming.</summary>
/// <remarks>
/// Each iteration minimises a quadratic model of the Lagrangian over the linearised rows, inside an ℓ∞ trust region,
/// and searches along the answer on an ℓ1 merit function (Nocedal and Wright, 2006, chapter 18). It aims well inside
/// the requested tolerances, since the last digits cost only a step; if rounding errors end the progress first, the
/// best iterate is judged by the tolerances as requested.
/// </remarks>
internal sealed class SqpDescent(SmoothSystem program, SolveContext context)
{
    private const int MaxIterations = 500;

    /// <summary>With a proof in hand, this many steps must cut its error to this share, or the descent ends.</summary>
    private const int Patience = 3;
    private const double Progress = 0.7;

    /// <summary>The descent ends after this many steps whose predicted decrease is below this share.</summary>
    private const int MostIdleSteps = 20;
    private const double IdleDecrease = 1e-13;

    /// <summary>The range of the trust region, in the columns' units.</summary>
    private const double SmallestRadius = 1e-3, LargestRadius = 1e3;

    /// <summary>A step length below this, at a violation above that, calls for restoration.</summary>
    private const double CrawlingLength = 1e-4, ClearViolation = 1e-3;

    /// <summary>The range of the share of the requested tolerances that the descent aims at.</summary>
    private const double FinestGoal = 1e-7, CoarsestGoal = 0.1;

    private readonly LagrangianHessian _hessian = new(program, context);
    private readonly MeritLineSearch _search = new(program, context);
    private readonly Divergence _divergence = new(program, context);
    private readonly double _goal = Math.Clamp(Tolerance.Noise / context.Options.Gap, FinestGoal, CoarsestGoal);
    private double _radius = program.Problem.IsConvex ? 10 : 1;
    private double _firstUnit;
    private KktCertificate? _best;
    private Linearization? _bestFeasible;
    private int _bestIteration;
    private int _idleSteps;

    public int Iterations { get; private set; }

    /// <summary>The infeasible point that gave no useful step, if that is why the descent ended.</summary>
    public Linearization? RestorationPoint { get; private set; }

    public SolverResult Run(Linearization at)
    {
        for (SqpStep? step = null; ; Iterations++)
        {
            Remember(at);
            if (context.ShouldStop || Iterations == MaxIterations)
            {
                return Finish(LimitReason.Iterations);
            }

            var problem = new QuadraticSubproblem(program, at, _hessian.At(at, step));
            step = FindStep(problem, at);
            if (step is not null && HasConverged(problem, step, at))
            {
                return Finish(LimitReason.Numerical);
            }

            if (step is null || _search.Advance(at, problem, step, _radius) is not var (next, length)
                || IsCrawling(next, length))
            {
                RestorationPoint = at.Violation > context.Options.FeasibilityTolerance ? at : null;
                return Finish(LimitReason.Numerical);
            }

            if (_divergence.Judge(at, next) is { } unbounded)
            {
                return unbounded;
            }

            double radius = length == 1 ? Math.Max(_radius, 4 * step.Length) : 2 * length * step.Length;
            _radius = Math.Clamp(radius, SmallestRadius, LargestRadius);
            at = next;
        }
    }

    private SqpStep? FindStep(QuadraticSubproblem problem, Linearization at)
    {
        SqpStep? step = problem.Solve(_radius, at.Rows, context);
        while (step is null && _radius < LargestRadius && !context.ShouldStop)
        {
            _radius = Math.Min(LargestRadius, 30 * _radius);
            step = problem.Solve(_radius, at.Rows, context);
        }

        return step;
    }

    private bool HasConverged(QuadraticSubproblem problem, SqpStep step, Linearization at)
    {
        // At a flat minimum such as that of x⁴ every derivative fades, so the objective's first scale is remembered.
        _firstUnit = Iterations == 0 ? Math.Min(1, problem.ObjectiveUnit) : _firstUnit;
        double unit = Math.Max(_firstUnit, problem.ObjectiveUnit);
        var certificate = new KktCertificate(program, at, step, problem.Hessian, unit);
        double shortfall = certificate.Shortfall(context.Options);
        double record = _best?.Shortfall(context.Options) ?? double.PositiveInfinity;
        _best = shortfall <= Math.Min(1, record) ? certificate : _best;
        _bestIteration = shortfall <= Progress * record ? Iterations : _bestIteration;

        bool isFlat = Math.Abs(step.PredictedDecrease) <= IdleDecrease * Math.Abs(at.Objective);
        _idleSteps = isFlat && at.Violation <= Tolerance.Residue ? _idleSteps + 1 : 0;
        bool hasStalled = _idleSteps == MostIdleSteps || (_best is not null && Iterations - _bestIteration >= Patience);
        return shortfall <= _goal || hasStalled;
    }

    /// <summary>Near a point of least violation the tangents meet ever farther away, and steps shrink to 0.</summary>
    private static bool IsCrawling(Linearization next, double length) =>
        length < CrawlingLength && next.Violation > ClearViolation;

    private void Remember(Linearization at)
    {
        if (at.Violation <= context.Options.FeasibilityTolerance && !(_bestFeasible?.Objective <= at.Objective))
        {
            _bestFeasible = at;
        }

        double objective = _bestFeasible?.Objective ?? double.NaN;
        context.Report("Sequential quadratic programming", Iterations, objective, double.NaN);
    }

    private SolverResult Finish(LimitReason otherwise) =>
        _best?.ToResult() ?? SolverResult.Stopped(context.ReasonOr(otherwise)) with
        {
            Point = _bestFeasible?.Point,
            Objective = _bestFeasible?.Objective ?? double.PositiveInfinity,
        };
}
