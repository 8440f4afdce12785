using System.Runtime.CompilerServices;
using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>A lean interior-point method for quadratic and linear programs made of many small blocks that a few rows join.</summary>
/// <remarks>
/// Mehrotra's (1992) predictor and corrector, on  Q·x + c + Gᵀz = 0,  G·x + s = h,  s∘z = μ.  It knows only how to reach an optimum,
/// which it certifies on the problem as given. On any other outcome it gives up, and the general engines take over.
/// </remarks>
internal sealed class BorderedSolver
{
    private const int MaxIterations = 80;
    private const double Accuracy = 2e-9;

    /// <summary>
    /// The δ in G·Δx + Δs − δ·Δz = −r. It caps the weights at 1/δ, which saves the factors' digits, and fades as Δz does.
    /// </summary>
    private const double Softening = 1e-8;

    private readonly BorderedForm _form;
    private readonly BorderedSystem _system;
    private readonly double[] _x, _dx, _dualResiduals;
    private readonly double[] _s, _ds, _z, _dz, _weights, _primalResiduals;

    private BorderedSolver(BorderedForm form)
    {
        var (n, m) = (form.Cost.Length, form.Limits.Length);
        (_form, _system, _x, _dx, _dualResiduals) = (form, new BorderedSystem(form), new double[n], new double[n], new double[n]);
        (_s, _ds, _z, _dz, _weights, _primalResiduals) =
            (new double[m], new double[m], new double[m], new double[m], new double[m], new double[m]);
    }

    /// <summary>The certified optimum of a continuous problem with no cones, whose first rows are the border; or null.</summary>
    public static SolverResult? TrySolve(ConicProblem problem, int borderRows, SolveContext context) =>
        problem.Linear.HasCrossedBounds || BorderedForm.TryFrom(problem, borderRows) is not { Limits.Length: > 0 } form
            ? null
            : new BorderedSolver(form).Run(problem, context);

    /// <summary>A convex quadratic lies above its tangent, so the linear program's bound at that tangent is a bound here too.</summary>
    private static SolverResult? Certify(ConicProblem problem, double[] point, double[] duals, SolveContext context)
    {
        double[] slopes = [.. problem.Linear.Cost];
        double offset = problem.Linear.Offset;
        problem.Linear.Snap(point);
        for (int j = 0; j < problem.Quadratic?.RowCount; j++)
        {
            double product = problem.Quadratic.Dot(j, point);
            (slopes[j], offset) = (slopes[j] + product, offset - product * point[j] / 2);
        }

        return LinearCertificate.Certify(problem.Linear with { Cost = slopes, Offset = offset }, point, duals, context);
    }

    private SolverResult? Run(ConicProblem problem, SolveContext context)
    {
        Start();
        double goal = Math.Min(Accuracy, context.Options.Gap / 4), length = 1;
        for (int iteration = 0; iteration < MaxIterations && length > 1e-4 && !context.ShouldStop; iteration++)
        {
            double value = MeasureResiduals(), gap = Dense.Dot(_s, _z), objective = _form.ObjectiveOf(value);
            double size = Math.Max(Math.Abs(objective), Math.Min(1, _form.ObjectiveOf(1) - _form.ObjectiveOf(0)));
            if (_form.ObjectiveOf(value + gap) - objective <= goal * size)
            {
                var (point, duals) = _form.Restore(_x, _z);
                if (Certify(problem, point, duals, context) is { } optimum)
                {
                    return optimum with { Iterations = iteration };
                }
            }

            length = Advance(gap);
        }

        return null;
    }

    /// <summary>The least-squares point, with its slacks and multipliers shifted well inside.</summary>
    private void Start()
    {
        Array.Fill(_s, 1);
        Array.Fill(_z, 1);
        MeasureResiduals();
        Factor();
        FindDirection(centering: 0, corrected: false);
        Dense.AddScaled(_x, 1, _dx);
        for (int i = 0; i < _s.Length; i++)
        {
            (_s[i], _z[i]) = (Math.Max(1, Math.Abs(1 + _ds[i])), Math.Max(1, Math.Abs(1 + _dz[i])));
        }
    }

