using System.Runtime.CompilerServices;
using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>A lean interior-point method for quadratic programs of many blocks and a few joining rows.</summary>
/// <remarks>
/// Mehrotra's (1992) predictor and corrector, on  Q·x + c + Gᵀz = 0,  G·x + s = h,  s∘z = μ.  It can only reach an
/// optimum, which it certifies on the problem as given. On any other outcome it gives up, and the general engines
/// take over.
///
/// It is a second loop beside <see cref="CentralPath"/> because the <c>allocation/</c> benchmarks of 1,000 and 10,000
/// units take 2.5 to 3 times as long on that loop with its sparse LDLᵀ, and still 1.4 to 1.5 times as long with this
/// Schur complement as its KKT solver and no refinement. Factors this cheap no longer hide the embedding's third solve,
/// its unfused passes over the vectors, or the equilibration.
/// </remarks>
internal sealed class BlockAngularSolver(BlockAngularForm form)
{
    private const int MaxIterations = 80;
    private const double FractionToBoundary = 0.995;

    /// <summary>The relative gap to aim at, and the step length below which it gives up.</summary>
    private const double Accuracy = 2e-9, ShortestStep = 1e-4;

    /// <summary>The δ in G·Δx + Δs − δ·Δz = −r. It caps the weights at 1/δ, which saves the factors' digits.</summary>
    private const double DualRegularization = 1e-8;

    private readonly SchurComplement _system = new(form);
    private readonly double[] _x = new double[form.Cost.Length], _dx = new double[form.Cost.Length];
    private readonly double[] _s = new double[form.Limits.Length], _ds = new double[form.Limits.Length];
    private readonly double[] _z = new double[form.Limits.Length], _dz = new double[form.Limits.Length];
    private readonly double[] _weights = new double[form.Limits.Length];
    private readonly double[] _primalResiduals = new double[form.Limits.Length];
    private readonly double[] _dualResiduals = new double[form.Cost.Length];

    /// <summary>The certified optimum of a continuous problem with no cones; null if it is not found.</summary>
    public static SolverResult? TrySolve(ConicProblem problem, SolveContext context) =>
        problem.Linear.HasCrossedBounds || BlockAngularForm.TryFrom(problem) is not { Limits.Length: > 0 } form
            ? null
            : new BlockAngularSolver(form).Run(problem, context);

    /// <summary>A convex quadratic lies above its tangent, so a bound on that linear program holds here.</summary>
    private static SolverResult? Certify(ConicProblem problem, double[] point, double[] duals, SolveContext context)
    {
        double[] slopes = [.. problem.Linear.Cost];
        double offset = problem.Linear.Offset;
        problem.Linear.Snap(point);
        for (int j = 0; j < problem.Quadratic?.RowCount; j++)
        {
            double product = problem.Quadratic.Dot(j, point);
            slopes[j] += product;
            offset -= product * point[j] / 2;
        }

        LinearProblem tangent = problem.Linear with { Cost = slopes, Offset = offset };
        return LinearCertificate.Certify(tangent, point, duals, context);
    }

    private SolverResult? Run(ConicProblem problem, SolveContext context)
    {
        Start();
        double goal = Math.Min(Accuracy, context.Options.Gap / 4);
        double length = 1;
        for (int iteration = 0; iteration < MaxIterations && length > ShortestStep && !context.ShouldStop; iteration++)
        {
            double objective = MeasureResiduals() * form.ObjectiveUnit + problem.Linear.Offset;
            double gap = Dense.Dot(_s, _z);
            if (gap * form.ObjectiveUnit <= goal * Math.Max(Math.Abs(objective), Math.Min(1, form.ObjectiveUnit)))
            {
                var (point, duals) = form.Restore(_x, _z);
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
            _s[i] = Math.Max(1, Math.Abs(1 + _ds[i]));
            _z[i] = Math.Max(1, Math.Abs(1 + _dz[i]));
        }
    }

    private double Advance(double gap)
    {
        Factor();
        double length = Math.Min(1, FindDirection(centering: 0, corrected: false));
        double predicted = (1 - length) * gap + length * length * Dense.Dot(_ds, _dz);
        double centering = Math.Pow(Math.Clamp(predicted / gap, 0, 1), 3) * gap / _s.Length;
        length = Math.Min(1, FractionToBoundary * FindDirection(centering, corrected: true));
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
            _weights[i] = _z[i] / (_s[i] + DualRegularization * _z[i]);
        }

        _system.Factor(_weights);
    }

    /// <summary>Returns the objective.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double MeasureResiduals()
    {
        double[] x = _x, dual = _dualResiduals, values = form.Sides.Values;
        int[] starts = form.Sides.RowStarts, columns = form.Sides.Columns;
        for (int j = 0; j < x.Length; j++)
        {
            dual[j] = form.Cost[j] + form.Quadratic.Dot(j, x);
        }

        double objective = (Dense.Dot(dual, x) + Dense.Dot(form.Cost, x)) / 2;
        for (int i = 0, k = 0; i < _s.Length; i++)
        {
            double residual = _s[i] - form.Limits[i];
            double multiplier = _z[i];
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
    /// Solves for the step toward s∘z = centering, less the last direction's Δs∘Δz if corrected. Returns how far it can
    /// go.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double FindDirection(double centering, bool corrected)
    {
        // With u = r − s + (centering − Δs∘Δz)/z, removing Δs leaves Δz = W·(u + G·Δx). Until then, Δz holds u.
        double[] dx = _dx, values = form.Sides.Values;
        int[] starts = form.Sides.RowStarts, columns = form.Sides.Columns;
        int border = form.FirstBorderSide;
        Span<double> borderSteps = new double[_s.Length - border];
        Array.Clear(dx);
        Dense.AddScaled(dx, -1, _dualResiduals);
        for (int i = 0, k = 0; i < _s.Length; i++)
        {
            _dz[i] = _primalResiduals[i] - _s[i] + (corrected ? (centering - _ds[i] * _dz[i]) / _z[i] : 0);
            double multiplier = _weights[i] * _dz[i];
            for (int end = i < border ? starts[i + 1] : 0; k < end; k++)
            {
                dx[columns[k]] -= values[k] * multiplier;
            }

            if (i >= border)
            {
                borderSteps[i - border] = -_dz[i];
            }
        }

        _system.Solve(dx, borderSteps);
        double longest = double.PositiveInfinity;
        for (int i = 0, k = 0; i < _s.Length; i++)
        {
            // A border row is long, so its multiplier gives its change more exactly than a sum would.
            double change = i < border ? 0 : borderSteps[i - border] / _weights[i] - _dz[i];
            for (int end = i < border ? starts[i + 1] : 0; k < end; k++)
            {
                change += values[k] * dx[columns[k]];
            }

            _dz[i] = i < border ? _weights[i] * (_dz[i] + change) : borderSteps[i - border];
            _ds[i] = DualRegularization * _dz[i] - _primalResiduals[i] - change;
            longest = _s[i] + longest * _ds[i] < 0 ? -_s[i] / _ds[i] : longest;
            longest = _z[i] + longest * _dz[i] < 0 ? -_z[i] / _dz[i] : longest;
        }

        return longest;
    }
}
