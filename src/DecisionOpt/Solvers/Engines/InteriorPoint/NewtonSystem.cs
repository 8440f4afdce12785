using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Newton's equations for the embedding: the <see cref="KktSystem"/> K, with a row and column for τ.</summary>
/// <remarks>
///   K·u − Δτ·(−q, b) = r,   c·Δτ − gᵀu = ρ,   with u = (Δx, Δz),  g = (q + 2·P·x/τ, b),  c = (κ + xᵀPx/τ)/τ.
/// Eliminating Δτ with the regularised factors of K gives a first answer, and iterative refinement takes the
/// regularisation out. It refines the whole system, which stays regular where K turns singular near infeasibility.
/// </remarks>
internal sealed class NewtonSystem(StandardForm form, KktSystem matrix, Action checkpoint)
{
    private const int MaxRefinements = 10;

    private readonly double[] _tauColumn = [.. form.Q.Select(q => -q), .. form.B, .. new double[matrix.ExtraRows]];
    private readonly double[] _tauRow = [.. form.Q, .. form.B, .. new double[matrix.ExtraRows]];
    private readonly double[] _responseToTau = new double[matrix.Size];
    private readonly double[] _residual = new double[matrix.Size];
    private double[] _solution = new double[matrix.Size];
    private double[] _trial = new double[matrix.Size];
    private double _corner;
    private double _tauPivot;

    /// <summary>Factors the equations at an iterate, for which the cone has been scaled.</summary>
    public void Factor(Iterate at, Residuals residuals)
    {
        matrix.Factor();
        matrix.Solve(_tauColumn, _responseToTau);
        form.Q.CopyTo(_tauRow, 0);
        Dense.AddScaled(_tauRow.AsSpan(0, form.Q.Length), 2 / at.Tau, residuals.Px);
        _corner = (at.Kappa + residuals.Curvature) / at.Tau;

        // Exactly, this pivot is at least κ/τ. Near an optimum it is all cancellation, so it too is regularised.
        _tauPivot = Math.Max(_corner - Dense.Dot(_tauRow, _responseToTau), at.Kappa / at.Tau) + matrix.Regularization;
    }

    /// <summary>Replaces r by u and returns Δτ. It refines to a tolerance, or until the residual stalls.</summary>
    public double Solve(Span<double> vector, double rho, double tolerance)
    {
        Array.Clear(_residual);
        vector.CopyTo(_residual);
        double tau = Eliminate(rho, _solution);
        double error = MeasureResidual(vector, _solution, tau);
        double enough = tolerance * Dense.MaxNorm(vector);
        for (int round = 0; round < MaxRefinements && error > enough; round++)
        {
            checkpoint();
            double trialTau = tau + Eliminate(rho - _corner * tau + Dense.Dot(_tauRow, _solution), _trial);
            Dense.AddScaled(_trial, 1, _solution);
            double previous = error;
            error = MeasureResidual(vector, _trial, trialTau);
            if (error < previous)
            {
                (_solution, _trial) = (_trial, _solution);
                tau = trialTau;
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
        matrix.Solve(_residual, solution);
        double tau = (rho + Dense.Dot(_tauRow, solution)) / _tauPivot;
        Dense.AddScaled(solution, tau, _responseToTau);
        return tau;
    }

    private double MeasureResidual(ReadOnlySpan<double> rightSide, double[] solution, double tau)
    {
        rightSide.CopyTo(_residual);
        _residual.AsSpan(rightSide.Length).Clear();
        Dense.AddScaled(_residual, tau, _tauColumn);
        matrix.SubtractProduct(_residual, solution);
        return Dense.MaxNorm(_residual);
    }
}