    private double Advance(double gap)
    {
        Factor();
        double length = Math.Min(1, FindDirection(centering: 0, corrected: false));
        double predicted = (1 - length) * gap + length * length * Dense.Dot(_ds, _dz);
        length = Math.Min(1, 0.995 * FindDirection(Math.Pow(Math.Clamp(predicted / gap, 0, 1), 3) * gap / _s.Length, corrected: true));
        Dense.AddScaled(_x, length, _dx);
        Dense.AddScaled(_s, length, _ds);
        Dense.AddScaled(_z, length, _dz);
        return length;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Factor()
    {
        for (int i = 0; i < _weights.Length; i++)
        {
            _weights[i] = _z[i] / (_s[i] + Softening * _z[i]);
        }

        _system.Factor(_weights);
    }

    /// <summary>Returns the objective.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double MeasureResiduals()
    {
        var (x, dual, starts, columns, values) = (_x, _dualResiduals, _form.Sides.RowStarts, _form.Sides.Columns, _form.Sides.Values);
        for (int j = 0; j < x.Length; j++)
        {
            dual[j] = _form.Cost[j] + _form.Quadratic.Dot(j, x);
        }

        double objective = (Dense.Dot(dual, x) + Dense.Dot(_form.Cost, x)) / 2;
        for (int i = 0, k = 0; i < _s.Length; i++)
        {
            double residual = _s[i] - _form.Limits[i], multiplier = _z[i];
            for (int end = starts[i + 1]; k < end; k++)
            {
                residual += values[k] * x[columns[k]];
                dual[columns[k]] += values[k] * multiplier;
            }

            _primalResiduals[i] = residual;
        }

        return objective;
    }

    /// <summary>
    /// Solves for the step toward s∘z = centering, less the last direction's Δs∘Δz if corrected. Returns how far it can go.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double FindDirection(double centering, bool corrected)
    {
        // With u = r − s + (centering − Δs∘Δz)/z, removing Δs leaves Δz = W·(u + G·Δx). Until Δx is known, Δz holds u.
        var (dx, starts, columns, values) = (_dx, _form.Sides.RowStarts, _form.Sides.Columns, _form.Sides.Values);
        int border = _form.FirstBorderSide;
        Span<double> borderSteps = stackalloc double[_s.Length - border];
        Array.Clear(dx);
        Dense.AddScaled(dx, -1, _dualResiduals);
        for (int i = 0, k = 0; i < _s.Length; i++)
        {
            _dz[i] = _primalResiduals[i] - _s[i] + (corrected ? (centering - _ds[i] * _dz[i]) / _z[i] : 0);
            double pull = _weights[i] * _dz[i];
            for (int end = i < border ? starts[i + 1] : 0; k < end; k++)
            {
                dx[columns[k]] -= values[k] * pull;
            }

            if (i >= border)
            {
                borderSteps[i - border] = -_dz[i];
            }
        }

        _system.Solve(dx, borderSteps);
        double fastest = 0;
        for (int i = 0, k = 0; i < _s.Length; i++)
        {
            // A border row is long, so its change is more exact from its multiplier's than from a sum that nearly cancels.
            double change = i < border ? 0 : borderSteps[i - border] / _weights[i] - _dz[i];
            for (int end = i < border ? starts[i + 1] : 0; k < end; k++)
            {
                change += values[k] * dx[columns[k]];
            }

            _dz[i] = i < border ? _weights[i] * (_dz[i] + change) : borderSteps[i - border];
            _ds[i] = Softening * _dz[i] - _primalResiduals[i] - change;
            fastest = double.MaxNative(fastest, double.MaxNative(-_ds[i] / _s[i], -_dz[i] / _z[i]));
        }

        return 1 / fastest;
    }
}
