using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>
/// Newton's equations for the homogeneous embedding: the <see cref="KktSystem"/> K, bordered by a row and a column for τ.
/// </summary>
/// <remarks>
///   K·u − Δτ·(−q, b) = r,     c·Δτ − gᵀu = ρ,     with u = (Δx, Δz),  g = (q + 2·P·x/τ, b),  c = (κ + xᵀPx/τ)/τ.
/// Eliminating Δτ with the regularised factors of K gives a first answer, and iterative refinement takes the regularisation out.
/// It refines the bordered system, not K: near a proof of infeasibility K turns singular while the whole stays regular.
/// </remarks>
internal sealed class NewtonSystem
{
    private const int MaxRefinements = 10;

    private readonly StandardForm _form;
    private readonly KktSystem _matrix;
    private readonly Action _checkpoint;
    private readonly double[] _tauColumn;
    private readonly double[] _tauRow;
    private readonly double[] _responseToTau;
    private readonly double[] _residual;
    private double[] _solution;
    private double[] _trial;
    private double _corner;
    private double _tauPivot;

    public NewtonSystem(StandardForm form, KktSystem matrix, Action checkpoint)
    {
        (_form, _matrix, _checkpoint) = (form, matrix, checkpoint);
        int size = matrix.Size;
        (_tauColumn, _tauRow, _responseToTau) = (new double[size], new double[size], new double[size]);
        (_residual, _solution, _trial) = (new double[size], new double[size], new double[size]);
        Dense.AddScaled(_tauColumn.AsSpan(0, form.Q.Length), -1, form.Q);
        form.B.CopyTo(_tauColumn, form.Q.Length);
        form.B.CopyTo(_tauRow, form.Q.Length);
    }

    /// <summary>Factors the equations at an iterate, for which the cone has been scaled.</summary>
    public void Factor(Iterate at, Residuals residuals)
    {
        _matrix.Factor();
        _matrix.Solve(_tauColumn, _responseToTau);
        _form.Q.CopyTo(_tauRow, 0);
        Dense.AddScaled(_tauRow.AsSpan(0, _form.Q.Length), 2 / at.Tau, residuals.Px);
        _corner = (at.Kappa + residuals.Curvature) / at.Tau;

        // In exact arithmetic this pivot is at least κ/τ. Near an optimum it is all cancellation, so it is regularised like the others.
        _tauPivot = Math.Max(_corner - Dense.Dot(_tauRow, _responseToTau), at.Kappa / at.Tau) + _matrix.Regularization;
    }

    /// <summary>Replaces r by u and returns Δτ. It refines until the relative residual meets a tolerance or stops falling fast.</summary>
    public double Solve(Span<double> vector, double rho, double tolerance)
    {
        Array.Clear(_residual);
        vector.CopyTo(_residual);
        double tau = Eliminate(rho, _solution);
        double error = MeasureResidual(vector, _solution, tau), enough = tolerance * Dense.MaxNorm(vector);
        for (int round = 0; round < MaxRefinements && error > enough; round++)
        {
            _checkpoint();
            double trialTau = tau + Eliminate(rho - _corner * tau + Dense.Dot(_tauRow, _solution), _trial);
            Dense.AddScaled(_trial, 1, _solution);
            double previous = error;
            error = MeasureResidual(vector, _trial, trialTau);
            if (error < previous)
            {
                (_solution, _trial, tau) = (_trial, _solution, trialTau);
            }

            if (!(error < previous / 2))
            {
                break;
            }
        }

        _solution.AsSpan(0, vector.Length).CopyTo(vector);
        return tau;
    }

    /// <summary>Solves the regularised equations for the current residual.</summary>
    private double Eliminate(double rho, double[] solution)
    {
        _matrix.Solve(_residual, solution);
        double tau = (rho + Dense.Dot(_tauRow, solution)) / _tauPivot;
        Dense.AddScaled(solution, tau, _responseToTau);
        return tau;
    }

    private double MeasureResidual(ReadOnlySpan<double> rightSide, double[] solution, double tau)
    {
        rightSide.CopyTo(_residual);
        _residual.AsSpan(rightSide.Length).Clear();
        Dense.AddScaled(_residual, tau, _tauColumn);
        _matrix.SubtractProduct(_residual, solution);
        return Dense.MaxNorm(_residual);
    }
}
