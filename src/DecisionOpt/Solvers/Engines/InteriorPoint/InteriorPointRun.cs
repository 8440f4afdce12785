using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>One pass along the central path: its termination criteria, and the best certificate so far.</summary>
/// <remarks>
/// It aims well inside the requested tolerances, since the last digits cost only a step or two. If rounding errors end
/// the progress first, the best iterate so far is judged by the tolerances as requested.
/// </remarks>
internal sealed class InteriorPointRun(ConicProblem problem, StandardForm form, SolveContext context)
{
    private const int MaxIterations = 200;

    /// <summary>The primal residual and the relative gap to aim at, unless the options ask for less.</summary>
    private const double Accuracy = 1e-8;

    /// <summary>The residual at which a Farkas certificate or a ray is taken at once, and after a stall.</summary>
    private const double RayAccuracy = 1e-11, StalledRayAccuracy = 1e-8;

    /// <summary>Such a certificate is looked for once τ/κ is below this.</summary>
    private const double VanishingTau = 1e-3;

    /// <summary>Entries of a ray below this share of the largest are traces of the iterate's interior.</summary>
    private const double RayTrace = 1e-7;

    /// <summary>The range of the factor by which one run may rescale the next.</summary>
    private const double LeastRescaling = 1e-3, MostRescaling = 1e9;

    /// <summary>The iterations without a better certificate after which a run that has a proof in hand ends.</summary>
    private const int Patience = 3;

    private readonly double _gapGoal = Math.Min(Accuracy, context.Options.Gap / 4);
    private readonly double _violationGoal = Math.Min(Accuracy, context.Options.FeasibilityTolerance / 4);
    private ConicCertificate? _best;
    private int _bestIteration;
    private SolverResult? _noOptimum;
    private double _noOptimumError = StalledRayAccuracy;

    public int Iterations { get; private set; }

    /// <summary>The units in which the last iterate's point and multipliers would both have been of size 1.</summary>
    public ProblemScale ObservedUnits { get; private set; } = form.Units;

    private bool HasProof => _best?.Proves(context) == true;

    /// <summary>Runs to the end. Unbounded here means only that there is a ray, not that there is a point.</summary>
    public SolverResult Solve(double regularization)
    {
        CentralPath? path = null;
        LimitReason reason;
        try
        {
            path = new CentralPath(form, regularization, context.Checkpoint);
            reason = Follow(path);
        }
        catch (SolveStoppedException stop)
        {
            reason = stop.Reason;
        }

        if (path is null)
        {
            return SolverResult.Stopped(reason);
        }

        if (reason != LimitReason.None)
        {
            Certify(path.Current);
            Observe(path.Current);
        }

        return HasProof || _noOptimum is null ? _best!.ToResult(context, reason) : _noOptimum;
    }

    private LimitReason Follow(CentralPath path)
    {
        for (; !IsOptimal(path) && !HasNoOptimum(path); Iterations++)
        {
            context.Checkpoint();
            if (Iterations == MaxIterations)
            {
                return LimitReason.Iterations;
            }

            if (HasStalled() || !path.Advance())
            {
                return LimitReason.Numerical;
            }
        }

        return LimitReason.None;
    }

    private bool IsOptimal(CentralPath path)
    {
        // A certificate costs as much as a step's products, so none is made until complementarity says it may pass.
        double tau = path.Current.Tau;
        double objective = path.Residuals.Objective * form.Units.Objective + problem.Linear.Offset;
        double gap = path.Residuals.Complementarity / (tau * tau) * form.Units.Objective / GapScale(objective);
        bool near = gap <= Math.Max(100 * _gapGoal, context.Options.Gap) || !form.HasObjective;
        if (near)
        {
            Certify(path.Current);
        }

        double best = _best?.IsFeasible(context) == true ? _best.Objective : double.NaN;
        context.Report("Interior point", Iterations, best, _best?.Bound ?? double.NaN);
        return near && Shortfall(_best!) <= 1 && (gap <= _gapGoal || !form.HasObjective);
    }

    private bool HasNoOptimum(CentralPath path)
    {
        Iterate at = path.Current;
        double error = Math.Min(path.Residuals.FarkasResidual, path.Residuals.RayResidual);
        bool isFarkas = error == path.Residuals.FarkasResidual;
        if (at.Tau < VanishingTau * at.Kappa && error < _noOptimumError
            && (!isFarkas || ConicCertificate.ProvesInfeasible(problem, form, [.. at.Z])))
        {
            _noOptimumError = error;
            _noOptimum = isFarkas
                ? SolverResult.Infeasible with { RowDuals = form.RestoreDuals(at.Z, 1 / Dense.MaxNorm(at.Z)).Rows }
                : new SolverResult { Status = SolveStatus.Unbounded, Ray = Ray(at) };
            _bestIteration = Iterations;
        }

        return _noOptimumError <= RayAccuracy;
    }

    private bool HasStalled() => Iterations - _bestIteration >= Patience && (_noOptimum is not null || HasProof);

    /// <summary>The direction of x, with a largest entry of 1.</summary>
    private double[] Ray(Iterate at)
    {
        double[] ray = form.RestorePoint(at.X, 1);
        double largest = Dense.MaxNorm(ray);
        double trace = RayTrace * Dense.MaxNorm(at.X);
        for (int j = 0; j < ray.Length; j++)
        {
            ray[j] = Math.Abs(at.X[j]) < trace ? 0 : ray[j] / largest;
        }

        return ray;
    }

    private void Certify(Iterate at)
    {
        var candidate = new ConicCertificate(problem, form, at);
        int byProof = _best is null ? 1 : candidate.Proves(context).CompareTo(HasProof);
        if (byProof > 0 || (byProof == 0 && Shortfall(candidate) <= Math.Max(1, Shortfall(_best!))))
        {
            _best = candidate;
            _bestIteration = _noOptimum is null ? Iterations : _bestIteration;
        }
    }

    private void Observe(Iterate at)
    {
        double point = Math.Clamp(Dense.MaxNorm(at.X) / at.Tau, LeastRescaling, MostRescaling);
        double duals = Math.Clamp(Dense.MaxNorm(at.Z) / at.Tau, LeastRescaling, MostRescaling);
        if (double.IsFinite(point * duals) && at.Tau > at.Kappa)
        {
            ObservedUnits = new ProblemScale(form.Units.Point * point, form.Units.Objective * point * duals);
        }
    }

    /// <summary>How many times wider than the goals a certificate's violation or gap is.</summary>
    private double Shortfall(ConicCertificate certificate)
    {
        double gap = certificate.DualityGap / GapScale(certificate.Objective);
        double ratio = Math.Max(certificate.PrimalResidual / _violationGoal, gap / _gapGoal);
        return double.IsNaN(ratio) ? double.PositiveInfinity : ratio;
    }

    /// <summary>The scale of a gap. Neither small units of cost nor a large constant may hide a poor point.</summary>
    private double GapScale(double objective) => Math.Max(
        Math.Min(1, form.Units.Objective), Math.Min(Math.Abs(objective), Math.Abs(objective - problem.Linear.Offset)));
}
