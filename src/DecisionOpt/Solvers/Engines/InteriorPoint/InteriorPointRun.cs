using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>One pass along the central path of one scaling of a problem. It decides when to stop, and keeps the best certificate.</summary>
/// <remarks>
/// It aims well inside the requested tolerances, since the last digits cost only a step or two. If rounding errors end the
/// progress first, the best iterate so far is judged by the tolerances as requested.
/// </remarks>
internal sealed class InteriorPointRun(ConicProblem problem, StandardForm form, SolveContext context)
{
    private const int MaxIterations = 200;
    private const double Accuracy = 1e-8;

    /// <summary>The error at which a proof of infeasibility or a ray is taken at once, and the one that will do after a stall.</summary>
    private const double RayAccuracy = 1e-11, StalledRayAccuracy = 1e-8;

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
    public Units ObservedUnits { get; private set; } = form.Units;

    /// <summary>Runs to the end. Unbounded here means only that there is a ray: the problem may still have no feasible point.</summary>
    public SolverResult Solve(double regularization, Action checkpoint)
    {
        CentralPath? path = null;
        LimitReason reason;
        try
        {
            path = new CentralPath(form, regularization, checkpoint);
            reason = Follow(path, checkpoint);
        }
        catch (TimeoutException) when (context.ShouldStop)
        {
            reason = context.StopReason;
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

        return _best?.Proves(context.Options) != true && _noOptimum is not null ? _noOptimum : _best!.ToResult(context.Options, reason);
    }

    private LimitReason Follow(CentralPath path, Action checkpoint)
    {
        for (; !IsOptimal(path) && !HasNoOptimum(path); Iterations++)
        {
            checkpoint();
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
        // A certificate costs as much as a step's matrix products, so none is made until complementarity says that it may pass.
        double tau = path.Current.Tau, objective = path.Residuals.Objective * form.Units.Objective + problem.Linear.Offset;
        double complementarity = path.Residuals.Complementarity / (tau * tau) * form.Units.Objective / GapScale(objective);
        bool near = complementarity <= Math.Max(100 * _gapGoal, context.Options.Gap) || !form.HasObjective;
        if (near)
        {
            Certify(path.Current);
        }

        bool feasible = _best?.Violation <= context.Options.FeasibilityTolerance;
        context.Report("Interior point", Iterations, feasible ? _best!.Objective : double.NaN, _best?.Bound ?? double.NaN);
        return near && Shortfall(_best!) <= 1 && (complementarity <= _gapGoal || !form.HasObjective);
    }

    private bool HasNoOptimum(CentralPath path)
    {
        var (at, residuals) = (path.Current, path.Residuals);
        double error = Math.Min(residuals.InfeasibilityError, residuals.UnboundednessError);
        if (at.Tau < 1e-3 * at.Kappa && error < _noOptimumError
            && (error != residuals.InfeasibilityError || ConicCertificate.ProvesInfeasible(problem, form, [.. at.Z])))
        {
            _noOptimumError = error;
            _noOptimum = error == residuals.InfeasibilityError
                ? SolverResult.Infeasible with { RowDuals = form.RestoreDuals(at.Z, 1 / Dense.MaxNorm(at.Z)).Rows }
                : new SolverResult { Status = SolveStatus.Unbounded, Ray = Ray(at) };
            _bestIteration = Iterations;
        }

        return _noOptimumError <= RayAccuracy;
    }

    private bool HasStalled() =>
        Iterations - _bestIteration >= Patience && (_noOptimum is not null || _best?.Proves(context.Options) == true);

    /// <summary>The direction of x, with a largest entry of 1, cleared of the traces that the iterate's interior leaves.</summary>
    private double[] Ray(Iterate at)
    {
        double[] ray = form.RestorePoint(at.X, 1);
        double largest = Dense.MaxNorm(ray), trace = 1e-7 * Dense.MaxNorm(at.X);
        for (int j = 0; j < ray.Length; j++)
        {
            ray[j] = Math.Abs(at.X[j]) < trace ? 0 : ray[j] / largest;
        }

        return ray;
    }

    private void Certify(Iterate at)
    {
        var candidate = new ConicCertificate(problem, form, at);
        int byProof = _best is null ? 1 : candidate.Proves(context.Options).CompareTo(_best.Proves(context.Options));
        if (byProof > 0 || (byProof == 0 && Shortfall(candidate) <= Math.Max(1, Shortfall(_best!))))
        {
            _best = candidate;
            _bestIteration = _noOptimum is null ? Iterations : _bestIteration;
        }
    }

    private void Observe(Iterate at)
    {
        double point = Math.Clamp(Dense.MaxNorm(at.X) / at.Tau, 1e-3, 1e9), duals = Math.Clamp(Dense.MaxNorm(at.Z) / at.Tau, 1e-3, 1e9);
        if (double.IsFinite(point * duals) && at.Tau > at.Kappa)
        {
            ObservedUnits = new Units(form.Units.Point * point, form.Units.Objective * point * duals);
        }
    }

    /// <summary>How many times wider than the goals a certificate's violation or gap is.</summary>
    private double Shortfall(ConicCertificate certificate) =>
        Math.Max(certificate.Violation / _violationGoal, certificate.Gap / GapScale(certificate.Objective) / _gapGoal) is var ratio
        && double.IsNaN(ratio) ? double.PositiveInfinity : ratio;

    /// <summary>What a gap is measured against. Neither small units of cost nor a large constant term may hide a poor point.</summary>
    private double GapScale(double objective) =>
        Math.Max(Math.Min(1, form.Units.Objective), Math.Min(Math.Abs(objective), Math.Abs(objective - problem.Linear.Offset)));
}
