using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Follows the central path of the homogeneous self-dual embedding: see <see cref="Residuals"/>.</summary>
/// <remarks>
/// On the path, s∘z = μ·e, times a weight in each second-order cone, and τ·κ = μ. Each iteration factors one matrix and
/// takes Newton's step twice (Mehrotra, 1992):
///   predictor   aims at μ = 0, and can go a fraction α of the way;
///   corrector   aims at σ·μ with σ = (1 − α)³, and allows for the curvature that the predictor met.
/// Residuals fall at the rate of μ, so no feasible start is needed. The embedding of a quadratic objective follows
/// Goulart and Chen (2024).
/// </remarks>
internal sealed class CentralPath
{
    private const double FractionToBoundary = 0.99;

    /// <summary>A shorter step, or a smaller sᵀz + τ·κ, shows that rounding errors have ended the progress.</summary>
    private const double ShortestStep = 1e-6, SmallestComplementarity = 1e-40;

    /// <summary>The goals of iterative refinement. The predictor only steers, so a rough one will do.</summary>
    private const double CorrectorAccuracy = 1e-10, PredictorAccuracy = 1e-5;

    private readonly StandardForm _form;
    private readonly ProductCone _cone;
    private readonly NewtonSystem _system;
    private readonly Iterate _step;
    private readonly double[] _slackTarget;
    private bool _hasMoved;

    public CentralPath(StandardForm form, double regularization, Action checkpoint)
    {
        _form = form;
        _cone = new ProductCone(form);
        var matrix = new KktSystem(form, _cone, regularization, checkpoint);
        _system = new NewtonSystem(form, matrix, checkpoint);
        Current = new Iterate(form.Q.Length, form.B.Length);
        Residuals = new Residuals(form);
        _step = new Iterate(form.Q.Length, form.B.Length);
        _slackTarget = new double[form.B.Length];
        Start(matrix);
        Residuals.Update(Current);
    }

    public Iterate Current { get; }

    public Residuals Residuals { get; }

    /// <summary>Takes one step. Returns false, and stays where it is, if round-off leaves none to take.</summary>
    public bool Advance()
    {
        double pair = Current.Tau * Current.Kappa;
        if (Residuals.Complementarity + pair < SmallestComplementarity || !_cone.Scale(Current.S, Current.Z))
        {
            return false;
        }

        _system.Factor(Current, Residuals);
        Current.S.CopyTo(_slackTarget, 0);
        FindStep(reduction: 1, pair, PredictorAccuracy);
        double predicted = MaxStep();

        // Far from the path the first predictor can be wild, so its curvature counts only as far as it could go.
        double centering = Math.Pow(1 - predicted, 3);
        double trust = _hasMoved ? 1 : predicted;
        double target = centering * (Residuals.Complementarity + pair) / (_cone.Weight + 1);
        _cone.Correct(_slackTarget, Current, _step, trust, target);
        Dense.AddScaled(_slackTarget, 1, Current.S);
        FindStep(reduction: 1 - centering, pair + trust * _step.Tau * _step.Kappa - target, CorrectorAccuracy);

        double length = FractionToBoundary * MaxStep();
        if (!(length >= ShortestStep && double.IsFinite(Dense.MaxNorm(_step.Unknowns))))
        {
            return false;
        }

        Current.Advance(_step, length);
        Residuals.Update(Current);
        return _hasMoved = true;
    }

    /// <summary>Starts from the least-squares solutions of the equations, moved inside the cone.</summary>
    private void Start(KktSystem matrix)
    {
        _cone.AddCenter(_step.S, 1);
        _cone.Scale(_step.S, _step.S);
        matrix.Factor();
        if (_form.P.Values.Length > 0)
        {
            SolveForData(matrix, Current, costWeight: 1, rightSideWeight: 1);
            Dense.AddScaled(Current.S, -1, Current.Z);
        }
        else
        {
            SolveForData(matrix, _step, costWeight: 0, rightSideWeight: 1);
            SolveForData(matrix, Current, costWeight: 1, rightSideWeight: 0);
            _step.X.CopyTo(Current.X);
            Dense.AddScaled(Current.S, -1, _step.Z);
        }

        Array.Clear(Current.S, 0, _form.Equalities);
        _cone.MoveInside(Current.S);
        _cone.MoveInside(Current.Z);
    }

    /// <summary>Solves K·(x, z) for a right side made of (−q, b).</summary>
    private void SolveForData(KktSystem matrix, Iterate into, double costWeight, double rightSideWeight)
    {
        var vector = new double[matrix.Size];
        Dense.AddScaled(vector.AsSpan(0, _form.Q.Length), -costWeight, _form.Q);
        Dense.AddScaled(vector.AsSpan(_form.Q.Length, _form.B.Length), rightSideWeight, _form.B);
        matrix.Solve(vector, vector);
        Array.Copy(vector, into.Unknowns, into.Unknowns.Length);
    }

    /// <summary>
    /// Newton's step that takes a share of every residual away, with Δs + W²·Δz = −slack target and κ·Δτ + τ·Δκ = −pair
    /// target.
    /// </summary>
    private void FindStep(double reduction, double pairTarget, double accuracy)
    {
        _step.X.Clear();
        _slackTarget.CopyTo(_step.Z);
        Dense.AddScaled(_step.Unknowns, -reduction, Residuals.Values);
        _step.Tau = _system.Solve(_step.Unknowns, reduction * Residuals.Gap - pairTarget / Current.Tau, accuracy);
        _step.Kappa = -(pairTarget + Current.Kappa * _step.Tau) / Current.Tau;

        _slackTarget.CopyTo(_step.S, 0);
        _cone.AddWSquared(_step.S, _step.Z);
        Dense.Scale(_step.S, -1);
    }

    private double MaxStep()
    {
        double limit = _step.Tau >= 0 ? 1 : Math.Min(1, -Current.Tau / _step.Tau);
        limit = _step.Kappa >= 0 ? limit : Math.Min(limit, -Current.Kappa / _step.Kappa);
        return _cone.MaxStep(Current.Z, _step.Z, _cone.MaxStep(Current.S, _step.S, limit));
    }
}
